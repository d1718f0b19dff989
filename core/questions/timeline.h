/*
 * Records when a stream's items arrived, to turn "the last five minutes" into an exact number of
 * newest items. An item's time is known to within 1% of its age or 100 ms, whichever is more, and
 * memory grows with the log of the oldest age.
 *
 * Marks are cut at round times, which are the same in all timelines. Counting back from the newest
 * item, each second is exact for ten minutes, each minute for two days, and each hour for 90 days.
 *
 * Time never runs backwards here: a time earlier than the latest one noted counts as that latest
 * one. So cap a time from an untrusted source at the present before noting it.
 *
 * Calls that take a const timeline may run together; the others need it to themselves.
 */
#ifndef CORE_QUESTIONS_TIMELINE_H
#define CORE_QUESTIONS_TIMELINE_H

#include "core/codec.h"

enum {
    TIMELINE_GRAIN_MS = 100
};

/*
 * A group of items that arrived from first_ms to last_ms. `before` counts the stream's earlier
 * items, and the group ends where the next mark's begins.
 */
struct timeline_mark {
    uint64_t first_ms;
    uint64_t last_ms;
    uint64_t before;
};

/* Zero it to begin. Items from before the first mark count as older than any duration. */
struct timeline {
    struct timeline_mark *marks; /* oldest first */
    uint32_t count;
    uint32_t capacity;
};

void timeline_free(struct timeline *timeline, const riffle_allocator *allocator);

static inline size_t timeline_memory(const struct timeline *timeline) {
    return timeline->capacity * sizeof *timeline->marks;
}

/* The time of the newest item, and of the oldest in the window. Each is 0 if it is not known. */
static inline uint64_t timeline_newest_ms(const struct timeline *timeline) {
    return timeline->count > 0 ? timeline->marks[timeline->count - 1].last_ms : 0;
}
uint64_t timeline_oldest_ms(const struct timeline *timeline, uint64_t seen, uint64_t window);

/* The slow paths of the two calls below. */
bool timeline_make_room(struct timeline *timeline, uint64_t marks, uint64_t window,
                        const riffle_allocator *allocator);
void timeline_add_mark(struct timeline *timeline, uint64_t time_ms, uint64_t seen_before);

/*
 * Makes room for that many calls of timeline_note(), and may forget items that have left the
 * sampler's `window`. Returns false when out of memory.
 */
static inline bool timeline_reserve(struct timeline *timeline, uint64_t marks, uint64_t window,
                                    const riffle_allocator *allocator) {
    return timeline->count + marks <= timeline->capacity ||
           timeline_make_room(timeline, marks, window, allocator);
}

/* Notes that the items after the first `seen_before` arrived at `time_ms`. Reserve first. */
static inline void timeline_note(struct timeline *timeline, uint64_t time_ms,
                                 uint64_t seen_before) {
    if (timeline->count > 0) {
        struct timeline_mark *newest = &timeline->marks[timeline->count - 1];
        if (time_ms <= newest->last_ms)
            return;
        if (time_ms / TIMELINE_GRAIN_MS == newest->first_ms / TIMELINE_GRAIN_MS) {
            newest->last_ms = time_ms;
            return;
        }
    }
    timeline_add_mark(timeline, time_ms, seen_before);
}

/* How many marks to reserve for one or more items with these times, which must not fall. */
static inline uint64_t timeline_marks_for(const uint64_t *times_ms, uint64_t count) {
    return min_u64(count, (times_ms[count - 1] - times_ms[0]) / TIMELINE_GRAIN_MS + 2);
}

/* Notes a time for each of those items, and gives back the room if they took much. */
void timeline_note_each(struct timeline *timeline, const uint64_t *times_ms, uint64_t count,
                        uint64_t seen_before, uint64_t window, const riffle_allocator *allocator);

/* Takes back a leap: if the newest mark starts after `time_ms`, its items get that time. */
void timeline_retract(struct timeline *timeline, uint64_t time_ms);

/* How many of a stream's items are from before some time. The two differ if a mark spans that. */
struct timeline_rank {
    uint64_t low;
    uint64_t high;
};

/* The oldest items may have no mark, and count as before any time. */
struct timeline_rank timeline_rank(const struct timeline *timeline, uint64_t time_ms,
                                   uint64_t seen);

/* The mark of the item at this position, from 1, or NULL if it has none. */
const struct timeline_mark *timeline_mark_at(const struct timeline *timeline, uint64_t position);

/*
 * The width of the round span of time around `time_ms` within which marks may have been joined, in
 * any timeline whose newest item is no later than `newest_ms`. Each such width divides the next.
 * Both ends of that span have an exact timeline_rank(), except among marks that were shifted or
 * come from format 1.
 */
uint64_t timeline_grain_ms(uint64_t time_ms, uint64_t newest_ms);

/*
 * For a clock that has been set, as may be found after a load: moves all marks together, and drops
 * any that would leave the range of a time. A sampler's timelines need the same step, to agree.
 */
void timeline_shift(struct timeline *timeline, int64_t step_ms);

void timeline_save(const struct timeline *timeline, struct encoder *out);

/* Fills a zeroed timeline for a stream of `seen` items. Fails as DAMAGED or NO_MEMORY. */
riffle_status timeline_load(struct timeline *timeline, struct decoder *in, uint64_t seen,
                            const riffle_allocator *allocator);

#endif
