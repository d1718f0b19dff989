/* The settings by which a sampler reads its items' fields, compiled. Threads may share them. */
#ifndef DAEMON_SAMPLER_FIELD_SETTINGS_H
#define DAEMON_SAMPLER_FIELD_SETTINGS_H

#include "proto/request/by.h"
#include "proto/request/spec.h"
#include "proto/value/zone.h"

struct field_settings {
    struct by_fields by; /* each of these three is valid only if the spec has it */
    struct selector weight;
    struct selector time;
    const struct selector *all[SELECTOR_MAX_AT_ONCE]; /* those that it has, in that order */
    size_t count;
    bool prefers_wrapper_time; /* a container's own stamp, to the message's */
    struct pattern *parse;     /* these two may be NULL */
    struct zone *zone;
};

static inline bool spec_reads_fields(const struct spec *spec) {
    return spec->by || spec->weight || spec->time;
}

/* The spec must read fields. Returns NULL with the error set. */
struct field_settings *field_settings_create(const struct spec *spec,
                                             const riffle_allocator *allocator,
                                             struct error *error);

/* Accepts NULL. */
void field_settings_free(struct field_settings *settings, const riffle_allocator *allocator);

#endif
