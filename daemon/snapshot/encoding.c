#include "daemon/snapshot/encoding.h"

#include "core/state.h"
#include "daemon/sampler/producers.h"
#include "daemon/snapshot/key_encoding.h"

/* These numbers of a Kafka partition are saved as if they were producers. */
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

/* What format 2 has more than format 1. */
static void encode_log_reading(struct encoder *out, const struct sampler_state *state) {
    for (size_t i = SPEC_FIRST_TEXT_COUNT; i < SPEC_TEXT_COUNT; i++)
        encode_optional_text(out, state->spec.texts[i]);
    encode_optional_text(out, state->columns);

    const struct event_clock *clock = &state->clock;
    encode_u64(out, clock->time_ms);
    encode_u64(out, clock->backlog_until_ms);
    encode_u8(out, clock->on_trial);
    encode_u64(out, clock->before_leap_ms);
    encode_u64(out, clock->objection_ms);
    encode_u64(out, clock->refuted_at_ms);
    encode_u64(out, clock->counts.late);
    encode_u64(out, clock->counts.ahead);
    encode_u64(out, clock->counts.unstamped);

    encode_u64(out, state->drops.count);
    encode_u64(out, state->drops.last_seen);
    encode_u64(out, state->drops.last_ms);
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
    encode_log_reading(out, state);

    encode_u64(out, (uint64_t)state_skew_ms(state));
    encode_part(out, &state->whole);
    if (spec->by)
        snapshot_encode_key_set(state, out);
    encode_u64(out, state->keys.count);
    for (struct map_entry *entry = NULL; (entry = map_next(&state->keys, entry));) {
        encode_text(out, entry->key);
        encode_part(out, &keyed_part_of(entry)->part);
        snapshot_encode_key_facts(state, keyed_part_of(entry), out);
    }
}

static riffle_status decode_own_text(const struct sampler_state *state, const char **own,
                                     struct decoder *in) {
    if (!decode_flag(in))
        return RIFFLE_OK;
    struct span text = decode_text(in);
    if (in->failed || memchr(text.data, '\0', text.length))
        return RIFFLE_DAMAGED;
    *own = state_copy_text(state, text);
    return *own ? RIFFLE_OK : RIFFLE_NO_MEMORY;
}

static riffle_status decode_settings(struct sampler_state *state, struct decoder *in) {
    state->spec.seeded = decode_flag(in);
    state->spec.seed = decode_u64(in);
    riffle_status status = decode_own_text(state, &state->spec.by, in);
    state->spec.max_keys = decode_u64(in);
    return status == RIFFLE_OK ? decode_own_text(state, &state->spec.weight, in) : status;
}

static riffle_status decode_log_reading(struct sampler_state *state, struct decoder *in) {
    riffle_status status = RIFFLE_OK;
    for (size_t i = SPEC_FIRST_TEXT_COUNT; i < SPEC_TEXT_COUNT && status == RIFFLE_OK; i++)
        status = decode_own_text(state, &state->spec.texts[i], in);
    if (status == RIFFLE_OK)
        status = decode_own_text(state, &state->columns, in);

    struct event_clock *clock = &state->clock;
    clock->time_ms = decode_u64(in);
    clock->backlog_until_ms = decode_u64(in);
    clock->on_trial = decode_flag(in);
    clock->before_leap_ms = decode_u64(in);
    clock->objection_ms = decode_u64(in);
    clock->refuted_at_ms = decode_u64(in);
    clock->counts.late = decode_u64(in);
    clock->counts.ahead = decode_u64(in);
    clock->counts.unstamped = decode_u64(in);

    state->drops.count = decode_u64(in);
    state->drops.last_seen = decode_u64(in);
    state->drops.last_ms = decode_u64(in);
    return status;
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
 * What to add to the times of the daemon that saved them to get ours, by way of the wall clock. The
 * newest is capped at now. All parts move by this one step, so that they still agree.
 */
static int64_t time_step_ms(const struct sampler_state *state, int64_t skew_ms) {
    if (state->spec.time)
        return 0;
    const struct clock *clock = state->env->clock;
    uint64_t saved_ms = timeline_newest_ms(&state->whole.timeline);
    uint64_t wall_ms = clock_shift_ms(saved_ms, skew_ms);
    uint64_t own_ms = min_u64(clock_shift_ms(wall_ms, -clock_skew_ms(clock)), clock_now_ms(clock));
    return own_ms >= saved_ms ? (int64_t)(own_ms - saved_ms)
                              : -(int64_t)min_u64(saved_ms - own_ms, INT64_MAX);
}

static riffle_status decode_part(const struct sampler_state *state, struct part *part,
                                 int64_t step_ms, riffle_config *config, struct decoder *in) {
    *config = state_core_config(state);
    riffle_status status = state_decode(in, config, &part->core);
    if (status == RIFFLE_OK)
        status =
            timeline_load(&part->timeline, in, riffle_get_stats(part->core).seen, state->allocator);
    timeline_shift(&part->timeline, step_ms);
    return status;
}

static bool is_key_name(struct span key, uint32_t format) {
    return key_is_valid(key) || (format >= 2 && key_class_is_hidden(key_name_class(key, false)));
}

static bool suits_a_key(const riffle_config *config, const struct sampler_state *state) {
    const struct spec *spec = &state->spec;
    return config->kind == spec->kind && config->window == spec->window &&
           (spec->budget > 0 ? config->size <= state_first_key_size(state)
                             : config->size == spec->size);
}

static riffle_status decode_key(struct sampler_state *state, uint32_t format, int64_t step_ms,
                                struct decoder *in) {
    struct span key = decode_text(in);
    if (in->failed || !is_key_name(key, format) || map_find(&state->keys, key))
        return RIFFLE_DAMAGED;
    struct keyed_part *keyed = NULL;
    if (map_reserve(&state->keys, state->keys.count + 1))
        keyed = keyed_part_new(state, key);
    if (!keyed)
        return RIFFLE_NO_MEMORY;
    map_add(&state->keys, &keyed->entry);
    state->census.parts[keyed->key_class]++;
    riffle_config config;
    riffle_status status = decode_part(state, &keyed->part, step_ms, &config, in);
    keyed_part_count(state, keyed);
    if (status == RIFFLE_OK && format >= 2)
        snapshot_decode_key_facts(state, keyed, in);
    decoder_require(in, suits_a_key(&config, state));
    return status;
}

static riffle_status decode_parts(struct sampler_state *state, uint32_t format,
                                  struct decoder *in) {
    int64_t skew_ms = (int64_t)decode_u64(in);
    riffle_config config;
    riffle_status status = decode_part(state, &state->whole, 0, &config, in);
    int64_t step_ms = time_step_ms(state, skew_ms);
    timeline_shift(&state->whole.timeline, step_ms);
    state->spec.kind = config.kind;
    state->spec.size = config.size;
    state->spec.window = config.window;
    state->seed = config.seed;
    if (status == RIFFLE_OK && format >= 2 && state->spec.by)
        status = snapshot_decode_key_set(state, in);
    for (uint64_t left = decode_count(in, sizeof(uint32_t)); left > 0 && status == RIFFLE_OK;
         left--)
        status = decode_key(state, format, step_ms, in);
    if (status == RIFFLE_OK && format < 2)
        snapshot_upgrade_keys(state);
    return status;
}

static bool parts_agree(const struct sampler_state *state) {
    const struct spec *spec = &state->spec;
    uint64_t seen = state_summarize(state).stats.seen;
    return (spec->kind == RIFFLE_WEIGHTED) == (spec->weight != NULL) &&
           (spec->max_keys > 0) == (spec->by != NULL) && state->log.whole_from <= seen &&
           state->drops.last_seen <= seen && snapshot_keys_agree(state);
}

riffle_status snapshot_decode_body(struct sampler_state *state, uint32_t format,
                                   struct decoder *in) {
    riffle_status status = decode_settings(state, in);
    if (status == RIFFLE_OK)
        status = decode_counters(state, in);
    if (status == RIFFLE_OK && format >= 2)
        status = decode_log_reading(state, in);
    if (status == RIFFLE_OK)
        status = decode_parts(state, format, in);
    if (status != RIFFLE_OK)
        return status;
    return decoder_require(in, !in->failed && parts_agree(state)) ? RIFFLE_OK : RIFFLE_DAMAGED;
}
