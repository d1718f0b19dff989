#include "proto/intake/packed.h"

#include "proto/intake/runs.h"

enum {
    MAX_GAP = 2
};

struct packed_run {
    struct run run;
    uint8_t format;
    bool has_times;     /* a uint64_t for each item, after the text and not aligned */
    uint32_t gap;       /* the bytes of separator that follow each item */
    uint32_t offsets[]; /* of each item and of the end, in the text that follows this array */
};

static const char *text_of(const struct packed_run *packed) {
    return (const char *)(packed->offsets + packed->run.count + 1);
}

static riffle_item locate_item(const struct run *run, uint64_t index) {
    const struct packed_run *packed = (const struct packed_run *)run;
    const uint32_t *offsets = packed->offsets;
    uint32_t length = offsets[index + 1] - offsets[index] - packed->gap;
    return (riffle_item){text_of(packed) + offsets[index], length, packed->format};
}

static void release(struct run *run) {
    allocator_free(run->allocator, run, run->memory);
}

/* Whether the items are evenly and closely spaced, so that one memcpy() can copy them all. */
static bool find_even_gap(const struct span *items, size_t count, uint32_t *gap) {
    size_t first = count > 1 ? (size_t)(items[1].data - items[0].data) - items[0].length : 0;
    bool even = first <= MAX_GAP;
    for (size_t i = 2; even && i < count; i++)
        even = (size_t)(items[i].data - items[i - 1].data) - items[i - 1].length == first;
    *gap = even ? (uint32_t)first : 0;
    return even;
}

static void copy_items(struct packed_run *packed, const struct span *items, bool at_once) {
    size_t count = packed->run.count;
    char *text = (char *)(packed->offsets + count + 1);
    uint32_t offset = 0;
    for (size_t i = 0; i < count; i++) {
        packed->offsets[i] = offset;
        if (!at_once)
            memcpy(text + offset, items[i].data, items[i].length);
        offset += (uint32_t)items[i].length + packed->gap;
    }
    packed->offsets[count] = offset;
    if (at_once)
        memcpy(text, items->data, offset - packed->gap);
}

/* `size` is that of what follows the offsets. */
static struct packed_run *add_run(struct item_list *list, size_t count, size_t size,
                                  enum item_format format, const riffle_allocator *allocator) {
    size += sizeof(struct packed_run) + (count + 1) * sizeof(uint32_t);
    struct packed_run *packed = allocator_alloc(allocator, size);
    if (!packed)
        return NULL;
    *packed = (struct packed_run){.run = {.allocator = allocator,
                                          .count = count,
                                          .memory = size,
                                          .item = locate_item,
                                          .release = release},
                                  .format = (uint8_t)format};
    item_list_add_run(list, &packed->run);
    return packed;
}

bool item_list_add_copies(struct item_list *list, const struct span *items, size_t count,
                          enum item_format format, const riffle_allocator *allocator) {
    uint32_t gap;
    bool even = find_even_gap(items, count, &gap);
    size_t bytes = 0;
    for (size_t i = 0; i < count; i++)
        bytes += items[i].length;
    struct packed_run *packed = add_run(list, count, bytes + count * gap, format, allocator);
    if (!packed)
        return false;
    packed->gap = gap;
    copy_items(packed, items, even);
    list->bytes += bytes;
    return true;
}

bool item_list_add_packed(struct item_list *list, const struct packed_items *items,
                          const riffle_allocator *allocator) {
    size_t count = items->count;
    size_t bytes = items->ends[count - 1];
    size_t time_bytes = items->times_ms ? count * sizeof *items->times_ms : 0;
    struct packed_run *packed = add_run(list, count, bytes + time_bytes, items->format, allocator);
    if (!packed)
        return false;
    char *text = (char *)(packed->offsets + count + 1);
    packed->offsets[0] = 0;
    memcpy(packed->offsets + 1, items->ends, count * sizeof *items->ends);
    memcpy(text, items->text, bytes);
    packed->has_times = items->times_ms != NULL;
    if (items->times_ms)
        memcpy(text + bytes, items->times_ms, time_bytes);
    list->bytes += bytes;
    return true;
}

uint64_t run_wrapper_time_ms(const struct run *run, uint64_t index) {
    const struct packed_run *packed = (const struct packed_run *)run;
    uint64_t time_ms = 0;
    if (run->item == locate_item && packed->has_times) {
        const char *times = text_of(packed) + packed->offsets[run->count];
        memcpy(&time_ms, times + index * sizeof time_ms, sizeof time_ms);
    }
    return time_ms;
}
