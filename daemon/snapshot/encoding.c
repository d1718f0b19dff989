#include "daemon/snapshot/encoding.h"

#include "core/state.h"
#include "daemon/sampler/producers.h"

/* Format 1 has no fields for these numbers of a Kafka partition, and saves them as producers.
 */
#define FIRST_OFFSET "first-offset"
#define LAST_DIGEST "last-digest"

static bool is_partition(const struct sampler_state *state) {
    return state->log.end.next_offset > 0 || state->log.from_start;
}

static void encode_producer(struct encoder *out, struct span name, uint64_t seq) {
    encode_text(out, name);
    encode_u64(out, seq);
}

static void encode_producers(struct encoder *out, const struct sampler_state *state) {
    encode_u64(out, state->producers.count + (is_partition(state) ? 2 : 0));
    for (struct map_entry *entry = NULL; (entry = map_next(&state->producers, entry));)
        encode_producer(out, entry->key, producer_of(entry)->seq);
    if (is_partition(state)) {
        encode_producer(out, span_of(FIRST_OFFSET), state->log.first_offset);
        encode_producer(out, span_of(LAST_DIGEST), state->log.end.last_digest);
    }
}

static void encode_part(struct encoder *out, const struct part *part) {
    state_encode(part->core, out);
    timeline_save(&part->timeline, out);
}

void snapshot_encode_body(const struct sampler_state *state, struct encoder *out) {
    const struct spec *spec = &state->spec;
    encode_u8(out, spec->seeded);
    encode_u64(out, spec->seed);
    encode_optional_text(out, spec->by);
    encode_u64(out, spec->max_keys);
    encode_optional_text(out, spec->weight);

    encode_u64(out, state->unkeyed);
    encode_u64(out, state->skipped);
    encode_u64(out, state->log.end.next_offset);
    encode_u64(out, state->log.whole_from);
    encode_u8(out, state->log.from_start);
    encode_producers(out, state);

    encode_u64(out, (uint64_t)clock_skew_ms(state->env->clock));
    encode_part(out, &state->whole);
    encode_u64(out, state->keys.count);
    for (struct map_entry *entry = NULL; (entry = map_next(&state->keys, entry));) {
        encode_text(out, entry->key);
        encode_part(out, &keyed_part_of(entry)->part);
    }
}

static riffle_status decode_field(struct sampler_state *state, bool is_weight, struct decoder *in) {
    if (!decode_flag(in))
        return RIFFLE_OK;
    struct span text = decode_text(in);
    return in->failed ? RIFFLE_DAMAGED : state_set_field(state, is_weight, text);
}

static riffle_status decode_settings(struct sampler_state *state, struct decoder *in) {
    state->spec.seeded = decode_flag(in);
    state->spec.seed = decode_u64(in);
    riffle_status status = decode_field(state, false, in);
    state->spec.max_keys = decode_u64(in);
    return status == RIFFLE_OK ? decode_field(state, true, in) : status;
}

static riffle_status decode_producers(struct sampler_state *state, struct decoder *in) {
    for (uint64_t left = decode_count(in, sizeof(uint64_t)); left > 0; left--) {
        struct span name = decode_text(in);
        uint64_t seq = decode_u64(in);
        if (!decoder_require(in, name_is_valid(name) && !map_find(&state->producers, name)))
            break;
        if (is_partition(state) && span_is(name, FIRST_OFFSET))
            state->log.first_offset = seq;
        else if (is_partition(state) && span_is(name, LAST_DIGEST))
            state->log.end.last_digest = seq;
        else if (!producers_set(&state->producers, name, seq))
            return RIFFLE_NO_MEMORY;
    }
    return in->failed ? RIFFLE_DAMAGED : RIFFLE_OK;
}

static riffle_status decode_counters(struct sampler_state *state, struct decoder *in) {
    state->unkeyed = decode_u64(in);
    state->skipped = decode_u64(in);
    state->log.end.next_offset = decode_u64(in);
    state->log.whole_from = decode_u64(in);
    state->log.from_start = decode_flag(in);
    return decode_producers(state, in);
}

/*
 * Converts times from the clock of the daemon that saved them to ours, by way of the wall clock.
 * The newest is capped at now, and the others move by the same amount, so that their spacing is
 * kept.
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

static riffle_status decode_part(const struct sampler_state *state, struct part *part,
                                 int64_t skew_ms, riffle_config *config, struct decoder *in) {
    *config = state_core_config(state);
    riffle_status status = state_decode(in, config, &part->core);
    if (status == RIFFLE_OK)
        status =
            timeline_load(&part->timeline, in, riffle_get_stats(part->core).seen, state->allocator);
    if (status == RIFFLE_OK && part->timeline.count > 0)
        adopt_times(&part->timeline, state->env->clock, skew_ms);
    return status;
}

static riffle_status decode_key(struct sampler_state *state, int64_t skew_ms, struct decoder *in) {
    struct span key = decode_text(in);
    if (in->failed || !key_is_valid(key) || map_find(&state->keys, key) ||
        state_keys_are_full(state))
        return RIFFLE_DAMAGED;
    struct keyed_part *keyed = NULL;
    if (map_reserve(&state->keys, state->keys.count + 1))
        keyed = keyed_part_new(state, key);
    if (!keyed)
        return RIFFLE_NO_MEMORY;
    map_add(&state->keys, &keyed->entry);
    riffle_config config;
    riffle_status status = decode_part(state, &keyed->part, skew_ms, &config, in);
    keyed_part_count(state, keyed);
    const struct spec *spec = &state->spec;
    decoder_require(in, config.kind == spec->kind && config.size == spec->size &&
                            config.window == spec->window);
    return status;
}

static riffle_status decode_parts(struct sampler_state *state, struct decoder *in) {
    int64_t skew_ms = (int64_t)decode_u64(in);
    riffle_config config;
    riffle_status status = decode_part(state, &state->whole, skew_ms, &config, in);
    state->spec.kind = config.kind;
    state->spec.size = config.size;
    state->spec.window = config.window;
    state->seed = config.seed;
    for (uint64_t left = decode_count(in, sizeof(uint32_t)); left > 0 && status == RIFFLE_OK;
         left--)
        status = decode_key(state, skew_ms, in);
    return status;
}

riffle_status snapshot_decode_body(struct sampler_state *state, struct decoder *in) {
    riffle_status status = decode_settings(state, in);
    if (status == RIFFLE_OK)
        status = decode_counters(state, in);
    if (status == RIFFLE_OK)
        status = decode_parts(state, in);
    if (status != RIFFLE_OK)
        return status;
    const struct spec *spec = &state->spec;
    bool agrees = (spec->kind == RIFFLE_WEIGHTED) == (spec->weight != NULL) &&
                  (spec->max_keys > 0) == (spec->by != NULL) &&
                  state->log.whole_from <= state_summarize(state).stats.seen;
    return decoder_require(in, agrees) ? RIFFLE_OK : RIFFLE_DAMAGED;
}
