#include "daemon/query/scan/periods.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_PERIODS = 3000,
    MAX_AUTO_PERIODS = 150,
};

#define SECOND_MS UINT64_C(1000)
#define MINUTE_MS (60 * SECOND_MS)
#define HOUR_MS (60 * MINUTE_MS)
#define DAY_MS (24 * HOUR_MS)

/* From 1 s on: 5 s, 10 s, 30 s, 1 m, 5 m, 10 m, 30 m, 1 h, 3 h, 6 h, 12 h and a day. Then it
 * doubles. */
static const uint8_t AUTO_FACTORS[] = {5, 2, 3, 2, 5, 2, 3, 2, 3, 2, 2, 2};

static uint64_t count_rows(uint64_t first_ms, uint64_t last_ms, uint64_t every_ms) {
    return max_u64(first_ms, last_ms) / every_ms - first_ms / every_ms + 1;
}

static uint64_t choose_every(uint64_t first_ms, uint64_t last_ms, uint64_t grain_ms) {
    uint64_t every_ms = SECOND_MS;
    for (size_t i = 0;
         every_ms < grain_ms || count_rows(first_ms, last_ms, every_ms) > MAX_AUTO_PERIODS; i++)
        every_ms *= i < COUNT_OF(AUTO_FACTORS) ? AUTO_FACTORS[i] : 2;
    return every_ms;
}

bool row_times_find(struct row_times *rows, uint64_t first_ms, uint64_t last_ms, uint64_t every_ms,
                    uint64_t grain_ms, struct error *error) {
    if (every_ms == EVERY_AUTO)
        every_ms = choose_every(first_ms, last_ms, grain_ms);
    *rows = (struct row_times){first_ms / every_ms * every_ms, every_ms,
                               count_rows(first_ms, last_ms, every_ms)};
    return rows->count <= MAX_PERIODS || error_set(error, ERROR_TOO_LARGE,
                                                   "\"every\" would make %" PRIu64
                                                   " rows, and the limit is %d; make it longer or "
                                                   "\"auto\", or narrow the range",
                                                   rows->count, MAX_PERIODS);
}

static void add_period(struct periods *periods, uint64_t label, struct cut start, struct cut end) {
    if (end.position > start.position)
        periods->list[periods->count++] = (struct period){label, start, end};
}

static bool refuse_grain(uint64_t wall_ms, uint64_t grain_ms, struct error *error) {
    static const struct {
        uint64_t ms;
        const char *name;
    } UNITS[] = {{DAY_MS, "d"}, {HOUR_MS, "h"}, {MINUTE_MS, "m"}, {SECOND_MS, "s"}, {1, "ms"}};
    size_t unit = 0;
    while (grain_ms % UNITS[unit].ms != 0)
        unit++;
    return error_set(error, ERROR_BAD_REQUEST,
                     "times as far back as %s are kept to %" PRIu64 "%s, so \"every\" must be a "
                     "multiple of that, or \"auto\"; or ask about a more recent range",
                     clock_format(wall_ms).text, grain_ms / UNITS[unit].ms, UNITS[unit].name);
}

/* Marks lie off round times if they are from format 1, or if the system's clock has been set. */
static bool cut_row(struct cut *cut, uint64_t wall_ms, const struct stream *stream,
                    struct findings *findings, struct error *error) {
    uint64_t time_ms = clock_shift_ms(wall_ms, -stream->skew_ms);
    *cut = cut_at(stream, time_ms);
    if (cut->from_ms == time_ms)
        return true;
    uint64_t grain_ms = timeline_grain_ms(time_ms, timeline_newest_ms(&stream->part->timeline));
    findings->blur_ms = max_u64(findings->blur_ms, time_ms - cut->from_ms);
    return wall_ms % grain_ms == 0 || refuse_grain(wall_ms, grain_ms, error);
}

static bool split_by_time(struct periods *periods, const struct stream *stream,
                          const struct range *range, uint64_t every_ms, struct findings *findings,
                          struct arena *arena) {
    const struct timeline *timeline = &stream->part->timeline;
    if (findings->first_ms == 0)
        return error_set(
            arena->error, ERROR_BAD_REQUEST,
            "the times of the oldest items are not known, so \"every\" needs \"since\"");
    uint64_t grain_ms = timeline_grain_ms(clock_shift_ms(findings->first_ms, -stream->skew_ms),
                                          timeline_newest_ms(timeline));
    struct row_times rows;
    if (!row_times_find(&rows, findings->first_ms, findings->last_ms, every_ms, grain_ms,
                        arena->error) ||
        !(periods->list = arena_alloc(arena, rows.count, sizeof *periods->list)))
        return false;
    findings->every_ms = rows.every_ms;
    struct cut start = range->start;
    for (uint64_t i = 0; i < rows.count; i++) {
        uint64_t label = rows.first_ms + i * rows.every_ms;
        struct cut end = range->end;
        if (i + 1 < rows.count &&
            !cut_row(&end, label + rows.every_ms, stream, findings, arena->error))
            return false;
        end = end.position < range->end.position ? end : range->end;
        add_period(periods, label, start, end);
        start = end.position >= start.position ? end : start;
    }
    return true;
}

static int compare_cuts(const void *left, const void *right) {
    const struct cut *a = left;
    const struct cut *b = right;
    if (a->position != b->position)
        return a->position < b->position ? -1 : 1;
    return (a->to_ms - a->from_ms > b->to_ms - b->from_ms) -
           (a->to_ms - a->from_ms < b->to_ms - b->from_ms);
}

static bool covers(const struct range *range, struct cut start) {
    return start.position >= range->start.position && start.position < range->end.position;
}

static void split_at_baseline(struct periods *periods, const struct range *range,
                              const struct range *baseline) {
    struct cut cuts[] = {range->start, range->end, baseline->start, baseline->end};
    qsort(cuts, COUNT_OF(cuts), sizeof *cuts, compare_cuts);
    for (size_t i = 0; i + 1 < COUNT_OF(cuts); i++) {
        uint64_t label = (covers(range, cuts[i]) ? PERIOD_IN_RANGE : 0U) |
                         (covers(baseline, cuts[i]) ? PERIOD_IN_BASELINE : 0U);
        if (label != 0)
            add_period(periods, label, cuts[i], cuts[i + 1]);
    }
}

static bool split(struct periods *periods, const struct stream *stream, const struct range *range,
                  const struct query *query, struct findings *findings, struct arena *arena) {
    if (query->fields->every_ms > 0 && range_population(range) > 0)
        return split_by_time(periods, stream, range, query->fields->every_ms, findings, arena);
    periods->list = arena_alloc(arena, 3, sizeof *periods->list);
    if (!periods->list)
        return false;
    if (query->op == OP_COMPARE) {
        struct range baseline = range_find_baseline(stream, query->fields);
        split_at_baseline(periods, range, &baseline);
    } else {
        add_period(periods, 0, range->start, range->end);
    }
    return true;
}

bool periods_find(struct periods *periods, const struct stream *stream, const struct range *range,
                  const struct query *query, struct findings *findings, struct arena *arena) {
    *periods = (struct periods){0};
    const struct timeline_mark *last =
        timeline_mark_at(&stream->part->timeline, range->end.position);
    if (last && range_population(range) > 0) {
        findings->first_ms = stream_time_ms(stream, range->start.position + 1);
        findings->last_ms = clock_shift_ms(last->last_ms, stream->skew_ms);
        bool is_by_count =
            range->start.position > 0 && (range->since_ms == 0 || query->fields->after > 0);
        findings->cut_ms = range->truncated || is_by_count ? findings->first_ms : 0;
    }
    if (!split(periods, stream, range, query, findings, arena))
        return false;
    for (const struct period *period = periods->list; period < periods->list + periods->count;
         period++) {
        struct table_cell counts = {.population = period->end.position - period->start.position};
        if (!table_add(&findings->periods, (struct cell_key){.period = period->label}, &counts,
                       arena))
            return false;
    }
    return true;
}
