/* Runs a payload through an intake, and checks the promises that hold for any payload. */
#ifndef TESTS_PROTO_SUPPORT_POUR_H
#define TESTS_PROTO_SUPPORT_POUR_H

#include "proto/intake/intake.h"
#include "tests/proto/support/basics.h"
#include "tests/proto/support/cuts.h"

struct pouring {
    struct intake_config config; /* limits left at 0 are the defaults; the allocator is ignored */
    const char *multiline;
    const char *columns;
    struct cuts cuts;
    bool reset;     /* the input does not end cleanly */
    size_t fail_at; /* the allocation that fails, counting from 1 */
    const riffle_workers *workers;
};

struct poured {
    struct buffer items; /* each followed by a bar */
    uint64_t count;
    uint64_t bytes;
    uint64_t too_long;
    uint8_t tag; /* of the last item */
    const char *warning;
    const char *misread;  /* of the last item list */
    char header[64];      /* its start */
    uint64_t times_ms[4]; /* from the wrappers of the first items */
    struct error error;

    size_t allocations;
    size_t peak_bytes;
    uint64_t largest_list_bytes;
};

/* The caller frees `items`. */
struct poured pour(struct pouring pouring, struct span payload);

/* Whether a client could not tell the two apart, but by the wording of a message. */
bool poured_alike(const struct poured *a, const struct poured *b);

/*
 * Adds each item of a sealed item list and a bar, checks its runs, and returns
 * the last item's tag.
 */
uint8_t item_list_describe(const struct item_list *list, struct buffer *out);

#endif
