#include "daemon/contents/labels.h"

#include "core/random/rng.h"
#include "proto/field/decimal.h"
#include "proto/request/fields.h"

enum {
    ITEMS_PER_TASK = 8192
};

#define NO_WEIGHT (-1.0)

/* Tasks only read the map of keys. They mark an item whose key is not there with this. */
static struct keyed_part not_looked_up;

struct scan {
    struct labels *labels;
    const struct contents *contents;
    atomic_bool failed;
};

static bool extract(struct scan *scan, const struct item_field *field, riffle_item item,
                    struct selector_scratch *scratch, struct span *text) {
    enum selection selection = selector_extract(&field->selector, item, scratch, text);
    if (selection == SELECTION_NO_MEMORY)
        scan->failed = true;
    return selection == SELECTION_FOUND;
}

static double weigh(struct scan *scan, riffle_item item, struct selector_scratch *scratch) {
    struct span text;
    double weight = 0;
    bool valid = extract(scan, scan->contents->weight, item, scratch, &text) &&
                 decimal_read(text, &weight) && weight >= 0;
    return valid ? weight + 0.0 : NO_WEIGHT; /* the sum turns -0 into 0 */
}

static struct keyed_part *look_up(struct scan *scan, riffle_item item,
                                  struct selector_scratch *scratch) {
    struct span key;
    if (!extract(scan, scan->contents->by, item, scratch, &key))
        return NULL;
    struct keyed_part *keyed = keyed_part_of(map_find(&scan->contents->keys, key));
    return keyed || contents_keys_are_full(scan->contents) ? keyed : &not_looked_up;
}

static void scan_items(void *argument, size_t task) {
    struct scan *scan = argument;
    struct labels *labels = scan->labels;
    struct selector_scratch scratch = selector_scratch_open(scan->contents->env->allocator);
    size_t end = min_u64(labels->count, (task + 1) * ITEMS_PER_TASK);
    for (size_t i = task * ITEMS_PER_TASK; i < end; i++) {
        if (labels->weights)
            labels->weights[i] = weigh(scan, labels->items[i], &scratch);
        if (labels->parts)
            labels->parts[i] = look_up(scan, labels->items[i], &scratch);
    }
    selector_scratch_free(&scratch);
}

static bool list_items(struct labels *labels, const struct contents *contents,
                       const struct parcel *parcel) {
    size_t count = labels->count = parcel->count;
    size_t weights_size = contents->weight ? count * sizeof(double) : 0;
    size_t parts_size = contents->by ? count * sizeof(struct keyed_part *) : 0;
    labels->block_size = count * sizeof(riffle_item) + weights_size + parts_size;
    labels->items = labels->block = allocator_take(contents->env->allocator, labels->block_size);
    if (!labels->block)
        return false;
    char *rest = (char *)(labels->items + count);
    labels->weights = contents->weight ? (void *)rest : NULL;
    labels->parts = contents->by ? (void *)(rest + weights_size) : NULL;

    riffle_item *next = labels->items;
    for (const struct run *run = parcel->first; run; next += run->count, run = run->next)
        run_list(run, 0, run->count, next);
    return true;
}

static bool refuse_weight(const struct contents *contents, riffle_item item, size_t index,
                          struct fault *fault) {
    struct span start = field_excerpt((struct span){item.data, item.length});
    return fault_set(fault, FAULT_BAD_REQUEST,
                     "item %zu has no weight: its field \"%s\" must be a finite number, 0 or more. "
                     "Nothing was added. The item starts: %.*s",
                     index + 1, contents->weight->text, SPAN_ARGS(start));
}

static bool drop_weightless(struct labels *labels, const struct contents *contents, bool may_skip,
                            struct fault *fault) {
    size_t kept = 0;
    for (size_t i = 0; i < labels->count; i++) {
        if (labels->weights[i] < 0 && !may_skip)
            return refuse_weight(contents, labels->items[i], i, fault);
        if (labels->weights[i] < 0)
            continue;
        labels->items[kept] = labels->items[i];
        labels->weights[kept] = labels->weights[i];
        if (labels->parts)
            labels->parts[kept] = labels->parts[i];
        kept++;
    }
    labels->skipped = labels->count - kept;
    labels->count = kept;
    return true;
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

static void add_new_keys(struct scan *scan) {
    struct labels *labels = scan->labels;
    const struct contents *contents = scan->contents;
    struct selector_scratch scratch = selector_scratch_open(contents->env->allocator);
    for (size_t i = 0; i < labels->count && !scan->failed; i++) {
        struct span key;
        if (labels->parts[i] != &not_looked_up ||
            !extract(scan, contents->by, labels->items[i], &scratch, &key))
            continue;
        labels->parts[i] = keyed_part_of(map_find(&labels->fresh, key));
        bool has_room = contents->keys.count + labels->fresh.count < contents->spec.max_keys;
        if (!labels->parts[i] && has_room && key_is_valid(key))
            scan->failed = !(labels->parts[i] = add_key(labels, contents, key));
    }
    selector_scratch_free(&scratch);
}

bool labels_read(struct labels *labels, const struct contents *contents,
                 const struct parcel *parcel, bool may_skip, struct fault *fault) {
    *labels = (struct labels){.fresh = {.allocator = contents->env->allocator}};
    if (!list_items(labels, contents, parcel))
        return fault_no_memory(fault);
    struct scan scan = {.labels = labels, .contents = contents};
    workers_run(&contents->env->workers, (labels->count - 1) / ITEMS_PER_TASK + 1, scan_items,
                &scan);
    if (!scan.failed && labels->weights && !drop_weightless(labels, contents, may_skip, fault))
        return false;
    if (labels->parts)
        add_new_keys(&scan);
    return !scan.failed || fault_no_memory(fault);
}

void labels_free(struct labels *labels, const struct contents *contents) {
    keyed_parts_free(contents, &labels->fresh);
    allocator_give(contents->env->allocator, labels->block, labels->block_size);
}
