#include "daemon/query/scan/range.h"

#include <uv.h>

static uint64_t seen_by(const struct part *part) {
    return riffle_get_stats(part->core).seen;
}

struct stream stream_of(const struct sampler_state *state, const struct query *query) {
    struct stream stream = {.state = state, .part = &state->whole};
    bool only_counts =
        query->op == OP_ESTIMATE && !query->filter && !query->selector && !query->group_by;
    stream.uses_keys =
        query->scans && !only_counts && state->spec.by && state->spec.kind == RIFFLE_SLIDING;
    if (query->scans)
        stream.began_ns = uv_hrtime();
    if (query_has_since(query) || !query_is_basic(query)) {
        stream.now_ms = max_u64(state_now_ms(state), timeline_newest_ms(&state->whole.timeline));
        stream.skew_ms = state_skew_ms(state);
    }
    return stream;
}

uint64_t stream_time_ms(const struct stream *stream, uint64_t position) {
    const struct timeline_mark *mark = timeline_mark_at(&stream->part->timeline, position);
    return mark ? clock_shift_ms(mark->first_ms, stream->skew_ms) : 0;
}

struct cut cut_after(const struct stream *stream, uint64_t position) {
    if (position >= seen_by(stream->part))
        return (struct cut){seen_by(stream->part), UINT64_MAX, UINT64_MAX};
    const struct timeline_mark *next = timeline_mark_at(&stream->part->timeline, position + 1);
    if (!next)
        return (struct cut){position, 0, UINT64_MAX};
    return (struct cut){position, next->first_ms,
                        next->before == position ? next->first_ms : next->last_ms + 1};
}

struct cut cut_at(const struct stream *stream, uint64_t time_ms) {
    struct timeline_rank rank =
        timeline_rank(&stream->part->timeline, time_ms, seen_by(stream->part));
    return rank.low == rank.high ? (struct cut){rank.low, time_ms, time_ms}
                                 : cut_after(stream, rank.low);
}

static bool splits_a_mark(const struct part *part, uint64_t time_ms) {
    struct timeline_rank rank = timeline_rank(&part->timeline, time_ms, seen_by(part));
    return rank.low != rank.high;
}

static bool is_exact_for_all(const struct stream *stream, uint64_t time_ms) {
    const struct map *keys = &stream->state->keys;
    for (struct map_entry *entry = NULL; stream->uses_keys && (entry = map_next(keys, entry));)
        if (splits_a_mark(&keyed_part_of(entry)->part, time_ms))
            return false;
    return !splits_a_mark(stream->part, time_ms);
}

/* If it must, it widens the range to a round time, at which all keys and shards are exact. */
static struct cut cut_near(const struct stream *stream, uint64_t time_ms, bool rounds_up) {
    const struct timeline *timeline = &stream->part->timeline;
    if (is_exact_for_all(stream, time_ms))
        return cut_at(stream, time_ms);
    uint64_t grain_ms = timeline_grain_ms(time_ms, timeline_newest_ms(timeline));
    uint64_t round_ms = (time_ms + (rounds_up ? grain_ms - 1 : 0)) / grain_ms * grain_ms;
    if (!splits_a_mark(stream->part, round_ms))
        return cut_at(stream, round_ms);
    struct timeline_rank rank = timeline_rank(timeline, time_ms, seen_by(stream->part));
    if (rounds_up && rank.low != rank.high)
        time_ms = timeline_mark_at(timeline, rank.high)->last_ms + 1;
    return cut_at(stream, time_ms);
}

static uint64_t time_of(const struct stream *stream, struct moment moment) {
    return moment.kind == MOMENT_AT ? clock_shift_ms(moment.ms, -stream->skew_ms)
                                    : moment_ms(moment, stream->now_ms);
}

/*
 * A key that was made after others were retired may have had earlier items,
 * which went elsewhere.
 */
static bool may_start_late(const struct stream *stream) {
    return stream->keyed && state_has_retired_keys(stream->state);
}

/* Only keys need a cut's times, which take a search to find. */
static struct cut cut_after_position(const struct stream *stream, uint64_t position) {
    return stream->uses_keys ? cut_after(stream, position)
                             : (struct cut){.position = min_u64(position, seen_by(stream->part))};
}

static void start_at_time(struct range *range, const struct stream *stream, struct moment since) {
    struct cut cut = cut_near(stream, time_of(stream, since), false);
    range->since_ms = clock_shift_ms(cut.from_ms, stream->skew_ms);
    if (cut.position >= range->start.position)
        range->start = cut;
    else if (range->start.position < seen_by(stream->part))
        range->since_ms = stream_time_ms(stream, range->start.position + 1);
}

/* `asks_for_past` says that it is worth telling if the window starts after the stream does. */
static struct range range_between(const struct stream *stream, struct moment since,
                                  struct moment until, uint64_t after, bool asks_for_past) {
    uint64_t seen = seen_by(stream->part);
    uint64_t window_start = seen - riffle_population(stream->part->core, 0);
    struct range range = {.start = cut_after_position(stream, after),
                          .end = {seen, UINT64_MAX, UINT64_MAX}};
    if (since.kind)
        start_at_time(&range, stream, since);
    if (range.start.position < window_start) {
        range.truncated = asks_for_past;
        range.start = cut_after_position(stream, window_start);
        range.since_ms = since.kind ? stream_time_ms(stream, window_start + 1) : 0;
    }
    range.truncated |= range.start.position == 0 && may_start_late(stream);
    if (until.kind) {
        range.end = cut_near(stream, time_of(stream, until), true);
        range.until_ms = clock_shift_ms(range.end.from_ms, stream->skew_ms);
        range.since_ms = min_u64(range.since_ms, range.until_ms);
    }
    if (range.end.position < range.start.position)
        range.end = range.start;
    return range;
}

struct range range_find(const struct stream *stream, const struct query *query) {
    const struct query_fields *fields = query->fields;
    uint64_t seen = seen_by(stream->part);
    uint64_t after = max_u64(fields->after, fields->w > 0 ? seen - min_u64(seen, fields->w) : 0);
    struct moment since = query_since(query);
    return range_between(stream, since, fields->until, after,
                         since.kind || fields->until.kind || fields->after > 0 ||
                             fields->every_ms > 0);
}

struct range range_find_baseline(const struct stream *stream, const struct query_fields *fields) {
    return range_between(stream, fields->baseline_since, fields->baseline_until, 0,
                         fields->baseline_since.kind || fields->baseline_until.kind);
}
