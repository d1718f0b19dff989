#include "daemon/sampler/state.h"

#include "daemon/sampler/producers.h"
#include "proto/json/utf8.h"

void state_init(struct sampler_state *state, const struct state_env *env,
                const riffle_allocator *allocator) {
    *state = (struct sampler_state){.env = env,
                                    .allocator = allocator,
                                    .keys = {.allocator = allocator},
                                    .producers = {.allocator = allocator}};
}

static size_t field_size(size_t text_length) {
    return sizeof(struct item_field) + text_length + 1;
}

riffle_status state_set_field(struct sampler_state *state, bool is_weight, struct span text) {
    struct selector selector;
    if (memchr(text.data, '\0', text.length) ||
        !selector_parse(&selector, text, "", &(struct error){0}))
        return RIFFLE_DAMAGED;
    struct item_field *field = allocator_alloc(state->allocator, field_size(text.length));
    if (!field)
        return RIFFLE_NO_MEMORY;
    field->selector = selector;
    memcpy(field->text, text.data, text.length);
    field->text[text.length] = '\0';
    *(is_weight ? &state->weight : &state->by) = field;
    *(is_weight ? &state->spec.weight : &state->spec.by) = field->text;
    return RIFFLE_OK;
}

riffle_config state_core_config(const struct sampler_state *state) {
    return (riffle_config){.kind = state->spec.kind,
                           .size = state->spec.size,
                           .window = state->spec.window,
                           .seed = state->seed,
                           .allocator = *state->allocator,
                           .workers = state->env->workers};
}

bool state_create(struct sampler_state *state, const struct spec *spec, riffle_seed seed) {
    state->spec = *spec;
    state->seed = seed;
    riffle_config config = state_core_config(state);
    return (!spec->by || state_set_field(state, false, span_of(spec->by)) == RIFFLE_OK) &&
           (!spec->weight || state_set_field(state, true, span_of(spec->weight)) == RIFFLE_OK) &&
           riffle_create(&config, &state->whole.core) == RIFFLE_OK;
}

static void free_part(const struct sampler_state *state, struct part *part) {
    riffle_destroy(part->core);
    timeline_free(&part->timeline, state->allocator);
}

static void free_field(const struct sampler_state *state, struct item_field *field) {
    if (field)
        allocator_free(state->allocator, field, field_size(strlen(field->text)));
}

void state_free(struct sampler_state *state) {
    keyed_parts_free(state, &state->keys);
    producers_free(&state->producers);
    free_part(state, &state->whole);
    free_field(state, state->by);
    free_field(state, state->weight);
    state_init(state, state->env, state->allocator);
}

static riffle_stats part_stats(const struct part *part) {
    riffle_stats stats = part->core ? riffle_get_stats(part->core) : (riffle_stats){0};
    stats.memory += timeline_memory(&part->timeline);
    return stats;
}

struct state_summary state_summarize(const struct sampler_state *state) {
    riffle_stats stats = part_stats(&state->whole);
    stats.retained += state->keys_retained;
    stats.memory += state->keys_memory;
    return (struct state_summary){stats,
                                  state->skipped,
                                  state->unkeyed,
                                  state->keys.count,
                                  state->log.end.next_offset,
                                  state->dropped};
}

struct keyed_part *keyed_part_new(const struct sampler_state *state, struct span key) {
    struct keyed_part *keyed = allocator_alloc(state->allocator, sizeof *keyed + key.length);
    if (keyed) {
        *keyed = (struct keyed_part){.entry.key = {keyed->key, key.length}};
        memcpy(keyed->key, key.data, key.length);
    }
    return keyed;
}

void keyed_parts_free(const struct sampler_state *state, struct map *keys) {
    for (struct map_entry *entry = map_next(keys, NULL), *next; entry; entry = next) {
        next = map_next(keys, entry);
        struct keyed_part *keyed = keyed_part_of(entry);
        free_part(state, &keyed->part);
        allocator_free(state->allocator, keyed, sizeof *keyed + entry->key.length);
    }
    map_free(keys);
}

void keyed_part_count(struct sampler_state *state, struct keyed_part *keyed) {
    riffle_stats stats = part_stats(&keyed->part);
    stats.memory += sizeof *keyed + keyed->entry.key.length;
    state->keys_retained += stats.retained - keyed->counted.retained;
    state->keys_memory += stats.memory - keyed->counted.memory;
    keyed->counted = stats;
}

bool key_is_valid(struct span key) {
    return key.length <= KEY_MAX_LENGTH && utf8_is_valid(key);
}
