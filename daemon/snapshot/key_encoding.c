#include "daemon/snapshot/key_encoding.h"

#include "daemon/sampler/keys.h"

static uint64_t seen_by(const struct part *part) {
    return riffle_get_stats(part->core).seen;
}

static void encode_offered(struct encoder *out, struct offered offered) {
    encode_u64(out, offered.bytes);
    encode_double(out, offered.recent_length);
}

static void decode_offered(struct part *part, struct decoder *in) {
    part->offered.bytes = decode_u64(in);
    part->offered.recent_length = decode_double(in);
    decoder_require(in, part->offered.recent_length >= 0 &&
                            part->offered.recent_length <= UINT32_MAX &&
                            part->offered.bytes / UINT32_MAX <= seen_by(part));
}

void snapshot_encode_key_set(const struct sampler_state *state, struct encoder *out) {
    encode_u64(out, state->spec.budget);
    encode_offered(out, state->whole.offered);
    encode_u64(out, state->covered_after);
    encode_u64(out, state->unprefixed);
    encode_u64(out, state->census.made);
    encode_u8(out, (uint8_t)state->aliases.count);
    for (size_t i = 0; i < state->aliases.count; i++)
        encode_text(out, span_of(state->aliases.at[i].name));
}

riffle_status snapshot_decode_key_set(struct sampler_state *state, struct decoder *in) {
    state->spec.budget = decode_u64(in);
    decode_offered(&state->whole, in);
    state->covered_after = decode_u64(in);
    state->unprefixed = decode_u64(in);
    state->census.made = decode_u64(in);
    size_t count = decode_u8(in);
    for (size_t i = 0; i < count; i++) {
        struct span name = decode_text(in);
        if (!in->failed && !aliases_add(&state->aliases, name, state->allocator))
            return RIFFLE_NO_MEMORY;
    }
    bool valid = state->aliases.count == count && (count == 0 || state_has_auto_parts(state)) &&
                 (state->spec.budget == 0 || state->spec.kind == RIFFLE_SLIDING);
    return decoder_require(in, valid) ? RIFFLE_OK : RIFFLE_DAMAGED;
}

void snapshot_encode_key_facts(const struct sampler_state *state, const struct keyed_part *keyed,
                               struct encoder *out) {
    encode_offered(out, keyed->part.offered);
    encode_u64(out, keyed->unprefixed);
    encode_u64(out, keyed->last_position);
    for (size_t i = 0; keyed->alias_values && i < state->aliases.count; i++) {
        const struct alias_value *value = &keyed->alias_values->at[i];
        encode_u8(out, value->presence);
        encode_u64(out, value->after);
        encode_text(out, (struct span){value->text, value->length});
    }
}

static void decode_alias_value(struct alias_value *value, uint64_t last_position,
                               struct decoder *in) {
    value->presence = decode_u8(in);
    value->after = decode_u64(in);
    struct span text = decode_text(in);
    size_t max_length = value->presence == ALIAS_PRESENT ? ALIAS_VALUE_MAX_LENGTH : 0;
    if (!decoder_require(in, value->presence <= ALIAS_PRESENT && value->after <= last_position &&
                                 text.length <= max_length))
        return;
    value->length = (uint8_t)text.length;
    memcpy(value->text, text.data, text.length);
}

void snapshot_decode_key_facts(const struct sampler_state *state, struct keyed_part *keyed,
                               struct decoder *in) {
    decode_offered(&keyed->part, in);
    keyed->unprefixed = decode_u64(in);
    keyed->last_position = decode_u64(in);
    for (size_t i = 0; keyed->alias_values && i < state->aliases.count; i++)
        decode_alias_value(&keyed->alias_values->at[i], keyed->last_position, in);
}

void snapshot_upgrade_keys(struct sampler_state *state) {
    state->census.made = state->keys.count;
    if (!state_has_partition(state))
        return;
    state->covered_after = state->unprefixed = seen_by(&state->whole);
    for (struct map_entry *entry = NULL; (entry = map_next(&state->keys, entry));) {
        struct keyed_part *keyed = keyed_part_of(entry);
        keyed->unprefixed = seen_by(&keyed->part);
        keyed->last_position = state->unprefixed;
    }
}

struct prefix_check {
    const struct sampler_state *state;
    const struct keyed_part *keyed;
};

/* Each of the key's other items needs a position of its own, before or after this one's. */
static bool has_valid_prefix(void *context, const riffle_pick *pick, double weight) {
    (void)weight;
    const struct prefix_check *check = context;
    const struct keyed_part *keyed = check->keyed;
    riffle_item item = pick->item;
    uint64_t position = keyed_item_unwrap(&item);
    if (pick->position <= keyed->unprefixed)
        return !(pick->item.tag & TAG_PREFIXED);
    return position >= check->state->unprefixed + (pick->position - keyed->unprefixed) &&
           position <= keyed->last_position - (seen_by(&keyed->part) - pick->position);
}

static bool key_agrees(const struct sampler_state *state, const struct keyed_part *keyed) {
    riffle_visit_options all = {.range.last = seen_by(&keyed->part)};
    struct prefix_check check = {state, keyed};
    return keyed->unprefixed <= min_u64(seen_by(&keyed->part), state->unprefixed) &&
           seen_by(&keyed->part) <= keyed->last_position &&
           keyed->last_position <= seen_by(&state->whole) &&
           riffle_visit(keyed->part.core, &all, has_valid_prefix, &check) == RIFFLE_OK;
}

bool snapshot_keys_agree(const struct sampler_state *state) {
    uint64_t visible = key_census_visible(&state->census);
    if (visible > state->spec.max_keys || visible > state->census.made)
        return false;
    if (!state_has_partition(state))
        return visible == state->keys.count && state->covered_after == 0 && state->unprefixed == 0;
    uint64_t left_out = seen_by(&state->whole);
    for (struct map_entry *entry = NULL; (entry = map_next(&state->keys, entry));) {
        const struct keyed_part *keyed = keyed_part_of(entry);
        if (!key_agrees(state, keyed) || seen_by(&keyed->part) > left_out)
            return false;
        left_out -= seen_by(&keyed->part);
    }
    return max_u64(left_out, state->unprefixed) <= state->covered_after &&
           state->covered_after <= seen_by(&state->whole);
}
