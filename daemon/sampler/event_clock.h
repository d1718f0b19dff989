/*
 * Turns the stamps of a sampler's items into times that never run backwards.
 *
 * A stamp that is behind the clock is late, and gets the clock's time. One that leaps ahead moves
 * the clock, but only on trial: if the stamps after it go on from where the clock was, it was wild,
 * and the leap is taken back. A stamp in the future counts as no stamp.
 */
#ifndef DAEMON_SAMPLER_EVENT_CLOCK_H
#define DAEMON_SAMPLER_EVENT_CLOCK_H

#include "core/base.h"

enum {
    STAMP_TOLERANCE_MS = 60 * 1000, /* for clocks that disagree, and senders that buffer */
    NO_STAMP = 0,
};

/* Items that did not get the time of their own stamp. */
struct stamp_counts {
    uint64_t late;
    uint64_t ahead; /* in the future, or wild */
    uint64_t unstamped;
};

/* Zero it to begin. */
struct event_clock {
    uint64_t time_ms;
    uint64_t backlog_until_ms; /* items that arrive before this go on from an old stamp */

    bool on_trial;           /* time_ms comes from a leap that no later stamp has borne out */
    uint64_t before_leap_ms; /* 0 if that was the first stamp */
    uint64_t objection_ms;   /* the one stamp that has spoken against it, or 0 */
    uint64_t refuted_at_ms;  /* when a leap to the present was last taken back */

    struct stamp_counts counts;
};

/*
 * Replaces each of a batch's stamps with the item's time. `now_ms` is not before `arrival_ms`.
 * Returns 0, or the time to which a leap in an earlier batch is taken back.
 */
uint64_t event_clock_advance(struct event_clock *clock, uint64_t *stamps_ms, size_t count,
                             uint64_t arrival_ms, uint64_t now_ms);

static inline void stamp_counts_add(struct stamp_counts *sum, struct stamp_counts more) {
    sum->late += more.late;
    sum->ahead += more.ahead;
    sum->unstamped += more.unstamped;
}

/* What `after` has more than `before`. */
struct stamp_counts stamp_counts_since(struct stamp_counts before, struct stamp_counts after);

#endif
