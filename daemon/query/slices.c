#include "daemon/query/slices.h"

#include "daemon/sampler/keys.h"

struct slicing {
    const struct stream *stream;
    struct buffer slices;
    struct key_judge judge;
    const struct keyed_part **keys; /* in order, so that a seeded answer is always the same */
    const struct key_facts **facts; /* of each of those */
    size_t key_count;
};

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

static struct slice *add_slice(struct slicing *slicing, struct slice slice) {
    struct buffer *slices = &slicing->slices;
    buffer_add(slices, &slice, sizeof slice);
    return slices->failed ? NULL : (struct slice *)(void *)(slices->data + slices->length) - 1;
}

static bool add_own(struct slicing *slicing, uint64_t label, riffle_range positions) {
    if (positions.after == positions.last)
        return true;
    const struct key_facts *facts = key_judge_ask(&slicing->judge, slicing->stream->keyed);
    return facts &&
           add_slice(slicing, (struct slice){slicing->stream->part, facts, label, positions,
                                             .population = positions.last - positions.after});
}

static bool add_keys(struct slicing *slicing, uint64_t label, struct cut start, struct cut end) {
    const struct sampler_state *state = slicing->stream->state;
    size_t length_before = slicing->slices.length;
    struct key_facts *pool = NULL;
    size_t pool_offset = 0;
    uint64_t counted = 0;
    for (size_t i = 0; i < slicing->key_count; i++) {
        struct timeline_rank from = rank_in_key(state, slicing->keys[i], start);
        struct timeline_rank to = rank_in_key(state, slicing->keys[i], end);
        struct slice slice = {&slicing->keys[i]->part,
                              slicing->facts[i],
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
        } else if ((pool = arena_alloc(slicing->judge.arena, 1, sizeof *pool))) {
            *pool = *slice.facts;
            slice.facts = pool;
            pool_offset = slicing->slices.length;
        } else {
            return false;
        }
        if (!add_slice(slicing, slice))
            return false;
    }
    uint64_t population = end.position - start.position;
    if (pool && counted <= population)
        ((struct slice *)(void *)(slicing->slices.data + pool_offset))->population =
            population - counted;
    if (pool ? counted <= population : counted == population)
        return true;
    /* The keys' times disagree with the whole's, so that only the whole can be trusted. */
    slicing->slices.length = length_before;
    return add_own(slicing, label, (riffle_range){start.position, end.position});
}

static bool add_period(struct slicing *slicing, const struct period *period) {
    const struct stream *stream = slicing->stream;
    uint64_t uncovered = stream->uses_keys ? stream->state->covered_after : UINT64_MAX;
    uncovered = min_u64(max_u64(uncovered, period->start.position), period->end.position);
    return add_own(slicing, period->label, (riffle_range){period->start.position, uncovered}) &&
           (uncovered == period->end.position ||
            add_keys(slicing, period->label,
                     uncovered > period->start.position ? cut_after(stream, uncovered)
                                                        : period->start,
                     period->end));
}

static bool list_keys(struct slicing *slicing, struct arena *arena) {
    const struct map *keys = &slicing->stream->state->keys;
    struct map_entry **entries = arena_alloc(arena, keys->count, sizeof(struct map_entry *));
    slicing->keys = arena_alloc(arena, keys->count, sizeof(struct keyed_part *));
    slicing->facts = arena_alloc(arena, keys->count, sizeof(struct key_facts *));
    if (!entries || !slicing->keys || !slicing->facts)
        return false;
    map_list_sorted(keys, entries);
    for (size_t i = 0; i < keys->count; i++) {
        slicing->keys[i] = keyed_part_of(entries[i]);
        if (!(slicing->facts[i] = key_judge_ask(&slicing->judge, slicing->keys[i])))
            return false;
    }
    slicing->key_count = keys->count;
    return true;
}

bool slices_find(struct slices *slices, const struct stream *stream, struct periods periods,
                 const struct query *query, struct arena *arena) {
    struct slicing slicing = {.stream = stream, .slices.allocator = arena->allocator};
    uint64_t after = stream->uses_keys && periods.count > 0
                         ? max_u64(periods.list->start.position, stream->state->covered_after)
                         : 0;
    bool found = key_judge_open(&slicing.judge, stream->state, after, query, arena) &&
                 (!stream->uses_keys || list_keys(&slicing, arena));
    for (size_t i = 0; found && i < periods.count; i++)
        found = interrupt_check(query->interrupt, arena->error) &&
                add_period(&slicing, &periods.list[i]);
    slices->count = slicing.slices.length / sizeof *slices->list;
    slices->list = found ? (void *)arena_copy_text(arena, buffer_span(&slicing.slices)) : NULL;
    buffer_free(&slicing.slices);
    key_judge_close(&slicing.judge);
    return slices->list || error_no_memory(arena->error);
}
