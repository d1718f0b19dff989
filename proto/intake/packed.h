/* Items that were found one by one, copied into a single run. */
#ifndef PROTO_INTAKE_PACKED_H
#define PROTO_INTAKE_PACKED_H

#include "proto/intake/item_list.h"
#include "proto/item.h"

/*
 * Appends copies of one or more items to the list, unless memory runs out. The items must lie in
 * one buffer, in order, and span less than 4 GiB.
 */
bool item_list_add_copies(struct item_list *list, const struct span *items, size_t count,
                          enum item_format format, const riffle_allocator *allocator);

/* One or more items that lie end to end. */
struct packed_items {
    const char *text;
    const uint32_t *ends;     /* of each, in the text */
    const uint64_t *times_ms; /* for run_wrapper_time_ms(), or NULL */
    size_t count;
    enum item_format format;
};

/* Appends a copy of them to the list, unless memory runs out. */
bool item_list_add_packed(struct item_list *list, const struct packed_items *items,
                          const riffle_allocator *allocator);

/* The stamp that a container's wrapper gave an item of any run, in ms, or 0 if it has none. */
uint64_t run_wrapper_time_ms(const struct run *run, uint64_t index);

#endif
