/* The table of fields: which ops take each, and how its value is read, written and freed. */
#ifndef PROTO_REQUEST_FIELDS_H
#define PROTO_REQUEST_FIELDS_H

#include "proto/request/request.h"

struct field_value {
    enum json_type type; /* JSON_NONE for text that has no type */
    struct span text;    /* of a string, its content */
};

const char *field_name(enum field field);
bool op_takes(enum op op, enum field field);

/* Finds a field by name and marks it as given. It is an error if it is unknown or repeated. */
bool field_claim(struct request *request, struct span name, enum field *field);

bool field_set(struct request *request, enum field field, struct field_value value);

/* The text of a field that is held in a buffer, or NULL if it has none. */
const char *field_text(const struct request *request, enum field field);

/* Frees the text of all fields. */
void fields_free(struct request *request);

/* Replaces the content of one of a request's buffers. */
bool field_copy_text(struct request *request, struct buffer *target, struct span text);

/* The start of something that a client sent, short enough to quote in a message. */
struct span field_excerpt(struct span text);

#endif
