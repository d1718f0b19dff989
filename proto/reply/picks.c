#include "proto/reply/picks.h"

#include "proto/item.h"
#include "proto/json/write.h"

enum {
    PICKS_PER_SLICE = 4096,
    MAX_SLICES = 32,
    BYTES_AROUND_PICK = 24, /* its position, quotes and commas, at a guess */
};

/* The parts of the reply for one stretch of the picks. Each element starts with a comma. */
struct pick_slice {
    const riffle_pick *picks;
    size_t first;
    size_t end;
    struct buffer items;
    struct buffer positions;
    struct buffer raw;
};

uint64_t picks_bytes(const riffle_pick *picks, size_t count) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < count; i++)
        bytes += picks[i].item.length;
    return bytes;
}

static void add_raw(struct buffer *raw, size_t index, riffle_item item) {
    buffer_add_format(raw, ",\"%zu\":\"", index);
    base64_write(raw, (struct span){item.data, item.length});
    buffer_add_text(raw, "\"");
}

static void write_slice(void *argument, size_t index) {
    struct pick_slice slice = ((struct pick_slice *)argument)[index];
    size_t count = slice.end - slice.first;
    buffer_reserve(&slice.items, picks_bytes(slice.picks + slice.first, count) + 4 * count);
    buffer_reserve(&slice.positions, BYTES_AROUND_PICK / 2 * count);
    for (size_t i = slice.first; i < slice.end; i++) {
        buffer_add_text(&slice.items, ",");
        if (!item_write_json(&slice.items, slice.picks[i].item))
            add_raw(&slice.raw, i, slice.picks[i].item);
        buffer_add_text(&slice.positions, ",");
        buffer_add_u64(&slice.positions, slice.picks[i].position);
    }
    ((struct pick_slice *)argument)[index] = slice;
}

/* Joins and frees the same part of every slice, between the two brackets. */
static void join(struct buffer *out, struct pick_slice *slices, size_t count, size_t part_offset,
                 const char *brackets) {
    buffer_add(out, &brackets[0], 1);
    size_t start = out->length;
    for (size_t i = 0; i < count; i++) {
        struct buffer *part = (void *)((char *)&slices[i] + part_offset);
        if (part->length > 0)
            buffer_add_span(out, span_after(buffer_span(part), out->length == start ? 1 : 0));
        out->failed |= part->failed;
        buffer_free(part);
    }
    buffer_add(out, &brackets[1], 1);
}

void reply_add_picks(struct reply *reply, const riffle_pick *picks, size_t count,
                     const riffle_workers *workers) {
    struct buffer empty = {.allocator = reply->body.allocator};
    struct pick_slice slices[MAX_SLICES];
    size_t slice_count = min_u64(count / PICKS_PER_SLICE + 1, MAX_SLICES);
    for (size_t i = 0; i < slice_count; i++)
        slices[i] = (struct pick_slice){
            picks, count * i / slice_count, count * (i + 1) / slice_count, empty, empty, empty};
    workers_run(workers, slice_count, write_slice, slices);

    size_t length = 0;
    bool inexact = false;
    for (size_t i = 0; i < slice_count; i++) {
        length += slices[i].items.length + slices[i].positions.length + slices[i].raw.length;
        inexact |= slices[i].raw.data || slices[i].raw.failed;
    }
    buffer_reserve(&reply->body, length + 2 * (size_t)BYTES_AROUND_PICK);
    reply_add_name(reply, "items");
    join(&reply->body, slices, slice_count, offsetof(struct pick_slice, items), "[]");
    reply_add_name(reply, "positions");
    join(&reply->body, slices, slice_count, offsetof(struct pick_slice, positions), "[]");
    if (!inexact)
        return;
    reply_add_name(reply, "raw");
    join(&reply->body, slices, slice_count, offsetof(struct pick_slice, raw), "{}");
    reply_add_text(reply, "warning",
                   "some items are not UTF-8, so they show U+FFFD; \"raw\" has their exact bytes "
                   "in base64. Name the encoding with \"charset\" when you push");
}
