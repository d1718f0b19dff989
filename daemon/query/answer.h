/* Turning draws into the members of a reply. It needs no lock, and may run on any thread. */
#ifndef DAEMON_QUERY_ANSWER_H
#define DAEMON_QUERY_ANSWER_H

#include "daemon/query/draw.h"
#include "proto/reply/reply.h"

#define DROPPED_CAUTION                                                                        \
    "datagrams were dropped in this range, so counts are too low and bursts have too small a " \
    "share; info has their number"

struct answer {
    /* The asker sets these, and zeroes the rest. */
    const struct query *query;
    struct reply *reply;
    struct arena *arena; /* its error is the answer's */
    riffle_workers workers;
    const struct clock *clock;
    bool names_sources;

    /* These last as long as answer_write(). */
    struct field_context context;
    struct field_context lenient_context; /* for hints, which a runaway `parse` must not fail */
    struct buffer hint;
    uint64_t inspected_bytes;
};

/*
 * Adds to a reply that has been begun, and leaves it open for answer_end(). It reorders the draws'
 * picks. After a failure the reply is incomplete.
 */
bool answer_write(struct answer *answer, struct draws *draws);

/* Whether the reply is an object, to which the caller may add. */
bool answer_is_json(const struct answer *answer);

void answer_end(struct answer *answer);

/* The rest are for the files of this folder. */

/* Begins one more hint about the draw at hand. Returns the buffer to write it in. */
struct buffer *answer_hint(struct answer *answer);

/* Adds the hints so far, if there are any, as the one member `hint`. Call it once for each draw. */
void answer_write_hint(struct answer *answer);

/* Leaves only the picks that match, in their order. */
bool answer_filter(struct answer *answer, struct draw *draw);

/* Adds `examined`, `count` and, for a field, what its values are like. */
bool answer_estimate(struct answer *answer, struct draw *draw);

#endif
