#include "daemon/query/draw.h"

#include "core/copy.h"
#include "core/query.h"
#include "daemon/query/scan/gather.h"
#include "daemon/sampler/keys.h"
#include "proto/reply/picks.h"

enum {
    PICKS_PER_BLOCK = 4096,
    PREFETCH_DISTANCE = 16,
    DOMAIN_SCAN = 0x7363616e,
};

/* What the draws from all parts of a sampler share, such as the time. */
struct drawing {
    const struct query *query;
    struct arena *arena;
    struct query_env env;
    struct stream whole;
    struct rng rng; /* for a scan */
};

static void describe(struct draw *draw, const struct stream *stream, const struct range *range) {
    const struct timeline *timeline = &stream->part->timeline;
    draw->seen = riffle_get_stats(stream->part->core).seen;
    draw->population = range_population(range);
    draw->since_ms = range->since_ms;
    draw->until_ms = range->until_ms;
    draw->truncated = range->truncated;
    if (range->since_ms == 0 && range->until_ms == 0)
        return;
    uint64_t oldest_ms = timeline_oldest_ms(timeline, draw->seen, state_window(stream->state));
    if (oldest_ms > 0) {
        draw->oldest_ms = clock_shift_ms(oldest_ms, stream->skew_ms);
        draw->newest_ms = clock_shift_ms(timeline_newest_ms(timeline), stream->skew_ms);
    }
}

/* A key's `w` items go further back than the whole's, so for a key the answer errs towards yes. */
static bool reaches_drops(const struct drawing *drawing) {
    const struct sampler_state *state = drawing->whole.state;
    const struct query *query = drawing->query;
    if (query->op == OP_COMPARE)
        return true;
    if (query_has_since(query)) {
        struct range range = range_find(&drawing->whole, query);
        return state->drops.last_ms >= range.since_ms || (range.truncated && query_is_keyed(query));
    }
    uint64_t unbroken = riffle_get_stats(state->whole.core).seen - state->drops.last_seen;
    return query_is_keyed(query) ||
           (query->fields->w > 0 ? query->fields->w : state_window(state)) > unbroken;
}

/* The range ends now. Under a budget, a key's size may be below the query's depth. */
static bool draw_picks(struct draw *draw, const struct stream *stream,
                       const struct drawing *drawing) {
    const struct query *query = drawing->query;
    const struct spec *spec = &stream->state->spec;
    uint64_t depth = min_u64(query->depth, riffle_get_size(stream->part->core));
    riffle_query asked = {.q = query->replace ? depth : min_u64(depth, draw->population),
                          .w = spec_takes_any_w(spec) ? draw->population : 0,
                          .replace = query->replace,
                          .seed = query->seed};
    if (asked.q == 0 || draw->population == 0)
        return true;
    draw->picks = arena_alloc(drawing->arena, asked.q, sizeof *draw->picks);
    if (spec->weight)
        draw->ranks = arena_alloc(drawing->arena, asked.q, sizeof *draw->ranks);
    if (!draw->picks || (spec->weight && !draw->ranks))
        return false;
    uint64_t count = 0;
    riffle_status status =
        query_sample(stream->part->core, &asked, &drawing->env, draw->picks, draw->ranks, &count);
    draw->count = count;
    for (size_t i = 0; stream->keyed && i < count; i++)
        keyed_item_unwrap(&draw->picks[i].item);
    return status == RIFFLE_OK || error_no_memory(drawing->arena->error);
}

static bool draw_stream(struct draw *draw, const struct stream *stream, struct drawing *drawing) {
    const struct query *query = drawing->query;
    struct range range = range_find(stream, query);
    describe(draw, stream, &range);
    if (query->op == OP_COMPARE)
        draw->truncated |= range_find_baseline(stream, query->fields).truncated;
    return draw_picks(draw, stream, drawing) &&
           (!query->scans || gather(draw, stream, &range, query, &drawing->rng, drawing->arena));
}

static bool draw_keys(struct draws *draws, struct drawing *drawing) {
    const struct map *keys = &drawing->whole.state->keys;
    const struct query_fields *fields = drawing->query->fields;
    struct map_entry *only = map_find(keys, buffer_span(&fields->key));
    struct map_entry **entries = &only;
    size_t count = only != NULL;
    if (fields->per_key) {
        count = keys->count;
        entries = arena_alloc(drawing->arena, keys->count, sizeof(struct map_entry *));
        if (!entries)
            return false;
        map_list_sorted(keys, entries);
    }
    draws->list = arena_alloc_zeroed(drawing->arena, count, sizeof *draws->list);
    for (size_t i = 0; draws->list && i < count; i++) {
        struct stream stream = stream_of_key(&drawing->whole, keyed_part_of(entries[i]));
        if (keyed_part_is_hidden(stream.keyed))
            continue;
        struct draw *draw = &draws->list[draws->count++];
        draw->key = entries[i]->key;
        if (!interrupt_check(drawing->query->interrupt, drawing->arena->error) ||
            !draw_stream(draw, &stream, drawing))
            return false;
    }
    return draws->list != NULL;
}

bool draws_make(struct draws *draws, const struct sampler_state *state, size_t shard,
                const struct query *query, const riffle_workers *workers, struct arena *arena) {
    struct drawing drawing = {
        query, arena, {arena->allocator, workers}, .whole = stream_of(state, query)};
    if (query->scans)
        drawing.rng = rng_keyed(&query->seed, DOMAIN_SCAN, shard, 0, 0);
    *draws = (struct draws){.unkeyed = state->unkeyed,
                            .keys_overflowed = state_has_refused_keys(state),
                            .columns = state_columns(state)};
    if (state->drops.count > 0 && reaches_drops(&drawing))
        draws->dropped = state->drops.count;
    if (query_is_keyed(query))
        return draw_keys(draws, &drawing);
    draws->count = 1;
    draws->list = arena_alloc_zeroed(arena, 1, sizeof *draws->list);
    return draws->list && draw_stream(draws->list, &drawing.whole, &drawing);
}

/* Picks lie all over memory, so it fetches ahead. Small blocks reuse resident pages. */
static bool copy_picks(struct draw *draw, struct arena *arena) {
    char *next = NULL;
    for (size_t i = 0; i < draw->count; i++) {
        if (i % PICKS_PER_BLOCK == 0 &&
            !(next = arena_alloc(
                  arena, picks_bytes(draw->picks + i, min_u64(draw->count - i, PICKS_PER_BLOCK)),
                  1)))
            return false;
        prefetch_item(draw->picks[min_u64(i + PREFETCH_DISTANCE, draw->count - 1)].item);
        riffle_item *item = &draw->picks[i].item;
        if (item->length > 0)
            memcpy(next, item->data, item->length);
        item->data = next;
        next += item->length;
    }
    return true;
}

/* With more picks than items, a copy for each could take `size` times what the sampler holds. */
static bool copy_each_item_once(struct draw *draw, struct arena *arena) {
    const char **copies = arena_alloc_zeroed(arena, draw->population, sizeof *copies);
    for (size_t i = 0; copies && i < draw->count; i++) {
        riffle_item *item = &draw->picks[i].item;
        const char **copy = &copies[draw->seen - draw->picks[i].position];
        if (!*copy && !(*copy = arena_copy_text(arena, (struct span){item->data, item->length})))
            return false;
        item->data = *copy;
    }
    return copies != NULL;
}

bool draws_detach(struct draws *draws, struct arena *arena) {
    if (draws->columns && !(draws->columns = arena_copy_text(arena, span_of(draws->columns))))
        return false;
    for (struct draw *draw = draws->list; draw < draws->list + draws->count; draw++) {
        draw->key.data = arena_copy_text(arena, draw->key);
        if (!draw->key.data || !(draw->count > draw->population ? copy_each_item_once(draw, arena)
                                                                : copy_picks(draw, arena)))
            return false;
    }
    return true;
}
