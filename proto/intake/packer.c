#include "proto/intake/packer.h"

#include "proto/intake/block.h"

enum {
    /* This leaves room for the item that crosses it, so that a run seldom outgrows a block. */
    RUN_BYTES = BLOCK_FULL_SIZE - 8 * 1024,
    IDLE_ROOM_BYTES = 4 * 1024,
};

void packer_init(struct packer *packer, const riffle_allocator *allocator, struct error *error) {
    struct buffer empty = {.allocator = allocator};
    *packer = (struct packer){.error = error, .text = empty, .ends = empty, .times = empty};
}

void packer_free(struct packer *packer) {
    buffer_free(&packer->text);
    buffer_free(&packer->ends);
    buffer_free(&packer->times);
    item_list_free(&packer->ready);
    packer->closed_bytes = 0;
}

static bool make_run(struct packer *packer) {
    struct packed_items items = {.text = packer->text.data,
                                 .ends = (const void *)packer->ends.data,
                                 .times_ms = (const void *)packer->times.data,
                                 .count = packer->ends.length / sizeof(uint32_t),
                                 .format = packer->format};
    bool made = item_list_add_packed(&packer->ready, &items, packer->text.allocator);
    struct span open = packer_open_item(packer);
    packer->text.length = made ? open.length : 0; /* no item may follow a gap */
    memmove(packer->text.data, open.data, packer->text.length);
    packer->closed_bytes = packer->ends.length = packer->times.length = 0;
    return made || error_no_memory(packer->error);
}

bool packer_close(struct packer *packer) {
    if (packer->text.length == packer->closed_bytes)
        return true;
    uint32_t end = (uint32_t)packer->text.length;
    if (!buffer_reserve(&packer->ends, sizeof end) ||
        (packer->keeps_times && !buffer_reserve(&packer->times, sizeof packer->time_ms)))
        return error_no_memory(packer->error);
    buffer_add(&packer->ends, &end, sizeof end);
    if (packer->keeps_times)
        buffer_add(&packer->times, &packer->time_ms, sizeof packer->time_ms);
    packer->closed_bytes = end;
    return end + packer->ends.length + packer->times.length < RUN_BYTES || make_run(packer);
}

void buffer_trim(struct buffer *buffer) {
    if (buffer->length == 0) {
        buffer_free(buffer);
    } else if (buffer->capacity > 2 * buffer->length + IDLE_ROOM_BYTES) {
        char *data =
            allocator_resize(buffer->allocator, buffer->data, buffer->capacity, buffer->length);
        if (data) {
            buffer->data = data;
            buffer->capacity = buffer->length;
        }
    }
}

bool packer_flush(struct packer *packer) {
    bool made = packer->closed_bytes == 0 || make_run(packer);
    buffer_trim(&packer->text);
    buffer_trim(&packer->ends);
    buffer_trim(&packer->times);
    return made;
}
