/* One minibatch on its way from a connection to a sampler. Zero it to begin. */
#ifndef PROTO_INTAKE_ITEM_LIST_H
#define PROTO_INTAKE_ITEM_LIST_H

#include "core/insert.h"
#include "proto/json/scan.h"

struct item_list {
    struct run *first;
    struct run *last;
    uint64_t count;          /* complete only once it is sealed */
    uint64_t bytes;          /* the same however reads cut the input */
    uint64_t unsealed_bytes; /* what item_list_seal() has left to scan */
    uint64_t too_long;       /* OTLP records that sealing left out for being over max_item */
};

/* Finds the items that are not counted yet, on any thread. The workers may be NULL. */
bool item_list_seal(struct item_list *list, const riffle_workers *workers, struct error *error);

/*
 * Copies the elements of the array at the cursor into an empty item list. After an error it still
 * reads to the array's end. If the JSON is not valid it sets only the cursor's error.
 */
bool item_list_read_items(struct item_list *list, struct json_cursor *cursor, uint64_t max_item,
                          const riffle_allocator *allocator, struct error *error);

/* Releases the runs, and zeroes the item list. */
void item_list_free(struct item_list *list);

#endif
