/* Events of several lines. */
#ifndef PROTO_INTAKE_MULTILINE_H
#define PROTO_INTAKE_MULTILINE_H

#include "proto/field/pattern.h"
#include "proto/intake/packer.h"
#include "proto/intake/trace.h"

static inline bool multiline_is_off(const char *multiline) {
    return !multiline || strcmp(multiline, "off") == 0;
}

static inline bool multiline_is_pattern(const char *multiline) {
    return !multiline_is_off(multiline) && strcmp(multiline, "auto") != 0;
}

/* Compiles a `multiline` that is a pattern for first lines. */
struct pattern *multiline_compile(struct span source, const riffle_allocator *allocator,
                                  struct error *error);

/* Makes items of lines. The event that may still go on is the packer's open item. */
struct joiner {
    struct packer *packer;
    uint64_t max_item;
    bool is_off;
    struct pattern *pattern; /* these two are NULL for `auto` */
    struct matcher *matcher;
    enum trace_state trace;
    uint64_t blanks;        /* empty lines since the event's last line */
    struct buffer doubtful; /* a line after those, whose place the next line decides */
    uint64_t doubtful_time_ms;
};

/* Those that return false have set the packer's error. Free it even if joiner_init() fails. */
bool joiner_init(struct joiner *joiner, const char *multiline, uint64_t max_item,
                 struct packer *packer);
void joiner_free(struct joiner *joiner);

/* The line must be within max_item. An event has the time of its first line. */
bool joiner_add(struct joiner *joiner, struct span line, uint64_t time_ms);

/* Whether it holds an event, and ending that. */
bool joiner_is_waiting(const struct joiner *joiner);
bool joiner_release(struct joiner *joiner);

#endif
