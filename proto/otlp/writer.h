/*
 * Makes the items of one request. Both encodings' readers feed it, so they give the same bytes. A
 * reader sets the resource, then the scope, and then adds their records.
 */
#ifndef PROTO_OTLP_WRITER_H
#define PROTO_OTLP_WRITER_H

#include "proto/intake/block.h"
#include "proto/otlp/heading.h"

enum {
    OTLP_BATCH_ITEMS = 512
};

struct otlp_writer {
    /* A reader fills these with values, and each call below takes and empties them. */
    struct buffer body;
    struct buffer attributes;
    struct error *error;

    struct item_list *list;
    size_t max_item;
    unsigned max_depth;
    uint64_t max_bytes; /* of all items together */
    uint64_t bytes;

    struct member_names names;
    struct otlp_members resource;
    struct otlp_members scope;
    bool are_shared_names_noted;
    bool are_shared_names_distinct;
    struct otlp_heading heading;

    struct buffer text; /* of the items that are not in the list yet */
    size_t count;
    struct span items[OTLP_BATCH_ITEMS];
};

void otlp_writer_init(struct otlp_writer *writer, struct item_list *list, const struct block *body,
                      struct error *error);
void otlp_writer_free(struct otlp_writer *writer);

/* The rest return false once they have set the error. */

bool otlp_writer_set_resource(struct otlp_writer *writer);
bool otlp_writer_set_scope(struct otlp_writer *writer, struct span name, struct span version);
bool otlp_writer_add(struct otlp_writer *writer, const struct otlp_record *record);
bool otlp_writer_flush(struct otlp_writer *writer);

/* Whether an array or map may open inside `depth` others, of which the item itself is one. */
bool otlp_writer_check_depth(struct otlp_writer *writer, unsigned depth);

#endif
