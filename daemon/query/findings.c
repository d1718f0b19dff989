#include "daemon/query/findings.h"

#include "core/random/variates.h"
#include "proto/json/scan.h"
#include "proto/json/write.h"

#include <math.h>

enum {
    MIN_PICK_BYTES = 8 + ENCODED_ITEM_MIN_BYTES
};

uint64_t findings_absent_fields(const struct findings *findings, const struct query *query) {
    size_t count = 0;
    if (query->filter)
        filter_fields(query->filter, &count);
    return ((UINT64_C(1) << count) - 1) & ~findings->filter_fields;
}

struct span group_write(struct buffer *out, const struct span *values, size_t count) {
    if (count == 0)
        return span_of("[]");
    out->length = 0;
    for (size_t i = 0; i < count; i++) {
        buffer_add_text(out, i == 0 ? "[" : ",");
        if (values[i].data)
            json_write_string(out, values[i]);
        else
            buffer_add_text(out, "null");
    }
    buffer_add_text(out, "]");
    return buffer_span(out);
}

/* Adding */

static uint64_t thin_count(uint64_t count, double chance, struct rng *rng) {
    uint64_t one = UINT64_C(1) << 53;
    return chance >= 1
               ? count
               : binomial_draw(rng, (struct coin){count, (uint64_t)(chance * (double)one), one});
}

/* The items are in random order, so the first that many are a fair choice of them. */
static struct thinned_sample thin(struct thinned_sample sample, double weight, struct rng *rng) {
    double chance = weight > 0 ? sample.weight / weight : 1;
    uint64_t matched = thin_count(sample.matched, chance, rng);
    return (struct thinned_sample){
        matched + thin_count(sample.examined - sample.matched, chance, rng), matched, weight};
}

/* Both samples have one weight, and have sent as many of their items as the answer could use. */
static bool merge_items(struct findings *sum, struct held_items more, uint64_t more_matched,
                        const char *source, const struct query *query, struct rng *rng,
                        struct arena *arena) {
    struct held_items sides[] = {sum->items, more};
    uint64_t left[] = {sum->sample.matched, more_matched};
    size_t count = min_u64(left[0] + left[1], query_max_items(query));
    if (more.count < min_u64(more_matched, count))
        return error_set(arena->error, ERROR_UNAVAILABLE, "%s offers fewer items than it found",
                         source);
    sum->items = (struct held_items){arena_alloc(arena, count, sizeof *more.list), count};
    for (size_t i = 0; sum->items.list && i < count; i++) {
        bool side = left[0] == 0;
        if (left[0] > 0 && left[1] > 0)
            side = query->op == OP_SEARCH ? sides[1].list->time_ms > sides[0].list->time_ms
                                          : rng_below(rng, left[0] + left[1]) >= left[0];
        left[side]--;
        sum->items.list[i] = *sides[side].list++;
        if (side)
            sum->items.list[i].source = source;
    }
    return sum->items.list != NULL;
}

static bool add_table(struct table *sum, const struct table *more, struct arena *arena) {
    for (const struct table_cell *cell = more->first; cell; cell = cell->next)
        if (!table_add(sum, cell->key, cell, arena))
            return false;
    return true;
}

bool findings_add(struct findings *sum, const struct findings *more, const char *source,
                  const struct query *query, struct rng *rng, struct arena *arena) {
    sum->evidence += more->evidence;
    sum->found += more->found;
    sum->filter_fields |= more->filter_fields;
    sum->max_weight = fmax(sum->max_weight, more->max_weight);
    sum->baseline_max_weight = fmax(sum->baseline_max_weight, more->baseline_max_weight);
    sum->first_ms = earliest_known_ms(sum->first_ms, more->first_ms);
    sum->last_ms = max_u64(sum->last_ms, more->last_ms);
    sum->cut_ms = max_u64(sum->cut_ms, more->cut_ms);
    sum->every_ms = max_u64(sum->every_ms, more->every_ms);
    sum->blur_ms = max_u64(sum->blur_ms, more->blur_ms);
    if (more->example_count > sum->example_count) {
        sum->examples = more->examples;
        sum->example_count = more->example_count;
    }

    double weight = fmax(sum->sample.weight, more->sample.weight);
    struct thinned_sample added = thin(more->sample, weight, rng);
    sum->sample = thin(sum->sample, weight, rng);
    if (!merge_items(sum, more->items, added.matched, source, query, rng, arena))
        return false;
    sum->sample.examined += added.examined;
    sum->sample.matched += added.matched;
    return add_table(&sum->periods, &more->periods, arena) &&
           add_table(&sum->strata, &more->strata, arena) &&
           add_table(&sum->values, &more->values, arena);
}

/* Between daemons */

void pick_encode(struct encoder *out, riffle_pick pick) {
    encode_u64(out, pick.position);
    encode_item(out, pick.item);
}

riffle_pick pick_decode(struct decoder *in) {
    riffle_pick pick = {.position = decode_u64(in)};
    riffle_item item = pick.item = decode_item(in);
    decoder_require(
        in, item.tag < ITEM_FORMAT_COUNT &&
                (item.tag != ITEM_JSON || json_is_valid((struct span){item.data, item.length})));
    return pick;
}

void findings_encode(const struct findings *findings, struct encoder *out) {
    encode_u64(out, findings->evidence);
    encode_u64(out, findings->found);
    encode_u64(out, findings->filter_fields);
    encode_double(out, findings->max_weight);
    encode_double(out, findings->baseline_max_weight);
    encode_u64(out, findings->sample.examined);
    encode_u64(out, findings->sample.matched);
    encode_double(out, findings->sample.weight);
    encode_u64(out, findings->first_ms);
    encode_u64(out, findings->last_ms);
    encode_u64(out, findings->cut_ms);
    encode_u64(out, findings->every_ms);
    encode_u64(out, findings->blur_ms);
    table_encode(&findings->periods, out);
    table_encode(&findings->strata, out);
    table_encode(&findings->values, out);
    encode_u64(out, findings->items.count);
    for (size_t i = 0; i < findings->items.count; i++) {
        pick_encode(out, findings->items.list[i].pick);
        encode_double(out, findings->items.list[i].weight);
        encode_u64(out, findings->items.list[i].time_ms);
    }
    encode_u64(out, findings->example_count);
    for (size_t i = 0; i < findings->example_count; i++)
        pick_encode(out, findings->examples[i]);
}

static void decode_items(struct findings *findings, struct decoder *in, struct arena *arena) {
    struct held_items *items = &findings->items;
    items->count = decode_count(in, MIN_PICK_BYTES);
    items->list = arena_alloc_zeroed(arena, items->count, sizeof *items->list);
    decoder_require(in, items->list != NULL);
    for (size_t i = 0; items->list && i < items->count; i++) {
        items->list[i].pick = pick_decode(in);
        items->list[i].weight = decode_double(in);
        items->list[i].time_ms = decode_u64(in);
    }
    findings->example_count = decode_count(in, MIN_PICK_BYTES);
    findings->examples = arena_alloc(arena, findings->example_count, sizeof *findings->examples);
    decoder_require(in, findings->examples != NULL);
    for (size_t i = 0; findings->examples && i < findings->example_count; i++)
        findings->examples[i] = pick_decode(in);
}

void findings_decode(struct findings *findings, struct decoder *in, struct arena *arena) {
    struct thinned_sample *sample = &findings->sample;
    findings->evidence = decode_u64(in);
    findings->found = decode_u64(in);
    findings->filter_fields = decode_u64(in);
    findings->max_weight = decode_double(in);
    findings->baseline_max_weight = decode_double(in);
    sample->examined = decode_u64(in);
    sample->matched = decode_u64(in);
    sample->weight = decode_double(in);
    findings->first_ms = decode_u64(in);
    findings->last_ms = decode_u64(in);
    findings->cut_ms = decode_u64(in);
    findings->every_ms = decode_u64(in);
    findings->blur_ms = decode_u64(in);
    decoder_require(
        in, sample->matched <= sample->examined && sample->examined <= RIFFLE_MAX_WINDOW &&
                sample->weight >= 0 &&
                max_u64(findings->every_ms, max_u64(findings->first_ms, findings->last_ms)) <=
                    RIFFLE_MAX_WINDOW);
    table_decode(&findings->periods, in, arena);
    table_decode(&findings->strata, in, arena);
    table_decode(&findings->values, in, arena);
    decode_items(findings, in, arena);
}
