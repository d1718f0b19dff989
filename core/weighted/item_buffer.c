#include "core/weighted/item_buffer.h"

enum {
    CHUNK_MIN_BYTES = 256,
    CHUNK_MAX_BYTES = 64 << 10,
    ALONE_IF_ONE_IN = 8, /* an item of an eighth of a chunk or more gets a chunk of its own */
};

struct byte_chunk {
    struct byte_chunk *next;
    size_t size;
    char data[];
};

static size_t table_bytes(size_t capacity) {
    size_t nodes = capacity + capacity / (TREE_FANOUT - 1);
    return capacity * sizeof(riffle_pick) + nodes * sizeof(uint64_t);
}

bool item_buffer_init(struct item_buffer *buffer, size_t capacity,
                      const riffle_allocator *allocator) {
    *buffer = (struct item_buffer){0};
    if (capacity == 0)
        return true;
    if (capacity > SIZE_MAX / (2 * table_bytes(1)))
        return false;
    buffer->picks = allocator_alloc(allocator, table_bytes(capacity));
    if (!buffer->picks)
        return false;
    buffer->keys = (uint64_t *)(buffer->picks + capacity);
    buffer->capacity = capacity;
    return true;
}

void item_buffer_free(const struct item_buffer *buffer, const struct item_buffer *kept,
                      const riffle_allocator *allocator) {
    bool related = kept && kept->picks == buffer->picks;
    if (related && buffer->count <= kept->count)
        return;
    const struct byte_chunk *end = related ? kept->chunks : NULL;
    for (struct byte_chunk *chunk = buffer->chunks; chunk && chunk != end;) {
        struct byte_chunk *next = chunk->next;
        allocator_free(allocator, chunk, sizeof *chunk + chunk->size);
        chunk = next;
    }
    if (!related)
        allocator_free(allocator, buffer->picks, table_bytes(buffer->capacity));
}

static struct byte_chunk *add_chunk(struct item_buffer *buffer, size_t size,
                                    const riffle_allocator *allocator) {
    struct byte_chunk *chunk = allocator_alloc(allocator, sizeof *chunk + size);
    if (chunk) {
        *chunk = (struct byte_chunk){buffer->chunks, size};
        buffer->chunks = chunk;
    }
    return chunk;
}

static bool can_reuse(const struct item_buffer *buffer, size_t capacity, size_t bytes) {
    const struct byte_chunk *chunk = buffer->chunks;
    return capacity == buffer->capacity && chunk && !chunk->next && chunk->size <= 2 * bytes;
}

/* The size of the one chunk that a next_young buffer starts with, or 0 if it starts with none. */
static size_t first_chunk_size(size_t capacity, size_t bytes) {
    return capacity == 0 || bytes < CHUNK_MAX_BYTES ? 0 : bytes + bytes / 8;
}

bool item_buffer_reset(struct item_buffer *buffer, size_t capacity, size_t bytes,
                       const riffle_allocator *allocator) {
    struct byte_chunk *chunk = buffer->chunks;
    if (!can_reuse(buffer, capacity, bytes)) {
        size_t size = first_chunk_size(capacity, bytes);
        if (!item_buffer_init(buffer, capacity, allocator))
            return false;
        if (size == 0)
            return true;
        if (!(chunk = add_chunk(buffer, size, allocator)))
            return false;
    }
    buffer->count = 0;
    buffer->bytes = 0;
    buffer->space = chunk->data;
    buffer->room = chunk->size;
    return true;
}

/* Chunks grow with the bytes that the buffer holds, so that a small buffer stays small. */
static size_t usual_chunk_size(uint64_t held_bytes) {
    return (size_t)min_u64(max_u64(held_bytes / 2, CHUNK_MIN_BYTES), CHUNK_MAX_BYTES);
}

char *item_buffer_alloc_bytes(struct item_buffer *buffer, size_t length,
                              const riffle_allocator *allocator) {
    size_t usual = usual_chunk_size(buffer->bytes);
    size_t size = length >= usual / ALONE_IF_ONE_IN ? length : usual;
    struct byte_chunk *chunk = add_chunk(buffer, size, allocator);
    if (!chunk)
        return NULL;
    if (size > length) {
        buffer->space = chunk->data + length;
        buffer->room = size - length;
    }
    return chunk->data;
}

uint64_t item_buffer_init_memory(size_t capacity) {
    return table_bytes(capacity);
}

uint64_t item_buffer_reset_memory(const struct item_buffer *buffer, size_t capacity, size_t bytes) {
    if (can_reuse(buffer, capacity, bytes))
        return 0;
    return table_bytes(capacity) + first_chunk_size(capacity, bytes);
}

uint64_t item_buffer_add_memory(const struct item_buffer *buffer, uint64_t count, uint64_t bytes) {
    if (count == 0 || (buffer->space && bytes <= buffer->room))
        return 0;
    uint64_t length = max_u64(divide_up(bytes, count), 1);
    uint64_t held = buffer->bytes;
    uint64_t fitting = buffer->room / length;
    uint64_t allocated = 0;
    while (count > fitting) {
        count -= fitting;
        held += fitting * length;
        size_t usual = usual_chunk_size(held);
        uint64_t size = length >= usual / ALONE_IF_ONE_IN ? length : usual;
        fitting = size / length;
        if (usual == CHUNK_MAX_BYTES) /* and so are all further ones */
            return allocated + divide_up(count, fitting) * (sizeof(struct byte_chunk) + size);
        allocated += sizeof(struct byte_chunk) + size;
    }
    return allocated;
}

void item_buffer_extend_tree(struct item_buffer *buffer, size_t first) {
    size_t end = buffer->count;
    for (unsigned level = 1; (first /= TREE_FANOUT) < (end /= TREE_FANOUT); level++) {
        const uint64_t *below = item_buffer_level(buffer, level - 1);
        uint64_t *nodes = item_buffer_level(buffer, level);
        for (size_t node = first; node < end; node++) {
            uint64_t least = UINT64_MAX;
            for (size_t child = 0; child < TREE_FANOUT; child++)
                least = min_u64(least, below[node * TREE_FANOUT + child]);
            nodes[node] = least;
        }
    }
}

uint64_t *item_buffer_level(const struct item_buffer *buffer, unsigned level) {
    uint64_t *nodes = buffer->keys;
    for (size_t width = buffer->capacity; level > 0 && width > 0; level--, width /= TREE_FANOUT)
        nodes += width;
    return nodes;
}

size_t item_buffer_count_through(const struct item_buffer *buffer, uint64_t position) {
    size_t low = 0;
    for (size_t high = buffer->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (buffer->picks[middle].position <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
