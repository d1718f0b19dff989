#include "daemon/query/draw.h"

#include "core/copy.h"
#include "core/query.h"
#include "proto/reply/picks.h"

enum {
    PICKS_PER_BLOCK = 4096,
    PREFETCH_DISTANCE = 16,
};

/* What the draws from all parts of a sampler share, such as the time. */
struct drawing {
    const struct sampler_state *state;
    const struct query *query;
    struct arena *arena;
    struct query_env env;
    uint64_t now_ms;
    int64_t skew_ms;
};

static void find_window(struct draw *draw, const struct part *part, const struct drawing *drawing) {
    const struct query_fields *fields = drawing->query->fields;
    draw->seen = riffle_get_stats(part->core).seen;
    if (fields->last_ms == 0) {
        draw->population = riffle_population(part->core, fields->w);
        return;
    }
    struct timeline_window window = timeline_last(&part->timeline, drawing->now_ms, fields->last_ms,
                                                  draw->seen, drawing->state->spec.window);
    draw->population = window.w;
    draw->since_ms = clock_shift_ms(window.since_ms, drawing->skew_ms);
    draw->truncated = window.truncated;
    uint64_t oldest_ms =
        timeline_oldest_ms(&part->timeline, draw->seen, state_window(drawing->state));
    if (oldest_ms > 0) {
        draw->oldest_ms = clock_shift_ms(oldest_ms, drawing->skew_ms);
        draw->newest_ms = clock_shift_ms(timeline_newest_ms(&part->timeline), drawing->skew_ms);
    }
}

/* A key's `w` items go further back than the whole's, so for a key the answer errs towards yes. */
static bool reaches_drops(const struct drawing *drawing) {
    const struct sampler_state *state = drawing->state;
    const struct query_fields *fields = drawing->query->fields;
    if (fields->last_ms > 0) {
        struct draw whole = {0};
        find_window(&whole, &state->whole, drawing);
        return state->drops.last_ms >= whole.since_ms ||
               (whole.truncated && query_is_keyed(drawing->query));
    }
    uint64_t unbroken = riffle_get_stats(state->whole.core).seen - state->drops.last_seen;
    return query_is_keyed(drawing->query) ||
           (fields->w > 0 ? fields->w : state_window(state)) > unbroken;
}

static bool draw_part(struct draw *draw, const struct part *part, const struct drawing *drawing) {
    const struct query *query = drawing->query;
    const struct spec *spec = &drawing->state->spec;
    find_window(draw, part, drawing);
    riffle_query asked = {.q = query->replace ? query->depth
                                              : min_u64(query->depth, draw->population),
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
        query_sample(part->core, &asked, &drawing->env, draw->picks, draw->ranks, &count);
    draw->count = count;
    return status == RIFFLE_OK || error_no_memory(drawing->arena->error);
}

static bool draw_keys(struct draws *draws, const struct drawing *drawing) {
    const struct map *keys = &drawing->state->keys;
    const struct query_fields *fields = drawing->query->fields;
    struct map_entry *only = map_find(keys, buffer_span(&fields->key));
    struct map_entry **entries = &only;
    draws->count = only != NULL;
    if (fields->per_key) {
        draws->count = keys->count;
        entries = arena_alloc(drawing->arena, keys->count, sizeof(struct map_entry *));
        if (!entries)
            return false;
        map_list_sorted(keys, entries);
    }
    draws->list = arena_alloc_zeroed(drawing->arena, draws->count, sizeof *draws->list);
    for (size_t i = 0; draws->list && i < draws->count; i++) {
        draws->list[i].key = entries[i]->key;
        if (!interrupt_check(drawing->query->interrupt, drawing->arena->error) ||
            !draw_part(&draws->list[i], &keyed_part_of(entries[i])->part, drawing))
            return false;
    }
    return draws->list != NULL;
}

bool draws_make(struct draws *draws, const struct sampler_state *state, const struct query *query,
                const riffle_workers *workers, struct arena *arena) {
    const struct query_fields *fields = query->fields;
    struct drawing drawing = {state, query, arena, {arena->allocator, workers}, 0, 0};
    if (fields->last_ms > 0) {
        drawing.now_ms = state_now_ms(state);
        drawing.skew_ms = state_skew_ms(state);
    }
    *draws = (struct draws){.unkeyed = state->unkeyed,
                            .keys_overflowed = state->unkeyed > 0 && state_keys_are_full(state),
                            .columns = state_columns(state)};
    if (state->drops.count > 0 && reaches_drops(&drawing))
        draws->dropped = state->drops.count;
    if (query_is_keyed(query))
        return draw_keys(draws, &drawing);
    draws->count = 1;
    draws->list = arena_alloc_zeroed(arena, 1, sizeof *draws->list);
    return draws->list && draw_part(draws->list, &state->whole, &drawing);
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
