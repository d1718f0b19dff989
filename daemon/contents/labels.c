#include "daemon/contents/labels.h"

#include "core/copy.h"
#include "core/random/rng.h"
#include "proto/request/fields.h"

enum {
    PREFETCH_DISTANCE = 8
};

static bool refuse_weight(const struct contents *contents, riffle_item item, size_t index,
                          struct error *error) {
    struct span start = field_excerpt((struct span){item.data, item.length});
    return error_set(error, ERROR_BAD_REQUEST,
                     "item %zu has no weight: its field \"%s\" must be a finite number, 0 or more. "
                     "Nothing was added. The item starts: %.*s",
                     index + 1, contents->weight->text, SPAN_ARGS(start));
}

/* Keys are numbered as they first appear, and the number sets their random streams apart. */
static struct keyed_part *add_key(struct labels *labels, const struct contents *contents,
                                  struct span key) {
    riffle_config config = contents_core_config(contents);
    riffle_seed number = riffle_seed_from(contents->keys.count + labels->fresh.count);
    config.seed = seed_combine(&number, &contents->seed);
    struct keyed_part *keyed = NULL;
    if (map_reserve(&labels->fresh, labels->fresh.count + 1))
        keyed = keyed_part_new(contents, key);
    if (!keyed)
        return NULL;
    map_add(&labels->fresh, &keyed->entry);
    return riffle_create(&config, &keyed->part.core) == RIFFLE_OK ? keyed : NULL;
}

/* Returns false if memory ran out. */
static bool find_part(struct labels *labels, const struct contents *contents, struct span key,
                      struct keyed_part **part) {
    *part = keyed_part_of(map_find(&contents->keys, key));
    if (!*part)
        *part = keyed_part_of(map_find(&labels->fresh, key));
    if (*part || contents->keys.count + labels->fresh.count >= contents->spec.max_keys ||
        !key_is_valid(key))
        return true;
    *part = add_key(labels, contents, key);
    return *part != NULL;
}

/* The items may be in another core's cache. They are fetched whole, as they are copied next. */
static bool label_items(struct labels *labels, const struct contents *contents, bool may_skip,
                        struct error *error) {
    struct readings *readings = labels->readings;
    struct key_cursor cursor = {0};
    size_t kept = 0;
    for (size_t i = 0; i < readings->count; i++) {
        struct span key = {0};
        if (labels->parts) {
            prefetch_item(readings->items[min_u64(i + PREFETCH_DISTANCE, readings->count - 1)]);
            key = readings_next_key(readings, &cursor);
            labels->parts[kept] = NULL;
        }
        if (readings->weights) {
            if (readings->weights[i] < 0 && !may_skip)
                return refuse_weight(contents, readings->items[i], i, error);
            if (readings->weights[i] < 0)
                continue;
            readings->weights[kept] = readings->weights[i];
        }
        if (key.data && !find_part(labels, contents, key, &labels->parts[kept]))
            return error_no_memory(error);
        readings->items[kept++] = readings->items[i];
    }
    labels->skipped = readings->count - kept;
    readings->count = kept;
    readings_drop_keys(readings);
    return true;
}

bool labels_make(struct labels *labels, const struct contents *contents, struct readings *readings,
                 bool may_skip, struct error *error) {
    *labels = (struct labels){readings, .fresh = {.allocator = contents->env->allocator}};
    if (!readings)
        return error_no_memory(error);
    if (contents->by) {
        labels->parts_size = readings->count * sizeof(struct keyed_part *);
        labels->parts = allocator_alloc(contents->env->allocator, labels->parts_size);
        if (!labels->parts)
            return error_no_memory(error);
    }
    return label_items(labels, contents, may_skip, error);
}

void labels_free(struct labels *labels, const struct contents *contents) {
    keyed_parts_free(contents, &labels->fresh);
    allocator_free(contents->env->allocator, labels->parts, labels->parts_size);
    readings_free(labels->readings);
}
