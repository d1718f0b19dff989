#include "daemon/query/scan/slices.h"

#include "daemon/sampler/keys.h"

/* Of the items that a key has up to some position, how many come after a cut in the whole. */
struct later_count {
    uint64_t cut;
    uint64_t count;
};

static bool count_if_later(void *context, const riffle_pick *pick, double weight) {
    (void)weight;
    struct later_count *later = context;
    riffle_item item = pick->item;
    later->count += keyed_item_unwrap(&item) > later->cut;
    return true;
}

/* How many of a key's items are before the cut. That depends on no draw. */
static struct timeline_rank rank_in_key(const struct sampler_state *state,
                                        const struct keyed_part *keyed, struct cut cut) {
    const struct part *part = &keyed->part;
    uint64_t seen = riffle_get_stats(part->core).seen;
    if (cut.position == state->unprefixed)
        return (struct timeline_rank){keyed->unprefixed, keyed->unprefixed};
    struct timeline_rank rank = timeline_rank(&part->timeline, cut.from_ms, seen);
    if (cut.to_ms != cut.from_ms)
        rank.high = timeline_rank(&part->timeline, cut.to_ms, seen).high;
    rank.low = max_u64(cut.from_ms > 0 ? rank.low : 0, keyed->unprefixed);
    rank.high = max_u64(rank.high, rank.low);

    riffle_visit_options unsure = {.range = {rank.low, rank.high}};
    struct later_count later = {cut.position, 0};
    if (rank.low < rank.high && riffle_max_weight(part->core, unsure.range) <= 1 &&
        riffle_visit(part->core, &unsure, count_if_later, &later) == RIFFLE_OK)
        rank.low = rank.high -= later.count;
    return rank;
}

static struct slice *add_slice(struct slicer *slicer, struct slice slice) {
    struct buffer *slices = &slicer->slices;
    buffer_add(slices, &slice, sizeof slice);
    return slices->failed ? NULL : (struct slice *)(void *)(slices->data + slices->length) - 1;
}

static bool add_own(struct slicer *slicer, uint64_t label, riffle_range positions) {
    if (positions.after == positions.last)
        return true;
    const struct key_facts *facts = key_judge_ask(&slicer->judge, slicer->stream->keyed);
    return facts &&
           add_slice(slicer, (struct slice){slicer->stream->part, facts, label, positions,
                                            .population = positions.last - positions.after});
}

static bool add_keys(struct slicer *slicer, uint64_t label, struct cut start, struct cut end) {
    const struct sampler_state *state = slicer->stream->state;
    size_t length_before = slicer->slices.length;
    struct key_facts *pool = NULL;
    size_t pool_offset = 0;
    uint64_t counted = 0;
    for (size_t i = 0; i < slicer->key_count; i++) {
        struct timeline_rank from = rank_in_key(state, slicer->keys[i], start);
        struct timeline_rank to = rank_in_key(state, slicer->keys[i], end);
        struct slice slice = {&slicer->keys[i]->part,
                              slicer->facts[i],
                              label,
                              {from.low, to.high},
                              {start.position, end.position},
                              0};
        if (to.high <= from.low)
            continue;
        if (from.low == from.high && to.low == to.high) {
            counted += slice.population = to.high - from.low;
        } else if (pool) {
            key_facts_join(pool, slice.facts);
            slice.facts = pool;
        } else if ((pool = arena_alloc(slicer->judge.arena, 1, sizeof *pool))) {
            *pool = *slice.facts;
            slice.facts = pool;
            pool_offset = slicer->slices.length;
        } else {
            return false;
        }
        if (!add_slice(slicer, slice))
            return false;
    }
    uint64_t population = end.position - start.position;
    if (pool && counted <= population)
        ((struct slice *)(void *)(slicer->slices.data + pool_offset))->population =
            population - counted;
    if (pool ? counted <= population : counted == population)
        return true;
    /* The keys' times disagree with the whole's, so that only the whole can be trusted. */
    slicer->slices.length = length_before;
    return add_own(slicer, label, (riffle_range){start.position, end.position});
}

static bool add_period(struct slicer *slicer, const struct period *period, bool uses_keys) {
    const struct stream *stream = slicer->stream;
    uint64_t uncovered = uses_keys ? stream->state->covered_after : UINT64_MAX;
    uncovered = min_u64(max_u64(uncovered, period->start.position), period->end.position);
    return add_own(slicer, period->label, (riffle_range){period->start.position, uncovered}) &&
           (uncovered == period->end.position ||
            add_keys(slicer, period->label,
                     uncovered > period->start.position ? cut_after(stream, uncovered)
                                                        : period->start,
                     period->end));
}

static bool list_keys(struct slicer *slicer, struct arena *arena) {
    const struct map *keys = &slicer->stream->state->keys;
    struct map_entry **entries = arena_alloc(arena, keys->count, sizeof(struct map_entry *));
    slicer->keys = arena_alloc(arena, keys->count, sizeof(struct keyed_part *));
    slicer->facts = arena_alloc(arena, keys->count, sizeof(struct key_facts *));
    if (!entries || !slicer->keys || !slicer->facts)
        return false;
    map_list_sorted(keys, entries);
    for (size_t i = 0; i < keys->count; i++) {
        slicer->keys[i] = keyed_part_of(entries[i]);
        if (!(slicer->facts[i] = key_judge_ask(&slicer->judge, slicer->keys[i])))
            return false;
    }
    slicer->key_count = keys->count;
    return true;
}

bool slicer_open(struct slicer *slicer, const struct stream *stream, struct periods periods,
                 const struct query *query, struct arena *arena) {
    *slicer = (struct slicer){.stream = stream, .slices.allocator = arena->allocator};
    uint64_t after = stream->uses_keys && periods.count > 0
                         ? max_u64(periods.list->start.position, stream->state->covered_after)
                         : 0;
    return key_judge_open(&slicer->judge, stream, after, query, arena) &&
           (!stream->uses_keys || list_keys(slicer, arena));
}

void slicer_close(struct slicer *slicer) {
    buffer_free(&slicer->slices);
    key_judge_close(&slicer->judge);
}

bool slicer_cut(struct slicer *slicer, const struct period *period, bool uses_keys,
                struct slices *slices) {
    slicer->slices.length = 0;
    if (!add_period(slicer, period, uses_keys))
        return error_no_memory(slicer->judge.arena->error);
    *slices =
        (struct slices){(void *)slicer->slices.data, slicer->slices.length / sizeof *slices->list};
    return true;
}
