#include "tests/stat/questions/script.h"

#include "tests/core/sliding/tuning.h"

#include <ctype.h>

enum {
    PADDING_ITEMS = 40
};

static struct keyed_part *find_key(struct sampler_state *state, const char *key) {
    return keyed_part_of(map_find(&state->keys, span_of(key)));
}

static void shrink(struct sampler_state *state, const char *key, uint64_t size) {
    struct keyed_part *keyed = find_key(state, key);
    riffle_sampler *smaller = NULL;
    if (!keyed)
        return;
    REQUIRE(riffle_shrink(keyed->part.core, size, &smaller) == RIFFLE_OK, "%s did not shrink", key);
    riffle_destroy(keyed->part.core);
    keyed->part.core = smaller;
    keyed_part_count(state, keyed);
}

static void retire(struct sampler_state *state, const char *key) {
    struct keyed_part *keyed = find_key(state, key);
    state->covered_after = keyed->last_position;
    state->census.parts[keyed->key_class]--;
    map_remove(&state->keys, &keyed->entry);
    keyed_part_free(state, keyed);
}

static void shorten_heads(struct sampler_state *state) {
    if (state->spec.kind != RIFFLE_SLIDING)
        return;
    tune_no_slack(state->whole.core);
    for (struct map_entry *entry = NULL; (entry = map_next(&state->keys, entry));)
        tune_no_slack(keyed_part_of(entry)->part.core);
}

static void add_item(struct buffer *items, char letter, uint64_t id) {
    char item[] = ",{\"k\":\"?\",\"x\":?,\"id\":?}";
    *strchr(item, '?') = (char)tolower(letter);
    *strchr(item, '?') = isupper(letter) ? '1' : '0';
    *strchr(item, '?') = (char)('0' + id);
    buffer_add_text(items, item);
}

static void push(struct rig *rig, size_t shard, struct buffer *items, uint64_t time_ms) {
    items->data[0] = '[';
    buffer_add_text(items, "]");
    shorten_heads(&rig->shards[shard]);
    rig_push(rig, shard, buffer_span(items), time_ms);
    items->length = 0;
}

static void play(struct rig *rig, size_t shard, const struct script *script, uint64_t *last_id) {
    struct sampler_state *state = &rig->shards[shard];
    struct buffer items = scratch_buffer();
    uint64_t time_ms = RIG_NOW_MS - 60000;
    for (size_t i = 0; i <= strlen(script->items); i++) {
        char letter = script->items[i];
        if (isalpha(letter)) {
            bool is_wanted = i < strlen(script->wanted) && script->wanted[i] == '^';
            add_item(&items, letter, is_wanted ? ++*last_id : 0);
            continue;
        }
        for (int j = 0; letter == '+' && j < PADDING_ITEMS; j++)
            add_item(&items, 'a', 0);
        push(rig, shard, &items, time_ms);
        time_ms += 1000;
        if (letter == '>') {
            shrink(state, "a", 1);
            shrink(state, "b", 2);
        } else if (letter == '!') {
            retire(state, "c");
        }
    }
}

void scripts_play(struct rig *rig, const struct script *scripts) {
    uint64_t last_id = 0;
    for (size_t i = 0; i < rig->shard_count; i++)
        play(rig, i, &scripts[i], &last_id);
}

uint64_t script_count_wanted(const struct script *script) {
    return text_count(script->wanted, "^");
}
