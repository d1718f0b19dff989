#include "daemon/contents/encoding.h"

#include "core/state.h"
#include "daemon/contents/producers.h"
#include "daemon/contents/text_codec.h"

static void encode_part(struct encoder *out, const struct part *part) {
    state_encode(part->core, out);
    timeline_save(&part->timeline, out);
}

void contents_encode(const struct contents *contents, struct encoder *out) {
    const struct spec *spec = &contents->spec;
    encode_u8(out, spec->seeded);
    encode_u64(out, spec->seed);
    encode_optional_text(out, spec->by);
    encode_u64(out, spec->max_keys);
    encode_optional_text(out, spec->weight);

    encode_u64(out, contents->unkeyed);
    encode_u64(out, contents->skipped);
    encode_u64(out, contents->position.next_offset);
    encode_u64(out, contents->position.whole_from);
    encode_u8(out, contents->position.from_start);
    producers_encode(&contents->producers, out);

    encode_u64(out, (uint64_t)clock_skew_ms(contents->env->clock));
    encode_part(out, &contents->whole);
    encode_u64(out, contents->keys.count);
    for (struct map_entry *entry = NULL; (entry = map_next(&contents->keys, entry));) {
        encode_text(out, entry->key);
        encode_part(out, &keyed_part_of(entry)->part);
    }
}

static riffle_status decode_field(struct contents *contents, bool is_weight, struct decoder *in) {
    if (!decode_flag(in))
        return RIFFLE_OK;
    struct span text = decode_text(in);
    return in->failed ? RIFFLE_DAMAGED : contents_set_field(contents, is_weight, text);
}

static riffle_status decode_settings(struct contents *contents, struct decoder *in) {
    contents->spec.seeded = decode_flag(in);
    contents->spec.seed = decode_u64(in);
    riffle_status status = decode_field(contents, false, in);
    contents->spec.max_keys = decode_u64(in);
    return status == RIFFLE_OK ? decode_field(contents, true, in) : status;
}

static riffle_status decode_counters(struct contents *contents, struct decoder *in) {
    contents->unkeyed = decode_u64(in);
    contents->skipped = decode_u64(in);
    contents->position.next_offset = decode_u64(in);
    contents->position.whole_from = decode_u64(in);
    contents->position.from_start = decode_flag(in);
    return producers_decode(&contents->producers, in);
}

/*
 * Times pass from the clock of the daemon that saved them to ours by way of the wall clock. Only
 * the newest is converted, and kept from the future. The rest move with it, so they stay apart.
 */
static void adopt_times(struct timeline *timeline, const struct clock *clock, int64_t skew_ms) {
    uint64_t saved_ms = timeline->marks[timeline->count - 1].last_ms;
    uint64_t wall_ms = clock_shift_ms(saved_ms, skew_ms);
    uint64_t own_ms = min_u64(clock_shift_ms(wall_ms, -clock_skew_ms(clock)), clock_now_ms(clock));
    timeline_rewind(timeline, own_ms);
    for (uint32_t i = 0; own_ms > saved_ms && i < timeline->count; i++) {
        timeline->marks[i].first_ms += own_ms - saved_ms;
        timeline->marks[i].last_ms += own_ms - saved_ms;
    }
}

static riffle_status decode_part(const struct contents *contents, struct part *part,
                                 int64_t skew_ms, riffle_config *config, struct decoder *in) {
    *config = contents_core_config(contents);
    riffle_status status = state_decode(in, config, &part->core);
    if (status == RIFFLE_OK)
        status = timeline_load(&part->timeline, in, riffle_get_stats(part->core).seen,
                               contents->env->allocator);
    if (status == RIFFLE_OK && part->timeline.count > 0)
        adopt_times(&part->timeline, contents->env->clock, skew_ms);
    return status;
}

static riffle_status decode_key(struct contents *contents, int64_t skew_ms, struct decoder *in) {
    struct span key = decode_text(in);
    if (in->failed || !key_is_valid(key) || map_find(&contents->keys, key) ||
        contents_keys_are_full(contents))
        return RIFFLE_DAMAGED;
    struct keyed_part *keyed = NULL;
    if (map_reserve(&contents->keys, contents->keys.count + 1))
        keyed = keyed_part_new(contents, key);
    if (!keyed)
        return RIFFLE_NO_MEMORY;
    map_add(&contents->keys, &keyed->entry);
    riffle_config config;
    riffle_status status = decode_part(contents, &keyed->part, skew_ms, &config, in);
    keyed_part_count(contents, keyed);
    const struct spec *spec = &contents->spec;
    decoder_require(in, config.kind == spec->kind && config.size == spec->size &&
                            config.window == spec->window);
    return status;
}

static riffle_status decode_parts(struct contents *contents, struct decoder *in) {
    int64_t skew_ms = (int64_t)decode_u64(in);
    riffle_config config;
    riffle_status status = decode_part(contents, &contents->whole, skew_ms, &config, in);
    contents->spec.kind = config.kind;
    contents->spec.size = config.size;
    contents->spec.window = config.window;
    contents->seed = config.seed;
    for (uint64_t left = decode_count(in, sizeof(uint32_t)); left > 0 && status == RIFFLE_OK;
         left--)
        status = decode_key(contents, skew_ms, in);
    return status;
}

riffle_status contents_decode(struct contents *contents, struct decoder *in) {
    riffle_status status = decode_settings(contents, in);
    if (status == RIFFLE_OK)
        status = decode_counters(contents, in);
    if (status == RIFFLE_OK)
        status = decode_parts(contents, in);
    if (status != RIFFLE_OK)
        return status;
    const struct spec *spec = &contents->spec;
    bool agrees = (spec->kind == RIFFLE_WEIGHTED) == (spec->weight != NULL) &&
                  (spec->max_keys > 0) == (spec->by != NULL) &&
                  contents->position.whole_from <= contents_stats(contents).seen;
    return decoder_require(in, agrees) ? RIFFLE_OK : RIFFLE_DAMAGED;
}
