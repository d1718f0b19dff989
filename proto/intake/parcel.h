/* One minibatch on its way from a connection to a sampler. Zero it to begin. */
#ifndef PROTO_INTAKE_PARCEL_H
#define PROTO_INTAKE_PARCEL_H

#include "core/insert.h"
#include "proto/json/scan.h"

struct parcel {
    struct run *first;
    struct run *last;
    uint64_t count;          /* complete only once it is sealed */
    uint64_t bytes;          /* the same however reads cut the input */
    uint64_t unsealed_bytes; /* what parcel_seal() has left to scan */
};

/* Finds the items that are not counted yet, on any thread. The workers may be NULL. */
bool parcel_seal(struct parcel *parcel, const riffle_workers *workers, struct fault *fault);

/*
 * Copies the elements of the array at the cursor into an empty parcel. After a fault it still reads
 * to the array's end. If the JSON is not valid it sets only the cursor's error.
 */
bool parcel_read_items(struct parcel *parcel, struct json_cursor *cursor, uint64_t max_item,
                       const riffle_allocator *allocator, struct fault *fault);

/* Releases the runs, and zeroes the parcel. */
void parcel_free(struct parcel *parcel);

#endif
