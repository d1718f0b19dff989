#include "core/weighted/shelf.h"

enum {
    CHUNK_MIN_BYTES = 256,
    CHUNK_MAX_BYTES = 64 << 10,
    ALONE_IF_ONE_IN = 8, /* an item that would take this share of a chunk gets its own */
};

struct byte_chunk {
    struct byte_chunk *next;
    size_t size;
    char data[];
};

static size_t table_bytes(size_t capacity) {
    size_t nodes = capacity + capacity / (SHELF_FANOUT - 1);
    return capacity * sizeof(riffle_pick) + nodes * sizeof(uint64_t);
}

bool shelf_open(struct shelf *shelf, size_t capacity, const riffle_allocator *allocator) {
    *shelf = (struct shelf){0};
    if (capacity == 0)
        return true;
    if (capacity > SIZE_MAX / (2 * table_bytes(1)))
        return false;
    shelf->picks = allocator_alloc(allocator, table_bytes(capacity));
    if (!shelf->picks)
        return false;
    shelf->keys = (uint64_t *)(shelf->picks + capacity);
    shelf->capacity = capacity;
    return true;
}

void shelf_free(const struct shelf *shelf, const struct shelf *kept,
                const riffle_allocator *allocator) {
    bool related = kept && kept->picks == shelf->picks;
    if (related && shelf->count <= kept->count)
        return;
    const struct byte_chunk *end = related ? kept->chunks : NULL;
    for (struct byte_chunk *chunk = shelf->chunks; chunk && chunk != end;) {
        struct byte_chunk *next = chunk->next;
        allocator_free(allocator, chunk, sizeof *chunk + chunk->size);
        chunk = next;
    }
    if (!related)
        allocator_free(allocator, shelf->picks, table_bytes(shelf->capacity));
}

static struct byte_chunk *add_chunk(struct shelf *shelf, size_t size,
                                    const riffle_allocator *allocator) {
    struct byte_chunk *chunk = allocator_alloc(allocator, sizeof *chunk + size);
    if (chunk) {
        *chunk = (struct byte_chunk){shelf->chunks, size};
        shelf->chunks = chunk;
    }
    return chunk;
}

static bool can_reuse(const struct shelf *shelf, size_t capacity, size_t bytes) {
    const struct byte_chunk *chunk = shelf->chunks;
    return capacity == shelf->capacity && chunk && !chunk->next && chunk->size <= 2 * bytes;
}

/* The size of the one chunk that a renewed shelf starts with, or 0 if it starts with none. */
static size_t first_chunk_size(size_t capacity, size_t bytes) {
    return capacity == 0 || bytes < CHUNK_MAX_BYTES ? 0 : bytes + bytes / 8;
}

bool shelf_renew(struct shelf *shelf, size_t capacity, size_t bytes,
                 const riffle_allocator *allocator) {
    struct byte_chunk *chunk = shelf->chunks;
    if (!can_reuse(shelf, capacity, bytes)) {
        size_t size = first_chunk_size(capacity, bytes);
        if (!shelf_open(shelf, capacity, allocator))
            return false;
        if (size == 0)
            return true;
        if (!(chunk = add_chunk(shelf, size, allocator)))
            return false;
    }
    shelf->count = 0;
    shelf->bytes = 0;
    shelf->space = chunk->data;
    shelf->room = chunk->size;
    return true;
}

/* Chunks grow with the bytes that the shelf holds, so that a small shelf stays small. */
static size_t usual_chunk_size(uint64_t held_bytes) {
    return (size_t)min_u64(max_u64(held_bytes / 2, CHUNK_MIN_BYTES), CHUNK_MAX_BYTES);
}

char *shelf_claim_chunk(struct shelf *shelf, size_t length, const riffle_allocator *allocator) {
    size_t usual = usual_chunk_size(shelf->bytes);
    size_t size = length >= usual / ALONE_IF_ONE_IN ? length : usual;
    struct byte_chunk *chunk = add_chunk(shelf, size, allocator);
    if (!chunk)
        return NULL;
    if (size > length) {
        shelf->space = chunk->data + length;
        shelf->room = size - length;
    }
    return chunk->data;
}

uint64_t shelf_open_memory(size_t capacity) {
    return table_bytes(capacity);
}

uint64_t shelf_renew_memory(const struct shelf *shelf, size_t capacity, size_t bytes) {
    if (can_reuse(shelf, capacity, bytes))
        return 0;
    return table_bytes(capacity) + first_chunk_size(capacity, bytes);
}

uint64_t shelf_add_memory(const struct shelf *shelf, uint64_t count, uint64_t bytes) {
    if (count == 0 || (shelf->space && bytes <= shelf->room))
        return 0;
    uint64_t length = max_u64(divide_up(bytes, count), 1);
    uint64_t held = shelf->bytes;
    uint64_t fitting = shelf->room / length;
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

void shelf_seal(struct shelf *shelf, size_t first) {
    size_t end = shelf->count;
    for (unsigned level = 1; (first /= SHELF_FANOUT) < (end /= SHELF_FANOUT); level++) {
        const uint64_t *below = shelf_level(shelf, level - 1);
        uint64_t *nodes = shelf_level(shelf, level);
        for (size_t node = first; node < end; node++) {
            uint64_t least = UINT64_MAX;
            for (size_t child = 0; child < SHELF_FANOUT; child++)
                least = min_u64(least, below[node * SHELF_FANOUT + child]);
            nodes[node] = least;
        }
    }
}

uint64_t *shelf_level(const struct shelf *shelf, unsigned level) {
    uint64_t *nodes = shelf->keys;
    for (size_t width = shelf->capacity; level > 0 && width > 0; level--, width /= SHELF_FANOUT)
        nodes += width;
    return nodes;
}

size_t shelf_rank(const struct shelf *shelf, uint64_t position) {
    size_t low = 0;
    for (size_t high = shelf->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (shelf->picks[middle].position <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
