#include "daemon/answers/draw.h"

#include "core/weighted/weighted.h"
#include "proto/reply/picks.h"

/* One moment for all the parts of a sampler. */
struct drawing {
    const struct contents *contents;
    const struct question *question;
    struct arena *arena;
    uint64_t now_ms;
    int64_t skew_ms;
};

static void find_window(struct draw *draw, const struct part *part, const struct drawing *drawing) {
    const struct request *request = drawing->question->request;
    draw->seen = riffle_get_stats(part->core).seen;
    if (request->last_ms == 0) {
        draw->population = riffle_population(part->core, request->w);
        return;
    }
    struct timeline_window window =
        timeline_last(&part->timeline, drawing->now_ms, request->last_ms, draw->seen,
                      drawing->contents->spec.window);
    draw->population = window.w;
    draw->since_ms = clock_shift_ms(window.since_ms, drawing->skew_ms);
    draw->truncated = window.truncated;
}

static bool draw_part(struct draw *draw, const struct part *part, const struct drawing *drawing) {
    const struct question *question = drawing->question;
    const struct spec *spec = &drawing->contents->spec;
    find_window(draw, part, drawing);
    riffle_query query = {.q = question->replace ? question->depth
                                                 : min_u64(question->depth, draw->population),
                          .w = spec_takes_any_w(spec) ? draw->population : 0,
                          .replace = question->replace,
                          .seed = question->seed};
    if (query.q == 0 || draw->population == 0)
        return true;
    draw->picks = arena_alloc(drawing->arena, query.q, sizeof *draw->picks);
    if (spec->weight)
        draw->ranks = arena_alloc(drawing->arena, query.q, sizeof *draw->ranks);
    if (!draw->picks || (spec->weight && !draw->ranks))
        return false;
    uint64_t count = 0;
    riffle_status status =
        spec->weight ? weighted_sample(part->core, &query, draw->picks, draw->ranks, &count)
                     : riffle_sample(part->core, &query, draw->picks, &count);
    draw->count = count;
    return status == RIFFLE_OK || error_no_memory(drawing->arena->error);
}

static bool draw_keys(struct draws *draws, const struct drawing *drawing) {
    const struct map *keys = &drawing->contents->keys;
    const struct request *request = drawing->question->request;
    struct map_entry *only = map_find(keys, buffer_span(&request->key));
    struct map_entry **entries = &only;
    draws->count = only != NULL;
    if (request->per_key) {
        draws->count = keys->count;
        entries = arena_alloc(drawing->arena, keys->count, sizeof(struct map_entry *));
        if (!entries)
            return false;
        map_list(keys, entries);
        map_sort(entries, keys->count);
    }
    draws->list = arena_alloc_zeroed(drawing->arena, draws->count, sizeof *draws->list);
    for (size_t i = 0; draws->list && i < draws->count; i++) {
        draws->list[i].key = entries[i]->key;
        if (!draw_part(&draws->list[i], &keyed_part_of(entries[i])->part, drawing))
            return false;
    }
    return draws->list != NULL;
}

bool draws_make(struct draws *draws, const struct contents *contents,
                const struct question *question, struct arena *arena) {
    const struct request *request = question->request;
    struct drawing drawing = {contents, question, arena, 0, 0};
    if (request->last_ms > 0) {
        drawing.now_ms = clock_now_ms(contents->env->clock);
        drawing.skew_ms = clock_skew_ms(contents->env->clock);
    }
    *draws = (struct draws){.unkeyed = contents->unkeyed,
                            .keys_overflowed =
                                contents->unkeyed > 0 && contents_keys_are_full(contents)};
    if (request->per_key || request_has(request, FIELD_KEY))
        return draw_keys(draws, &drawing);
    draws->count = 1;
    draws->list = arena_alloc_zeroed(arena, 1, sizeof *draws->list);
    return draws->list && draw_part(draws->list, &contents->whole, &drawing);
}

static bool copy_picks(struct draw *draw, struct arena *arena) {
    char *next = arena_alloc(arena, picks_bytes(draw->picks, draw->count), 1);
    for (size_t i = 0; next && i < draw->count; i++) {
        riffle_item *item = &draw->picks[i].item;
        if (item->length > 0)
            memcpy(next, item->data, item->length);
        item->data = next;
        next += item->length;
    }
    return next != NULL;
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
    for (struct draw *draw = draws->list; draw < draws->list + draws->count; draw++) {
        draw->key.data = arena_copy_text(arena, draw->key);
        if (!draw->key.data || !(draw->count > draw->population ? copy_each_item_once(draw, arena)
                                                                : copy_picks(draw, arena)))
            return false;
    }
    return true;
}
