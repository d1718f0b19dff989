/*
 * An item that is held with chance 1/weight is kept with chance weight/max_weight. Then every item
 * of the range has had the same chance, independently, so those that are left are a uniform sample
 * of whatever size they come to. That holds across keys and shards, as long as max_weight depends
 * on no draw.
 */
#include "daemon/query/scan/gather.h"

#include "daemon/query/scan/slices.h"
#include "daemon/sampler/keys.h"

#include <math.h>

struct scan {
    const struct stream *stream;
    const struct query *query;
    struct findings *findings;
    struct arena *arena;
    struct rng *rng;
    struct buffer held;

    const struct slice *slice;
    struct table_cell *stratum; /* the slice's */
};

static bool is_in_baseline(const struct query *query, const struct slice *slice) {
    return query->op == OP_COMPARE && (slice->period & PERIOD_IN_BASELINE);
}

static bool may_pass(const struct query *query, const struct slice *slice) {
    return slice->facts->verdict != FILTER_NONE_PASS &&
           (query->op != OP_COMPARE || (slice->period & PERIOD_IN_RANGE));
}

static bool is_counted_whole(const struct query *query, const struct key_facts *facts) {
    return query->op == OP_ESTIMATE && facts->verdict == FILTER_ALL_PASS && facts->group.data &&
           facts->has_one_value;
}

static double max_weight_of(const struct slice *slice) {
    return riffle_max_weight(slice->part->core, slice->own);
}

static void weigh(struct findings *findings, struct slices slices, const struct query *query) {
    for (const struct slice *slice = slices.list; slice < slices.list + slices.count; slice++) {
        bool all_pass = slice->facts->verdict == FILTER_ALL_PASS && may_pass(query, slice);
        if (may_pass(query, slice))
            findings->max_weight = fmax(findings->max_weight, max_weight_of(slice));
        if (is_in_baseline(query, slice) && !all_pass)
            findings->baseline_max_weight =
                fmax(findings->baseline_max_weight, max_weight_of(slice));
    }
}

static void date(struct held_item *item, const struct stream *stream) {
    const struct timeline_mark *mark =
        timeline_mark_at(&stream->part->timeline, item->pick.position);
    if (!mark)
        return;
    item->time_ms = clock_shift_ms(mark->first_ms, stream->skew_ms);
    item->time_slack_ms = mark->last_ms - mark->first_ms;
}

static bool take_item(void *context, const riffle_pick *pick, double weight) {
    struct scan *scan = context;
    const struct slice *slice = scan->slice;
    struct held_item item = {
        .pick = *pick, .weight = weight, .period = slice->period, .verdict = slice->facts->verdict};
    uint64_t position = keyed_item_unwrap(&item.pick.item);
    if (slice->whole.last > 0) {
        if (position <= slice->whole.after || position > slice->whole.last)
            return true;
        item.pick.position = position;
    }
    if (scan->stratum)
        stratum_cell_count(scan->stratum, weight, scan->query->replace);
    if (query_returns_items(scan->query))
        date(&item, scan->stream);
    riffle_item *held = &item.pick.item;
    held->data = arena_copy_text(scan->arena, (struct span){held->data, held->length});
    buffer_add(&scan->held, &item, sizeof item);
    return held->data && !scan->held.failed;
}

static bool visit(struct scan *scan, const struct slice *slice, double min_weight) {
    riffle_visit_options options = {slice->own, min_weight, rng_seed(scan->rng)};
    scan->slice = slice;
    return riffle_visit(slice->part->core, &options, take_item, scan) == RIFFLE_OK ||
           error_no_memory(scan->arena->error);
}

static bool take_slice(struct scan *scan, const struct slice *slice) {
    const struct query *query = scan->query;
    const struct key_facts *facts = slice->facts;
    struct findings *findings = scan->findings;
    findings->filter_fields |= facts->filter_fields;
    if (!may_pass(query, slice) && !is_in_baseline(query, slice))
        return true;
    struct cell_key key = {slice->period, facts->group, {NULL, 0}};
    if (is_counted_whole(query, facts)) {
        key.value = facts->value;
        findings->evidence += slice->population;
        findings->found += !query->measured || key.value.data ? slice->population : 0;
        return slice->population == 0 ||
               table_add(&findings->values, key,
                         &(struct table_cell){.tally.exact = slice->population}, scan->arena);
    }
    if (query->op == OP_ESTIMATE) {
        struct table_cell *stratum = scan->stratum =
            table_cell(&findings->strata, key, scan->arena);
        if (!stratum)
            return false;
        stratum->population += slice->population;
        stratum->max_weight = fmax(stratum->max_weight, max_weight_of(slice));
    }
    return visit(scan, slice, query->op == OP_SAMPLE ? findings->max_weight : 0);
}

/* Moves what has been taken into the arena. */
static bool hand_over(struct scan *scan, struct held_items *items) {
    items->count = scan->held.length / sizeof *items->list;
    items->list = (void *)arena_copy_text(scan->arena, buffer_span(&scan->held));
    buffer_free(&scan->held);
    return items->list != NULL;
}

static void shuffle(struct held_items items, struct rng *rng) {
    for (size_t i = items.count; i > 1; i--) {
        struct held_item *other = &items.list[rng_below(rng, i)];
        struct held_item last = items.list[i - 1];
        items.list[i - 1] = *other;
        *other = last;
    }
}

/* An estimate tells how many of it match. The other ops need only a few items, for their hints. */
static bool take_thinned_sample(struct scan *scan, const struct range *range, struct draw *draw) {
    static const struct key_facts UNKNOWN = {.verdict = FILTER_UNDECIDED};
    struct slice slice = {scan->stream->part, &UNKNOWN,
                          .own = {range->start.position, range->end.position}};
    double weight = max_weight_of(&slice);
    if (scan->query->op == OP_ESTIMATE)
        scan->findings->sample.weight = weight;
    else
        weight = fmax(weight, (double)range_population(range) / MAX_EXAMPLES);
    scan->stratum = NULL;
    struct held_items items;
    if (!visit(scan, &slice, weight) || !hand_over(scan, &items) ||
        !(draw->picks = arena_alloc(scan->arena, items.count, sizeof *draw->picks)))
        return false;
    shuffle(items, scan->rng);
    for (draw->count = 0; draw->count < items.count; draw->count++)
        draw->picks[draw->count] = items.list[draw->count].pick;
    return true;
}

/* A sample has one period. It is longer without the keys if the heaviest of them outweighs the
 * whole. */
static bool cut_slices(struct slices *slices, struct scan *scan, struct slicer *slicer,
                       const struct period *period) {
    struct findings *findings = scan->findings;
    if (!slicer_cut(slicer, period, scan->stream->uses_keys, slices))
        return false;
    weigh(findings, *slices, scan->query);
    if (scan->query->op != OP_SAMPLE)
        return true;
    double whole_weight = riffle_max_weight(
        scan->stream->part->core, (riffle_range){period->start.position, period->end.position});
    if (findings->max_weight <= whole_weight)
        return true;
    findings->max_weight = whole_weight;
    return slicer_cut(slicer, period, false, slices);
}

static bool take_periods(struct scan *scan, struct periods periods) {
    struct slicer slicer;
    bool taken = slicer_open(&slicer, scan->stream, periods, scan->query, scan->arena);
    for (size_t i = 0; taken && i < periods.count; i++) {
        struct slices slices;
        taken = interrupt_check(scan->query->interrupt, scan->arena->error) &&
                cut_slices(&slices, scan, &slicer, &periods.list[i]);
        for (size_t j = 0; taken && j < slices.count; j++)
            taken = take_slice(scan, &slices.list[j]);
    }
    slicer_close(&slicer);
    return taken;
}

static bool take_all(struct scan *scan, const struct range *range, struct draw *draw) {
    const struct query *query = scan->query;
    struct periods periods;
    scan->findings->max_weight = scan->findings->baseline_max_weight = 1;
    if (!periods_find(&periods, scan->stream, range, query, scan->findings, scan->arena) ||
        !take_periods(scan, periods))
        return false;
    if (!hand_over(scan, &draw->held))
        return false;
    if (query->op == OP_SAMPLE)
        shuffle(draw->held, scan->rng);
    return query->depth > 0 || (!query->filter && !query->selector) ||
           take_thinned_sample(scan, range, draw);
}

bool gather(struct draw *draw, const struct stream *stream, const struct range *range,
            const struct query *query, struct rng *rng, struct arena *arena) {
    draw->findings = arena_alloc_zeroed(arena, 1, sizeof *draw->findings);
    struct scan scan = {stream, query, draw->findings,
                        arena,  rng,   .held.allocator = arena->allocator};
    bool gathered = draw->findings && take_all(&scan, range, draw);
    buffer_free(&scan.held);
    return gathered;
}
