#include "daemon/contents/contents.h"

#include "daemon/contents/producers.h"
#include "proto/json/utf8.h"

void contents_init(struct contents *contents, const struct contents_env *env) {
    *contents = (struct contents){.env = env,
                                  .keys = {.allocator = env->allocator},
                                  .producers = {.allocator = env->allocator}};
}

static size_t field_size(size_t text_length) {
    return sizeof(struct item_field) + text_length + 1;
}

riffle_status contents_set_field(struct contents *contents, bool is_weight, struct span text) {
    struct selector selector;
    if (memchr(text.data, '\0', text.length) ||
        !selector_parse(&selector, text, "", &(struct error){0}))
        return RIFFLE_DAMAGED;
    struct item_field *field = allocator_alloc(contents->env->allocator, field_size(text.length));
    if (!field)
        return RIFFLE_NO_MEMORY;
    field->selector = selector;
    memcpy(field->text, text.data, text.length);
    field->text[text.length] = '\0';
    *(is_weight ? &contents->weight : &contents->by) = field;
    *(is_weight ? &contents->spec.weight : &contents->spec.by) = field->text;
    return RIFFLE_OK;
}

riffle_config contents_core_config(const struct contents *contents) {
    return (riffle_config){.kind = contents->spec.kind,
                           .size = contents->spec.size,
                           .window = contents->spec.window,
                           .seed = contents->seed,
                           .allocator = *contents->env->allocator,
                           .workers = contents->env->workers};
}

bool contents_create(struct contents *contents, const struct spec *spec, riffle_seed seed) {
    contents->spec = *spec;
    contents->seed = seed;
    riffle_config config = contents_core_config(contents);
    return (!spec->by || contents_set_field(contents, false, span_of(spec->by)) == RIFFLE_OK) &&
           (!spec->weight ||
            contents_set_field(contents, true, span_of(spec->weight)) == RIFFLE_OK) &&
           riffle_create(&config, &contents->whole.core) == RIFFLE_OK;
}

static void free_part(const struct contents *contents, struct part *part) {
    riffle_destroy(part->core);
    timeline_free(&part->timeline, contents->env->allocator);
}

static void free_field(const struct contents *contents, struct item_field *field) {
    if (field)
        allocator_free(contents->env->allocator, field, field_size(strlen(field->text)));
}

void contents_free(struct contents *contents) {
    keyed_parts_free(contents, &contents->keys);
    producers_free(&contents->producers);
    free_part(contents, &contents->whole);
    free_field(contents, contents->by);
    free_field(contents, contents->weight);
    contents_init(contents, contents->env);
}

static riffle_stats part_stats(const struct part *part) {
    riffle_stats stats = part->core ? riffle_get_stats(part->core) : (riffle_stats){0};
    stats.memory += timeline_memory(&part->timeline);
    return stats;
}

riffle_stats contents_stats(const struct contents *contents) {
    riffle_stats stats = part_stats(&contents->whole);
    stats.retained += contents->keys_retained;
    stats.memory += contents->keys_memory;
    return stats;
}

struct keyed_part *keyed_part_new(const struct contents *contents, struct span key) {
    struct keyed_part *keyed =
        allocator_alloc(contents->env->allocator, sizeof *keyed + key.length);
    if (keyed) {
        *keyed = (struct keyed_part){.entry.key = {keyed->key, key.length}};
        memcpy(keyed->key, key.data, key.length);
    }
    return keyed;
}

void keyed_parts_free(const struct contents *contents, struct map *keys) {
    for (struct map_entry *entry = map_next(keys, NULL), *next; entry; entry = next) {
        next = map_next(keys, entry);
        struct keyed_part *keyed = keyed_part_of(entry);
        free_part(contents, &keyed->part);
        allocator_free(contents->env->allocator, keyed, sizeof *keyed + entry->key.length);
    }
    map_free(keys);
}

void keyed_part_count(struct contents *contents, struct keyed_part *keyed) {
    riffle_stats stats = part_stats(&keyed->part);
    stats.memory += sizeof *keyed + keyed->entry.key.length;
    contents->keys_retained += stats.retained - keyed->counted.retained;
    contents->keys_memory += stats.memory - keyed->counted.memory;
    keyed->counted = stats;
}

bool key_is_valid(struct span key) {
    if (key.length > KEY_MAX_LENGTH)
        return false;
    for (const char *at = key.data, *end = at + key.length; at < end;) {
        struct utf8_sequence sequence =
            (signed char)*at >= 0 ? (struct utf8_sequence){1, true} : utf8_read(at, end);
        if (!sequence.valid)
            return false;
        at += sequence.length;
    }
    return true;
}
