#include "daemon/kafka/gathering.h"

#include "proto/intake/packed.h"

void gathering_add(struct gathering *gathering, const struct span *item, uint64_t time_ms,
                   struct checkpoint after) {
    size_t count = gathering->slice_count;
    if (count == 0 || (item && time_ms > gathering->slices[count - 1].time_ms))
        gathering->slices[gathering->slice_count++] =
            (struct log_slice){.time_ms = item ? time_ms : 0};
    struct log_slice *slice = &gathering->slices[gathering->slice_count - 1];
    slice->after = after;
    if (item) {
        buffer_add_span(&gathering->text, *item);
        gathering->items[gathering->count++].length = item->length;
        slice->items.count++;
    }
}

bool gathering_copy(struct gathering *gathering, struct log_slice *slices, enum item_format format,
                    const riffle_allocator *allocator) {
    bool copied = !gathering->text.failed;
    for (size_t i = 0, offset = 0; copied && i < gathering->count;
         offset += gathering->items[i++].length)
        gathering->items[i].data = gathering->text.data + offset;
    const struct span *items = gathering->items;
    for (size_t i = 0; copied && i < gathering->slice_count; i++) {
        const struct log_slice *slice = &gathering->slices[i];
        slices[i] = (struct log_slice){.time_ms = slice->time_ms, .after = slice->after};
        copied =
            slice->items.count == 0 ||
            item_list_add_copies(&slices[i].items, items, slice->items.count, format, allocator);
        items += slice->items.count;
    }
    return copied;
}

void gathering_clear(struct gathering *gathering) {
    if (gathering->text.failed || gathering->text.capacity > 4 * GATHERING_FULL_BYTES)
        buffer_free(&gathering->text);
    gathering->text.length = gathering->count = gathering->slice_count = 0;
    gathering->skips = (struct skips){0};
}
