#include "tests/proto/otlp/split.h"

#include "proto/item.h"
#include "proto/otlp/logs.h"
#include "tests/support/counting_allocator.h"

#include <stdlib.h>

static int compare_names(const void *one, const void *other) {
    const struct span *a = one;
    const struct span *b = other;
    return a->length != b->length ? (a->length > b->length) - (a->length < b->length)
                                  : memcmp(a->data, b->data, a->length);
}

static void require_distinct(struct buffer *names) {
    struct span *all = (void *)names->data;
    size_t count = names->length / sizeof *all;
    if (count > 1)
        qsort(all, count, sizeof *all, compare_names);
    for (size_t i = 1; i < count; i++)
        REQUIRE(!span_equals(all[i - 1], all[i]));
}

// NOLINTNEXTLINE(misc-no-recursion)
static void require_no_name_twice(struct json_cursor *cursor) {
    enum json_type type = json_peek(cursor);
    struct buffer names = {.allocator = &HEAP};
    struct span part = {0};
    if (type != JSON_ARRAY && type != JSON_OBJECT) {
        json_value(cursor, &part);
        return;
    }
    json_enter(cursor);
    while (type == JSON_ARRAY ? json_next_element(cursor) : json_next_member(cursor, &part)) {
        if (type == JSON_OBJECT)
            buffer_add(&names, &part, sizeof part);
        require_no_name_twice(cursor);
    }
    require_distinct(&names);
    buffer_free(&names);
}

static void add_item(struct buffer *out, riffle_item item, const struct block *body) {
    struct span text = {item.data, item.length};
    struct json_cursor cursor = json_open(text, body->max_depth);
    REQUIRE(item.tag == ITEM_JSON && item.length <= body->max_item);
    REQUIRE(json_peek(&cursor) == JSON_OBJECT);
    require_no_name_twice(&cursor);
    REQUIRE(json_close(&cursor));
    buffer_add_span(out, text);
    buffer_add_text(out, "|");
}

/* It has no byte to spare, so that a sanitizer sees any read past the text. */
static struct block *block_for(struct split_setup setup, struct span text) {
    struct block *body = calloc(1, offsetof(struct block, text) + text.length);
    REQUIRE(body);
    body->length = text.length;
    body->format = setup.format;
    body->max_item = setup.max_item ? (uint32_t)setup.max_item : 1 << 20;
    body->max_depth = setup.max_depth ? setup.max_depth : JSON_DEFAULT_MAX_DEPTH;
    memcpy(body->text, text.data, text.length);
    return body;
}

struct split split(struct split_setup setup, struct span body) {
    struct counting_allocator counter;
    counting_allocator_init(&counter);
    counter.fail_at = setup.fail_at;
    struct block *block = block_for(setup, body);
    block->run.allocator = &counter.allocator;

    struct split result = {.items.allocator = &HEAP};
    struct item_list list = {0};
    bool accepted = otlp_split(&list, block, &result.error);
    REQUIRE(accepted == (result.error.code == ERROR_NONE));
    REQUIRE(accepted || (!list.first && list.count == 0 && list.too_long == 0));
    for (const struct run *run = list.first; run; run = run->next)
        for (uint64_t i = 0; i < run->count; i++, result.count++)
            add_item(&result.items, run->item(run, i), block);
    REQUIRE(result.count == list.count);
    result.too_long = list.too_long;
    result.allocations = counter.requests;
    item_list_free(&list);
    free(block);
    REQUIRE(counter.bytes == 0);
    return result;
}
