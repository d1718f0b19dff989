#include "daemon/contents/readings.h"

#include "proto/number.h"

enum {
    ITEMS_PER_TASK = 4096,
    MAX_TASKS = 256,
    LISTED_AT_ONCE = 128, /* so that their text is still in the nearest cache when it is read */
};

#define NO_WEIGHT (-1.0)

struct job_sheet {
    struct readings *readings;
    const struct contents *contents;
    const struct item_list *list;
    atomic_bool failed;
};

/* One task's. */
struct reader {
    struct job_sheet *sheet;
    struct selector_scratch scratch;
    struct buffer keys;
};

static bool extract(struct reader *reader, const struct item_field *field, riffle_item item,
                    struct span *text) {
    return selector_extract(&field->selector, item, &reader->scratch, text);
}

static double read_weight(struct reader *reader, riffle_item item) {
    struct span text;
    double weight = 0;
    bool valid = extract(reader, reader->sheet->contents->weight, item, &text) &&
                 decimal_read(text, &weight) && weight >= 0;
    return valid ? weight + 0.0 : NO_WEIGHT; /* the sum turns -0 into 0 */
}

static void read_key(struct reader *reader, riffle_item item) {
    struct span key;
    bool found = extract(reader, reader->sheet->contents->by, item, &key);
    uint16_t length = found && key.length <= KEY_MAX_LENGTH ? (uint16_t)key.length : NO_KEY;
    buffer_add(&reader->keys, &length, sizeof length);
    if (length != NO_KEY)
        buffer_add_span(&reader->keys, key);
}

static void read_items(struct reader *reader, size_t first, size_t end) {
    const struct readings *readings = reader->sheet->readings;
    for (size_t i = first; i < end; i++) {
        if (readings->weights)
            readings->weights[i] = read_weight(reader, readings->items[i]);
        if (reader->sheet->contents->by)
            read_key(reader, readings->items[i]);
    }
}

static void read_share(void *argument, size_t task) {
    struct job_sheet *sheet = argument;
    struct readings *readings = sheet->readings;
    struct reader reader = {
        sheet, selector_scratch_open(readings->allocator), {.allocator = readings->allocator}};
    const struct run *run = sheet->list->first;
    size_t run_start = 0;
    size_t end = share_of(readings->count, task + 1, readings->tasks);
    for (size_t at = share_of(readings->count, task, readings->tasks), count; at < end;
         at += count) {
        for (; run_start + run->count <= at; run = run->next)
            run_start += run->count;
        count = min_u64(min_u64(end, run_start + run->count) - at, LISTED_AT_ONCE);
        run_get_items(run, at - run_start, count, readings->items + at);
        read_items(&reader, at, at + count);
    }
    if (!selector_scratch_close(&reader.scratch, &(struct error){0}))
        sheet->failed = true;
    readings->keys[task] = reader.keys;
    if (reader.keys.failed)
        sheet->failed = true;
}

static struct readings *create(const struct contents *contents, size_t count) {
    size_t tasks = min_u64(count / ITEMS_PER_TASK + 1, MAX_TASKS);
    size_t items_at = sizeof(struct readings) + tasks * sizeof(struct buffer);
    size_t weights_at = items_at + count * sizeof(riffle_item);
    size_t size = weights_at + (contents->weight ? count * sizeof(double) : 0);
    struct readings *readings = allocator_alloc(contents->env->allocator, size);
    char *start = (char *)readings;
    if (readings)
        *readings =
            (struct readings){.count = count,
                              .items = (void *)(start + items_at),
                              .weights = contents->weight ? (void *)(start + weights_at) : NULL,
                              .allocator = contents->env->allocator,
                              .size = size,
                              .tasks = tasks};
    return readings;
}

struct readings *readings_take(const struct contents *contents, const struct item_list *list,
                               const riffle_workers *workers) {
    struct job_sheet sheet = {create(contents, list->count), contents, list, false};
    if (!sheet.readings)
        return NULL;
    workers_run(workers, sheet.readings->tasks, read_share, &sheet);
    if (!sheet.failed)
        return sheet.readings;
    readings_free(sheet.readings);
    return NULL;
}

void readings_drop_keys(struct readings *readings) {
    for (size_t i = 0; i < readings->tasks; i++)
        buffer_free(&readings->keys[i]);
}

void readings_free(struct readings *readings) {
    if (!readings)
        return;
    readings_drop_keys(readings);
    allocator_free(readings->allocator, readings, readings->size);
}
