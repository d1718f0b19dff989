#include "daemon/sampler/key_admission.h"

#include "core/random/rng.h"

enum {
    DAY_MS = 24 * 3600 * 1000,
    IDLE_DAYS = 7,
};

struct key_admission key_admission_begin(const struct sampler_state *state) {
    return (struct key_admission){.new_keys.allocator = state->allocator, .census = state->census};
}

/* Under `by=auto`. Ordinary patterns get what is left, which is about half. */
static uint64_t quota(uint64_t max_keys, enum key_class key_class) {
    uint64_t errors = max_keys / 4;
    uint64_t fallbacks = max_keys / 8;
    if (key_class == KEY_ORDINARY)
        return max_keys - errors - 2 * fallbacks;
    return key_class == KEY_ERROR ? errors : fallbacks;
}

static bool has_room(const struct key_census *census, const struct spec *spec,
                     enum key_class key_class) {
    return key_census_visible(census) < spec->max_keys &&
           (!spec_has_auto_keys(spec) ||
            census->parts[key_class] < quota(spec->max_keys, key_class));
}

static struct keyed_part *look_up(const struct key_admission *admission,
                                  const struct sampler_state *state, struct span key) {
    struct map_entry *entry = map_find(&state->keys, key);
    return keyed_part_of(entry ? entry : map_find(&admission->new_keys, key));
}

/* Keys are numbered as they first appear, and the number gives each a seed of its own. */
static riffle_seed take_seed(struct key_census *census, const struct sampler_state *state,
                             enum key_class key_class) {
    riffle_seed number =
        riffle_seed_from(key_class_is_hidden(key_class) ? UINT64_MAX - key_class : census->made++);
    return seed_combine(&number, &state->seed);
}

static bool add_part(struct key_admission *admission, const struct sampler_state *state,
                     struct span key, struct keyed_part **part) {
    struct map *new_keys = &admission->new_keys;
    *part = map_reserve(new_keys, new_keys->count + 1) ? keyed_part_new(state, key) : NULL;
    if (!*part)
        return false;
    map_add(new_keys, &(*part)->entry);
    admission->census.parts[(*part)->key_class]++;
    riffle_config config = state_core_config(state);
    config.size = state_first_key_size(state);
    config.seed = take_seed(&admission->census, state, (*part)->key_class);
    return riffle_create(&config, &(*part)->part.core) == RIFFLE_OK;
}

static bool find_hidden(struct key_admission *admission, const struct sampler_state *state,
                        enum key_class key_class, struct keyed_part **part) {
    *part = NULL;
    if (state->spec.kind != RIFFLE_SLIDING)
        return true;
    *part = look_up(admission, state, key_name_hidden(key_class));
    return *part || add_part(admission, state, key_name_hidden(key_class), part);
}

/* Leaves *part NULL if the key can have none. An item's value may spell a hidden part's name. */
static bool find_visible(struct key_admission *admission, const struct sampler_state *state,
                         struct span key, struct keyed_part **part) {
    *part = look_up(admission, state, key);
    if (*part && !key_class_is_hidden((*part)->key_class))
        return true;
    *part = NULL;
    enum key_class key_class = key_name_class(key, spec_has_auto_keys(&state->spec));
    if (!has_room(&admission->census, &state->spec, key_class)) {
        admission->is_crowded = true;
        return true;
    }
    return !key_is_valid(key) || add_part(admission, state, key, part);
}

bool key_admission_find(struct key_admission *admission, const struct sampler_state *state,
                        struct span key, struct keyed_part **part) {
    if (!key.data)
        return find_hidden(admission, state, KEY_ABSENT, part);
    if (!find_visible(admission, state, key, part))
        return false;
    if (*part)
        return true;
    if (!spec_has_auto_keys(&state->spec))
        return find_hidden(admission, state, KEY_OVERFLOW, part);

    struct span fallback = key_name_fallback(key);
    if (!find_visible(admission, state, fallback, part))
        return false;
    if (*part)
        return true;
    bool is_error = key_class_has_errors(key_name_class(fallback, true));
    return find_hidden(admission, state, is_error ? KEY_ERROR_OVERFLOW : KEY_OVERFLOW, part);
}

/* The keys then cover the stream only from the first midnight after this one's last item. */
static void retire(struct key_admission *admission, struct sampler_state *state,
                   struct keyed_part *keyed) {
    uint64_t midnight_ms = (timeline_newest_ms(&keyed->part.timeline) / DAY_MS + 1) * DAY_MS;
    uint64_t seen = riffle_get_stats(state->whole.core).seen;
    uint64_t before_midnight = timeline_rank(&state->whole.timeline, midnight_ms, seen).high;
    state->covered_after =
        max_u64(state->covered_after, max_u64(before_midnight, keyed->last_position));
    state->census.parts[keyed->key_class]--;
    map_remove(&state->keys, &keyed->entry);
    keyed->entry.next = admission->retired;
    admission->retired = &keyed->entry;
}

/* Idleness goes by whole days, so one search a day is enough. A leap on trial proves nothing. */
static void retire_idle(struct key_admission *admission, struct sampler_state *state) {
    uint64_t today = timeline_newest_ms(&state->whole.timeline) / DAY_MS;
    if (today == state->retired_on_day || state->clock.on_trial)
        return;
    state->retired_on_day = today;
    for (struct map_entry *entry = map_next(&state->keys, NULL), *next; entry; entry = next) {
        next = map_next(&state->keys, entry);
        struct keyed_part *keyed = keyed_part_of(entry);
        if (!key_class_is_hidden(keyed->key_class) &&
            timeline_newest_ms(&keyed->part.timeline) / DAY_MS + IDLE_DAYS < today)
            retire(admission, state, keyed);
    }
}

void key_admission_commit(struct key_admission *admission, struct sampler_state *state) {
    map_move_all(&admission->new_keys, &state->keys);
    state->census = admission->census;
    if (admission->is_crowded && state_has_auto_parts(state))
        retire_idle(admission, state);
}

void key_admission_end(struct key_admission *admission, struct sampler_state *state) {
    keyed_parts_free(state, &admission->new_keys);
    while (admission->retired) {
        struct keyed_part *keyed = keyed_part_of(admission->retired);
        admission->retired = keyed->entry.next;
        keyed_part_free(state, keyed);
    }
}
