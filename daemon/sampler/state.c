#include "daemon/sampler/state.h"

#include "daemon/sampler/producers.h"

enum {
    BUDGET_PER_FIRST_SLOT = 256 /* about what a slot costs; a larger key would have to shrink */
};

void state_init(struct sampler_state *state, const struct state_env *env,
                const riffle_allocator *allocator) {
    *state = (struct sampler_state){.env = env,
                                    .allocator = allocator,
                                    .keys = {.allocator = allocator},
                                    .producers = {.allocator = allocator}};
}

const char *state_copy_text(const struct sampler_state *state, struct span text) {
    char *copy = allocator_alloc(state->allocator, text.length + 1);
    if (copy) {
        memcpy(copy, text.data, text.length);
        copy[text.length] = '\0';
    }
    return copy;
}

void state_free_text(const struct sampler_state *state, const char *text) {
    union {
        const char *borrowed;
        char *owned;
    } copy = {text};
    if (text)
        allocator_free(state->allocator, copy.owned, strlen(text) + 1);
}

bool state_compile_fields(struct sampler_state *state, struct error *error) {
    return !spec_reads_fields(&state->spec) ||
           (state->fields = field_settings_create(&state->spec, state->allocator, error));
}

riffle_config state_core_config(const struct sampler_state *state) {
    return (riffle_config){.kind = state->spec.kind,
                           .size = state->spec.size,
                           .window = state->spec.window,
                           .seed = state->seed,
                           .allocator = *state->allocator,
                           .workers = state->env->workers};
}

uint64_t state_first_key_size(const struct sampler_state *state) {
    uint64_t affordable = min_u64(state->spec.budget / BUDGET_PER_FIRST_SLOT, RIFFLE_MAX_SIZE);
    return max_u64(state->spec.size, min_u64(affordable, state->spec.window));
}

bool state_create(struct sampler_state *state, const struct spec *spec, riffle_seed seed,
                  struct error *error) {
    state->spec = *spec;
    state->seed = seed;
    bool copied = true;
    for (size_t i = 0; i < SPEC_TEXT_COUNT; i++)
        if (spec->texts[i])
            copied &= !!(state->spec.texts[i] = state_copy_text(state, span_of(spec->texts[i])));
    riffle_config config = state_core_config(state);
    if (!copied || riffle_create(&config, &state->whole.core) != RIFFLE_OK)
        return error_no_memory(error);
    return state_compile_fields(state, error);
}

static void free_part(const struct sampler_state *state, struct part *part) {
    riffle_destroy(part->core);
    timeline_free(&part->timeline, state->allocator);
}

void state_free(struct sampler_state *state) {
    keyed_parts_free(state, &state->keys);
    aliases_truncate(&state->aliases, 0, state->allocator);
    producers_free(&state->producers);
    free_part(state, &state->whole);
    field_settings_free(state->fields, state->allocator);
    for (size_t i = 0; i < SPEC_TEXT_COUNT; i++)
        state_free_text(state, state->spec.texts[i]);
    state_free_text(state, state->columns);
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
    const struct timeline *timeline = &state->whole.timeline;
    return (struct state_summary){.stats = stats,
                                  .skipped = state->skipped,
                                  .unkeyed = state->unkeyed,
                                  .keys = key_census_visible(&state->census),
                                  .next_offset = state->log.end.next_offset,
                                  .dropped = state->drops.count,
                                  .stamps = state->clock.counts,
                                  .oldest_ms =
                                      timeline_oldest_ms(timeline, stats.seen, state_window(state)),
                                  .newest_ms = timeline_newest_ms(timeline)};
}

uint64_t state_now_ms(const struct sampler_state *state) {
    return (state->spec.time ? clock_wall_ms : clock_now_ms)(state->env->clock);
}

int64_t state_skew_ms(const struct sampler_state *state) {
    return state->spec.time ? 0 : clock_skew_ms(state->env->clock);
}

/* Where its alias values would start. */
static size_t key_end(struct span key) {
    size_t alignment = _Alignof(struct alias_values);
    return divide_up(sizeof(struct keyed_part) + key.length, alignment) * alignment;
}

static size_t keyed_part_bytes(struct span key, bool has_aliases) {
    return key_end(key) + (has_aliases ? sizeof(struct alias_values) : 0);
}

struct keyed_part *keyed_part_new(const struct sampler_state *state, struct span key) {
    enum key_class key_class = key_name_class(key, spec_has_auto_keys(&state->spec));
    bool has_aliases = state_has_auto_parts(state) && !key_class_is_hidden(key_class);
    struct keyed_part *keyed =
        allocator_alloc(state->allocator, keyed_part_bytes(key, has_aliases));
    if (!keyed)
        return NULL;
    *keyed = (struct keyed_part){.entry.key = {keyed->key, key.length}, .key_class = key_class};
    memcpy(keyed->key, key.data, key.length);
    if (has_aliases)
        keyed->alias_values = memset((char *)keyed + key_end(key), 0, sizeof(struct alias_values));
    return keyed;
}

static void set_counted(struct sampler_state *state, struct keyed_part *keyed, riffle_stats stats) {
    state->keys_retained += stats.retained - keyed->counted.retained;
    state->keys_memory += stats.memory - keyed->counted.memory;
    keyed->counted = stats;
}

void keyed_part_free(struct sampler_state *state, struct keyed_part *keyed) {
    set_counted(state, keyed, (riffle_stats){0});
    free_part(state, &keyed->part);
    allocator_free(state->allocator, keyed,
                   keyed_part_bytes(keyed->entry.key, keyed->alias_values != NULL));
}

void keyed_parts_free(struct sampler_state *state, struct map *keys) {
    for (struct map_entry *entry = map_next(keys, NULL), *next; entry; entry = next) {
        next = map_next(keys, entry);
        keyed_part_free(state, keyed_part_of(entry));
    }
    map_free(keys);
}

void keyed_part_count(struct sampler_state *state, struct keyed_part *keyed) {
    riffle_stats stats = part_stats(&keyed->part);
    stats.memory += keyed_part_bytes(keyed->entry.key, keyed->alias_values != NULL);
    set_counted(state, keyed, stats);
}
