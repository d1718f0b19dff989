/* Turning draws into the members of a reply. It needs no lock, and may run on any thread. */
#ifndef DAEMON_ANSWERS_ANSWER_H
#define DAEMON_ANSWERS_ANSWER_H

#include "daemon/answers/draw.h"
#include "proto/field/pattern.h"
#include "proto/reply/reply.h"

struct answer {
    /* The caller sets these. The arena's error is the answer's. */
    const struct question *question;
    struct reply *reply;
    struct arena *arena;
    riffle_workers workers;
    const struct clock *clock;
    bool names_sources;

    struct pattern *pattern;         /* or NULL */
    const struct selector *selector; /* or NULL */
};

/*
 * Begins the reply, and leaves it open for answer_end(). It reorders the draws' picks. After a
 * failure the reply is empty.
 */
bool answer_begin(struct answer *answer, struct draws *draws);

/* Whether the reply is an object, to which the caller may add. */
bool answer_is_json(const struct answer *answer);

void answer_end(struct answer *answer);

/* The rest are for the files of this folder. */

/* Leaves only the picks that match, in their order. */
bool answer_filter(struct answer *answer, struct draw *draw);

/* Adds `examined`, `count` and, for a field, what its values are like. */
bool answer_estimate(struct answer *answer, struct draw *draw);

#endif
