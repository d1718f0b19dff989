/*
 * Values are noted on the stack as they are scanned, and copied a batch at a time while they are
 * still in cache. So the text is scanned once, and each run is one allocation of the exact size.
 */
#include "proto/intake/json_items.h"

#include "proto/intake/packed.h"

#include <inttypes.h>

enum {
    BATCH_VALUES = 1024,
};

struct collector {
    struct item_list *list;
    const riffle_allocator *allocator;
    uint64_t max_item;
    enum error_code refusal; /* reported only once the JSON has proved valid */
    uint64_t refused_index;
    size_t refused_length;
    size_t count;
    size_t bytes;
    struct span *values; /* BATCH_VALUES of them */
};

static void store_batch(struct collector *collector) {
    if (!item_list_add_copies(collector->list, collector->values, collector->count, ITEM_JSON,
                              collector->allocator))
        collector->refusal = ERROR_NO_MEMORY;
    collector->count = collector->bytes = 0;
}

static inline void collect(struct collector *collector, struct span value) {
    if (collector->refusal != ERROR_NONE)
        return;
    if (value.length > collector->max_item) {
        collector->refusal = ERROR_TOO_LARGE;
        collector->refused_index = collector->list->count + collector->count;
        collector->refused_length = value.length;
        return;
    }
    collector->values[collector->count++] = value;
    collector->bytes += value.length;
    if (collector->count == BATCH_VALUES || collector->bytes >= BLOCK_FULL_SIZE)
        store_batch(collector);
}

static void collect_elements(struct collector *collector, struct json_cursor *cursor) {
    struct span value;
    if (json_enter(cursor))
        while (json_next_element(cursor) && json_value(cursor, &value))
            collect(collector, value);
}

/* Leaves the item list empty unless it succeeds. */
static bool finish(struct collector *collector, bool valid, struct error *error) {
    if (valid && collector->refusal == ERROR_NONE && collector->count > 0)
        store_batch(collector);
    if (valid && collector->refusal == ERROR_NONE)
        return true;
    item_list_free(collector->list);
    if (!valid)
        return false;
    if (collector->refusal == ERROR_NO_MEMORY)
        return error_no_memory(error);
    return error_set(error, ERROR_TOO_LARGE,
                     "the item at index %" PRIu64 " has %zu bytes, which is over max_item (%" PRIu64
                     " bytes); shorten it or raise max_item",
                     collector->refused_index, collector->refused_length, collector->max_item);
}

bool item_list_read_items(struct item_list *list, struct json_cursor *cursor, uint64_t max_item,
                          const riffle_allocator *allocator, struct error *error) {
    struct span values[BATCH_VALUES];
    struct collector collector = {.list = list,
                                  .allocator = allocator,
                                  .max_item = min_u64(max_item, BLOCK_MAX_ITEM),
                                  .values = values};
    collect_elements(&collector, cursor);
    return finish(&collector, !cursor->error, error);
}

static bool is_blank(struct span text) {
    for (size_t i = 0; i < text.length; i++)
        if (text.data[i] == '\0' || !strchr(" \t\r\n", text.data[i]))
            return false;
    return true;
}

static void collect_top_level(struct collector *collector, struct json_cursor *cursor) {
    struct span value;
    if (json_peek(cursor) == JSON_ARRAY)
        collect_elements(collector, cursor);
    else if (json_value(cursor, &value))
        collect(collector, value);
}

/* A number or a word needs space after it, or 2026-10-10 would be three values. */
static bool has_next_value(const struct json_cursor *cursor) {
    struct json_cursor ahead = *cursor;
    if (cursor->error || json_peek(&ahead) == JSON_NONE)
        return false;
    return ahead.at > cursor->at || strchr("}]\"", cursor->at[-1]);
}

bool json_items_split(struct item_list *list, const struct block *body, struct error *error) {
    if (is_blank(block_span(body)))
        return true;
    struct span values[BATCH_VALUES];
    struct collector collector = {.list = list,
                                  .allocator = body->run.allocator,
                                  .max_item = body->max_item,
                                  .values = values};
    struct json_cursor cursor = json_open(block_span(body), body->max_depth);
    do
        collect_top_level(&collector, &cursor);
    while (has_next_value(&cursor));
    return finish(&collector, json_close(&cursor) || json_explain(&cursor, error), error);
}
