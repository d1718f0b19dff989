/* Turns a message into its pattern, by writing * for the parts that are likely to vary. */
#ifndef PROTO_FIELD_MASK_H
#define PROTO_FIELD_MASK_H

#include "proto/field/form.h"

enum {
    MASK_MAX_BYTES = 200
};

/* Each result is valid UTF-8 on one line, and is in the store. Out of memory, its data is NULL. */

/* "order 17 failed user=ann" gives "order * failed user=*". Only the first line counts. */
struct span mask_message(struct span message, struct text_store *store);

/* GET and /v1/orders/17?full give "GET /v1/orders/" and a star. */
struct span mask_request(struct span method, struct span path, struct text_store *store);

/* For fields with no message among them: {"a":1,"b":2} gives "a=* b=*". */
struct span mask_fields(const struct form *form, struct text_store *store);

#endif
