/*
 * Marks are disjoint spans of time, in order. A window that would start inside a mark starts at the
 * mark's beginning instead; one that starts between marks is exactly as asked.
 *
 * A cell is a span of time that starts at a multiple of its width. Widths come from a ladder in
 * which each divides the next, so cells nest. A cell is usable once it ends long enough before the
 * newest item, and it then stays so. When the array is full, marks within one usable cell are
 * joined. So the edges of the widest usable cells lie between marks, in every timeline alike.
 *
 * A mark that was shifted, or saved in format 1, may span such an edge. It is no wider than the
 * error allowed at its age, and is joined to others once a usable cell holds all of it.
 */
#include "core/questions/timeline.h"

enum {
    AGE_PER_WIDTH = 100,
    FIRST_CAPACITY = 4,
    ENCODED_MARK_BYTES = 24,
    MANY_MARKS = 256,
    MAX_MARKS = 1 << 16, /* several times what 2^64 ms can need */
};

#define SECOND_MS UINT64_C(1000)
#define MINUTE_MS (60 * SECOND_MS)
#define HOUR_MS (60 * MINUTE_MS)
#define DAY_MS (24 * HOUR_MS)

static const uint64_t ladder_ms[] = {
    TIMELINE_GRAIN_MS, SECOND_MS / 2,  SECOND_MS,    5 * SECOND_MS,
    10 * SECOND_MS,    30 * SECOND_MS, MINUTE_MS,    10 * MINUTE_MS,
    30 * MINUTE_MS,    HOUR_MS,        12 * HOUR_MS, DAY_MS,
};

enum {
    DAY_RUNG = COUNT_OF(ladder_ms) - 1, /* widths double from here on */
    TOP_RUNG = DAY_RUNG + 30,           /* the last whose min_age_ms() fits in 64 bits */
};

static uint64_t width_ms(unsigned rung) {
    return rung < DAY_RUNG ? ladder_ms[rung] : DAY_MS << (rung - DAY_RUNG);
}

/* Seconds stay exact for ten minutes, minutes for two days, and hours for 90 days. */
static uint64_t min_age_ms(uint64_t width) {
    uint64_t exact_for_ms = width > HOUR_MS     ? 90 * DAY_MS
                            : width > MINUTE_MS ? 2 * DAY_MS
                            : width > SECOND_MS ? 10 * MINUTE_MS
                                                : 0;
    return max_u64(AGE_PER_WIDTH * width, exact_for_ms);
}

/* The rung of the widest usable cell around a time, if it is known to be no higher than `rung`. */
static unsigned usable_rung(unsigned rung, uint64_t time_ms, uint64_t newest_ms) {
    uint64_t age_ms = newest_ms - min_u64(time_ms, newest_ms);
    for (; rung > 0; rung--) {
        uint64_t width = width_ms(rung);
        uint64_t needed_ms = min_age_ms(width);
        if (age_ms > needed_ms && age_ms - needed_ms >= width - time_ms % width)
            break;
    }
    return rung;
}

uint64_t timeline_grain_ms(uint64_t time_ms, uint64_t newest_ms) {
    return width_ms(usable_rung(TOP_RUNG, time_ms, newest_ms));
}

/*
 * Joins marks, and drops those that have left the window. It keeps the mark of the item just before
 * the window, which is needed to tell whether a query is truncated. The newest mark has no part in
 * this, since it may yet be retracted.
 */
static void compact(struct timeline *timeline, uint64_t window) {
    struct timeline_mark *marks = timeline->marks;
    uint32_t older = timeline->count - 1;
    uint64_t now_ms = marks[older - 1].last_ms;
    uint32_t kept = 0;
    unsigned rung = TOP_RUNG;
    for (uint32_t i = 1; i < older; i++) {
        uint64_t first_ms = marks[kept].first_ms;
        rung = usable_rung(rung, first_ms, now_ms);
        if (marks[older].before - marks[i].before > window)
            marks[0] = marks[i];
        else if (first_ms / width_ms(rung) == marks[i].last_ms / width_ms(rung))
            marks[kept].last_ms = marks[i].last_ms;
        else
            marks[++kept] = marks[i];
    }
    marks[++kept] = marks[older];
    timeline->count = kept + 1;
}

static bool resize(struct timeline *timeline, uint32_t capacity,
                   const riffle_allocator *allocator) {
    struct timeline_mark *marks = allocator_resize(
        allocator, timeline->marks, timeline_memory(timeline), capacity * sizeof *marks);
    if (!marks)
        return false;
    timeline->marks = marks;
    timeline->capacity = capacity;
    return true;
}

bool timeline_make_room(struct timeline *timeline, uint64_t marks, uint64_t window,
                        const riffle_allocator *allocator) {
    if (timeline->count > 1)
        compact(timeline, window);
    /* Leaving a quarter free makes compaction rare enough to cost O(1) a mark, amortised. */
    uint64_t wanted = timeline->count + max_u64(marks, timeline->count / 4 + FIRST_CAPACITY);
    if (wanted <= UINT32_MAX && (wanted > timeline->capacity || wanted < timeline->capacity / 2))
        resize(timeline, (uint32_t)wanted, allocator);
    return timeline->count + marks <= timeline->capacity;
}

void timeline_note_each(struct timeline *timeline, const uint64_t *times_ms, uint64_t count,
                        uint64_t seen_before, uint64_t window, const riffle_allocator *allocator) {
    for (uint64_t i = 0; i < count; i++)
        timeline_note(timeline, times_ms[i], seen_before + i);
    if (timeline_marks_for(times_ms, count) > MANY_MARKS)
        timeline_make_room(timeline, 0, window, allocator);
}

void timeline_retract(struct timeline *timeline, uint64_t time_ms) {
    if (timeline->count > 0 && timeline->marks[timeline->count - 1].first_ms > time_ms)
        timeline_note(timeline, time_ms, timeline->marks[--timeline->count].before);
}

void timeline_add_mark(struct timeline *timeline, uint64_t time_ms, uint64_t seen_before) {
    timeline->marks[timeline->count++] = (struct timeline_mark){time_ms, time_ms, seen_before};
}

void timeline_free(struct timeline *timeline, const riffle_allocator *allocator) {
    allocator_free(allocator, timeline->marks, timeline_memory(timeline));
    *timeline = (struct timeline){0};
}

/*
 * The oldest mark that ends at or after `time_ms` and has an item beyond the stream's first
 * `skipped`. There must be one.
 */
static const struct timeline_mark *find(const struct timeline *timeline, uint64_t time_ms,
                                        uint64_t skipped) {
    const struct timeline_mark *low = timeline->marks;
    const struct timeline_mark *high = low + timeline->count - 1;
    while (low < high) {
        const struct timeline_mark *middle = low + (high - low) / 2;
        if (middle->last_ms >= time_ms && middle[1].before > skipped)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

uint64_t timeline_oldest_ms(const struct timeline *timeline, uint64_t seen, uint64_t window) {
    uint64_t skipped = seen - min_u64(seen, window);
    if (timeline->count == 0 || timeline->marks[0].before > skipped)
        return 0;
    return (skipped == 0 ? timeline->marks : find(timeline, 0, skipped))->first_ms;
}

struct timeline_rank timeline_rank(const struct timeline *timeline, uint64_t time_ms,
                                   uint64_t seen) {
    if (timeline->count == 0 || time_ms > timeline_newest_ms(timeline))
        return (struct timeline_rank){seen, seen};
    const struct timeline_mark *mark = find(timeline, time_ms, 0);
    if (mark->first_ms >= time_ms)
        return (struct timeline_rank){mark->before, mark->before};
    bool is_newest = mark == &timeline->marks[timeline->count - 1];
    return (struct timeline_rank){mark->before, is_newest ? seen : mark[1].before};
}

const struct timeline_mark *timeline_mark_at(const struct timeline *timeline, uint64_t position) {
    if (timeline->count == 0 || position <= timeline->marks[0].before)
        return NULL;
    return find(timeline, 0, position - 1);
}

void timeline_shift(struct timeline *timeline, int64_t step_ms) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < timeline->count; i++) {
        struct timeline_mark mark = timeline->marks[i];
        if (!__builtin_add_overflow(mark.first_ms, step_ms, &mark.first_ms) &&
            !__builtin_add_overflow(mark.last_ms, step_ms, &mark.last_ms))
            timeline->marks[kept++] = mark;
    }
    timeline->count = kept;
}

void timeline_save(const struct timeline *timeline, struct encoder *out) {
    encode_u64(out, timeline->count);
    for (uint32_t i = 0; i < timeline->count; i++) {
        encode_u64(out, timeline->marks[i].first_ms);
        encode_u64(out, timeline->marks[i].last_ms);
        encode_u64(out, timeline->marks[i].before);
    }
}

static bool is_narrow(uint64_t first_ms, uint64_t last_ms, uint64_t now_ms) {
    return last_ms - first_ms <= max_u64(TIMELINE_GRAIN_MS, (now_ms - last_ms) / AGE_PER_WIDTH);
}

static bool is_valid(const struct timeline *timeline, uint64_t seen) {
    for (uint32_t i = 0; i < timeline->count; i++) {
        const struct timeline_mark *mark = &timeline->marks[i];
        if (mark->first_ms > mark->last_ms || mark->before > seen ||
            !is_narrow(mark->first_ms, mark->last_ms, timeline_newest_ms(timeline)))
            return false;
        if (i > 0 && (mark[-1].last_ms >= mark->first_ms || mark[-1].before > mark->before))
            return false;
    }
    return true;
}

riffle_status timeline_load(struct timeline *timeline, struct decoder *in, uint64_t seen,
                            const riffle_allocator *allocator) {
    uint64_t count = decode_count(in, ENCODED_MARK_BYTES);
    if (!decoder_require(in, count <= MAX_MARKS))
        return RIFFLE_DAMAGED;
    if (count > 0 && !resize(timeline, (uint32_t)count, allocator))
        return RIFFLE_NO_MEMORY;
    while (timeline->count < count) {
        struct timeline_mark *mark = &timeline->marks[timeline->count++];
        mark->first_ms = decode_u64(in);
        mark->last_ms = decode_u64(in);
        mark->before = decode_u64(in);
    }
    if (decoder_require(in, is_valid(timeline, seen)))
        return RIFFLE_OK;
    timeline_free(timeline, allocator);
    return RIFFLE_DAMAGED;
}
