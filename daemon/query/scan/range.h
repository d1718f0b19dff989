/* From a question's times and counts to positions in a stream. It needs the read lock. */
#ifndef DAEMON_QUERY_SCAN_RANGE_H
#define DAEMON_QUERY_SCAN_RANGE_H

#include "daemon/query/query.h"

/* A stream that a question is about: all of a sampler's items, or those of one key. */
struct stream {
    const struct sampler_state *state;
    const struct part *part;
    const struct keyed_part *keyed; /* or NULL */
    bool uses_keys;                 /* the sampler's keys can stand in for the part */
    uint64_t now_ms;                /* by its timeline */
    int64_t skew_ms;
    uint64_t began_ns; /* when the scan did, by uv_hrtime() */
};

/* A place between two items. Its times are by the timeline, and tell where it lies in each key. */
struct cut {
    uint64_t position; /* of the item before it */
    uint64_t from_ms;  /* the items from before this time are all before the cut */
    uint64_t to_ms;    /* and those from this time on are all after it */
};

struct range {
    struct cut start;
    struct cut end;
    uint64_t since_ms; /* the bounds really used, by the wall clock, if the question has any */
    uint64_t until_ms;
    bool truncated; /* it starts later than it was asked to, as the window does */
};

struct stream stream_of(const struct sampler_state *state, const struct query *query);

static inline struct stream stream_of_key(const struct stream *whole,
                                          const struct keyed_part *keyed) {
    struct stream stream = *whole;
    stream.part = &keyed->part;
    stream.keyed = keyed;
    stream.uses_keys = false;
    return stream;
}

struct range range_find(const struct stream *stream, const struct query *query);

/* Of a `compare`. */
struct range range_find_baseline(const struct stream *stream, const struct query_fields *fields);

static inline uint64_t range_population(const struct range *range) {
    return range->end.position - range->start.position;
}

struct cut cut_after(const struct stream *stream, uint64_t position);

/* If a mark spans the time, the cut is at its start. */
struct cut cut_at(const struct stream *stream, uint64_t time_ms);

/* The earliest time that the item can have, by the wall clock, or 0 if it is not known. */
uint64_t stream_time_ms(const struct stream *stream, uint64_t position);

#endif
