/* The settings that a sampler is created with, and keeps for life. */
#ifndef PROTO_REQUEST_SPEC_H
#define PROTO_REQUEST_SPEC_H

#include "proto/request/request.h"

struct spec {
    riffle_kind kind;
    uint64_t size;
    uint64_t window; /* 0 for the kinds that have none */
    bool seeded;
    uint64_t seed;
    const char *by; /* these two are borrowed, and NULL if not set */
    const char *weight;
    uint64_t max_keys;
};

struct spec spec_default(uint64_t max_size);

static inline bool spec_takes_any_w(const struct spec *spec) {
    return spec->kind == RIFFLE_SLIDING || spec->kind == RIFFLE_WEIGHTED;
}

/* Fills in the defaults and checks the ranges. It borrows from the request, and sets its error. */
bool spec_from_request(struct request *request, uint64_t max_size, struct spec *spec);

/* Names the first setting that differs, or returns NULL. */
const char *spec_difference(const struct spec *a, const struct spec *b);

#endif
