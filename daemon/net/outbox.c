#include "daemon/net/outbox.h"

enum {
    SHARED_CHUNK_BYTES = 16 * 1024,
    COPIED_BODY_BYTES = 4 * 1024,
};

struct chunk {
    struct list link;
    struct buffer bytes;
};

static struct chunk *chunk_of(struct list *link) {
    return CONTAINER_OF(link, struct chunk, link);
}

void outbox_init(struct outbox *outbox, const riffle_allocator *allocator) {
    *outbox = (struct outbox){.allocator = allocator};
    list_init(&outbox->chunks);
}

static void free_first(struct outbox *outbox) {
    struct chunk *chunk = chunk_of(list_pop(&outbox->chunks));
    buffer_free(&chunk->bytes);
    allocator_free(outbox->allocator, chunk, sizeof *chunk);
}

void outbox_close(struct outbox *outbox) {
    while (!list_is_empty(&outbox->chunks))
        free_first(outbox);
    outbox->sent = outbox->bytes = 0;
    outbox->closed = true;
}

static struct chunk *add_chunk(struct outbox *outbox) {
    struct chunk *chunk = allocator_alloc(outbox->allocator, sizeof *chunk);
    if (chunk) {
        chunk->bytes = (struct buffer){.allocator = outbox->allocator};
        list_append(&outbox->chunks, &chunk->link);
    }
    return chunk;
}

static struct chunk *shared_chunk(struct outbox *outbox) {
    if (outbox->bytes == 0)
        return add_chunk(outbox);
    struct chunk *last = chunk_of(outbox->chunks.previous);
    bool has_room =
        last->bytes.allocator == outbox->allocator && last->bytes.length < SHARED_CHUNK_BYTES;
    return has_room ? last : add_chunk(outbox);
}

void outbox_add(struct outbox *outbox, struct span bytes) {
    if (outbox->closed || bytes.length == 0)
        return;
    struct chunk *chunk = shared_chunk(outbox);
    if (chunk)
        buffer_add_span(&chunk->bytes, bytes);
    outbox->bytes += bytes.length;
    if (!chunk || chunk->bytes.failed)
        outbox_close(outbox);
}

void outbox_move(struct outbox *outbox, struct buffer *buffer) {
    if (buffer->capacity <= COPIED_BODY_BYTES) {
        outbox_add(outbox, buffer_span(buffer));
        buffer->length = 0;
        return;
    }
    if (!outbox->closed && buffer->length > 0) {
        struct chunk *chunk = add_chunk(outbox);
        if (chunk) {
            chunk->bytes = *buffer;
            outbox->bytes += buffer->length;
            *buffer = (struct buffer){.allocator = buffer->allocator};
            return;
        }
        outbox_close(outbox);
    }
    buffer_free(buffer);
}

int outbox_peek(const struct outbox *outbox, struct iovec *pieces, int most) {
    int count = 0;
    size_t skip = outbox->sent;
    for (struct list *link = outbox->chunks.next; link != &outbox->chunks && count < most;
         link = link->next) {
        struct buffer *bytes = &chunk_of(link)->bytes;
        pieces[count++] = (struct iovec){bytes->data + skip, bytes->length - skip};
        skip = 0;
    }
    return count;
}

void outbox_consume(struct outbox *outbox, size_t length) {
    outbox->bytes -= length;
    outbox->sent += length;
    while (outbox->sent > 0 && outbox->sent >= chunk_of(outbox->chunks.next)->bytes.length) {
        outbox->sent -= chunk_of(outbox->chunks.next)->bytes.length;
        free_first(outbox);
    }
}
