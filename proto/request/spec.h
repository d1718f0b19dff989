/* The settings that a sampler is created with, and keeps for life. */
#ifndef PROTO_REQUEST_SPEC_H
#define PROTO_REQUEST_SPEC_H

#include "proto/request/request.h"

enum {
    SPEC_TEXT_COUNT = 7,
    SPEC_FIRST_TEXT_COUNT = 2, /* format 1 of snapshots and of offers has only these */
};

struct spec {
    riffle_kind kind;
    uint64_t size;
    uint64_t window; /* 0 for the kinds that have none */
    bool seeded;
    uint64_t seed;
    uint64_t max_keys;
    uint64_t budget; /* in bytes, or 0 */

    /* Borrowed, and NULL if not set. Snapshots and offers hold them in this order. */
    union {
        struct {
            const char *by;
            const char *weight;
            const char *time;
            const char *timezone;
            const char *parse;
            const char *multiline; /* these two are for input that does not give its own */
            const char *columns;
        };
        const char *texts[SPEC_TEXT_COUNT];
    };
};

/* The field that sets each of `texts`. */
extern const enum field SPEC_TEXT_FIELDS[SPEC_TEXT_COUNT];

static inline bool spec_takes_any_w(const struct spec *spec) {
    return spec->kind == RIFFLE_SLIDING || spec->kind == RIFFLE_WEIGHTED;
}

static inline bool spec_has_auto_keys(const struct spec *spec) {
    return text_equals(spec->by, "auto");
}

/*
 * Applies the preset, fills in the defaults and checks the ranges. It borrows from the request, and
 * sets its error.
 */
bool spec_from_request(struct request *request, uint64_t max_size, struct spec *spec);

/* Checks what is slower to check: that the patterns compile, and that the time zone exists. */
bool spec_check(const struct spec *spec, struct error *error);

/* Names the first setting that differs, or returns NULL. */
const char *spec_difference(const struct spec *a, const struct spec *b);

/* The same for the settings that a push or stream gives, apart from those about its own input. */
const char *spec_conflict(const struct spec *spec, const struct request *request);

#endif
