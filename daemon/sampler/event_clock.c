#include "daemon/sampler/event_clock.h"

enum {
    /* One objection refutes a longer leap. A shorter one takes two, as one may be a late item. */
    LONG_LEAP_MS = 3600 * 1000,
    BACKLOG_PAUSE_MS = 10 * 1000, /* an old file has ended once its sender has paused this long */
};

struct pass {
    struct event_clock *clock;
    uint64_t *times_ms;
    uint64_t arrival_ms;
    size_t dated;     /* the items before this have their times */
    size_t leap;      /* the first item on trial */
    bool leapt_here;  /* and not in an earlier batch */
    uint64_t back_ms; /* the result */
};

static bool is_long_before(uint64_t time_ms, uint64_t other_ms) {
    return time_ms + STAMP_TOLERANCE_MS < other_ms;
}

static void date_up_to(struct pass *pass, size_t end) {
    while (pass->dated < end)
        pass->times_ms[pass->dated++] = pass->clock->time_ms;
}

static void take_leap_back(struct pass *pass) {
    struct event_clock *clock = pass->clock;
    if (!is_long_before(clock->time_ms, pass->arrival_ms))
        clock->refuted_at_ms = pass->arrival_ms;
    clock->time_ms = max_u64(clock->before_leap_ms, clock->objection_ms);
    clock->on_trial = false;
    clock->counts.ahead++;
    clock->counts.late -= clock->objection_ms > 0;
    if (!pass->leapt_here)
        pass->back_ms = clock->time_ms;
    for (size_t i = pass->leap; i < pass->dated; i++)
        pass->times_ms[i] = clock->time_ms;
}

static void try_leap(struct pass *pass, uint64_t stamp_ms) {
    struct event_clock *clock = pass->clock;
    bool is_long = clock->before_leap_ms > 0 && stamp_ms + LONG_LEAP_MS < clock->time_ms;
    if (!is_long_before(stamp_ms, clock->time_ms))
        clock->on_trial = false;
    else if (is_long_before(stamp_ms, clock->before_leap_ms))
        return; /* it is late in either case */
    else if (is_long || clock->objection_ms > 0)
        take_leap_back(pass);
    else
        clock->objection_ms = stamp_ms;
}

/* A second leap to the present stands at once: another sender's clock is then the wrong one. */
static void move_clock(struct pass *pass, uint64_t time_ms) {
    struct event_clock *clock = pass->clock;
    if (is_long_before(clock->time_ms, time_ms)) {
        clock->on_trial = is_long_before(time_ms, pass->arrival_ms) ||
                          is_long_before(clock->refuted_at_ms, pass->arrival_ms);
        clock->before_leap_ms = clock->time_ms;
        clock->objection_ms = 0;
        pass->leapt_here = true;
        pass->leap = pass->dated;
    }
    clock->time_ms = max_u64(clock->time_ms, time_ms);
}

static void take_stamp(struct pass *pass, uint64_t stamp_ms) {
    struct event_clock *clock = pass->clock;
    if (clock->on_trial)
        try_leap(pass, stamp_ms);
    move_clock(pass, stamp_ms);
    if (is_long_before(stamp_ms, clock->time_ms))
        clock->counts.late++;
    else
        clock->backlog_until_ms =
            is_long_before(stamp_ms, pass->arrival_ms) ? pass->arrival_ms + BACKLOG_PAUSE_MS : 0;
}

/*
 * An item with no stamp gets the time of the one before it. But in a live stream that one may be
 * hours old, so there the first items of a batch get the next stamp, or else their arrival.
 */
uint64_t event_clock_advance(struct event_clock *clock, uint64_t *stamps_ms, size_t count,
                             uint64_t arrival_ms, uint64_t now_ms) {
    struct pass pass = {.clock = clock, .arrival_ms = arrival_ms};
    pass.times_ms = stamps_ms;
    bool is_backlog = arrival_ms < clock->backlog_until_ms;
    for (size_t i = 0; i < count; i++) {
        uint64_t stamp_ms = stamps_ms[i];
        if (stamp_ms == NO_STAMP || is_long_before(now_ms, stamp_ms)) {
            ++*(stamp_ms == NO_STAMP ? &clock->counts.unstamped : &clock->counts.ahead);
            continue;
        }
        if (pass.dated > 0 || is_backlog)
            date_up_to(&pass, i);
        take_stamp(&pass, min_u64(stamp_ms, now_ms));
        date_up_to(&pass, i + 1);
    }
    if (pass.dated == 0 && count > 0 && !is_backlog) {
        clock->on_trial = false;
        move_clock(&pass, arrival_ms);
    }
    date_up_to(&pass, count);

    /* Older stamps in a later push are more likely a file out of order than proof against this. */
    clock->on_trial &= clock->before_leap_ms > 0 || clock->objection_ms > 0;
    return pass.back_ms;
}

/* `late` can fall by one, when a late item proves to have been right. */
struct stamp_counts stamp_counts_since(struct stamp_counts before, struct stamp_counts after) {
    return (struct stamp_counts){after.late - min_u64(after.late, before.late),
                                 after.ahead - before.ahead, after.unstamped - before.unstamped};
}
