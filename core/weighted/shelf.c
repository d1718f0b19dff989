#include "core/weighted/shelf.h"

enum {
    CHUNK_MIN_BYTES = 256,
    CHUNK_MAX_BYTES = 64 << 10,
    ALONE_IF_ONE_IN = 8, /* an item that would take this share of a chunk gets its own */
};

struct chunk {
    struct chunk *next;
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
    const struct chunk *end = related ? kept->chunks : NULL;
    for (struct chunk *chunk = shelf->chunks; chunk && chunk != end;) {
        struct chunk *next = chunk->next;
        allocator_free(allocator, chunk, sizeof *chunk + chunk->size);
        chunk = next;
    }
    if (!related)
        allocator_free(allocator, shelf->picks, table_bytes(shelf->capacity));
}

static struct chunk *add_chunk(struct shelf *shelf, size_t size,
                               const riffle_allocator *allocator) {
    struct chunk *chunk = allocator_alloc(allocator, sizeof *chunk + size);
    if (chunk) {
        *chunk = (struct chunk){shelf->chunks, size};
        shelf->chunks = chunk;
    }
    return chunk;
}

bool shelf_renew(struct shelf *shelf, size_t capacity, size_t bytes,
                 const riffle_allocator *allocator) {
    struct chunk *chunk = shelf->chunks;
    bool suits = capacity == shelf->capacity && chunk && !chunk->next && chunk->size <= 2 * bytes;
    if (!suits) {
        if (!shelf_open(shelf, capacity, allocator))
            return false;
        if (capacity == 0 || bytes < CHUNK_MAX_BYTES)
            return true;
        if (!(chunk = add_chunk(shelf, bytes + bytes / 8, allocator)))
            return false;
    }
    shelf->count = 0;
    shelf->bytes = 0;
    shelf->space = chunk->data;
    shelf->room = chunk->size;
    return true;
}

/* Chunks grow with the shelf, so that a small one stays small. */
char *shelf_claim_chunk(struct shelf *shelf, size_t length, const riffle_allocator *allocator) {
    size_t usual = (size_t)min_u64(max_u64(shelf->bytes / 2, CHUNK_MIN_BYTES), CHUNK_MAX_BYTES);
    size_t size = length >= usual / ALONE_IF_ONE_IN ? length : usual;
    struct chunk *chunk = add_chunk(shelf, size, allocator);
    if (!chunk)
        return NULL;
    if (size > length) {
        shelf->space = chunk->data + length;
        shelf->room = size - length;
    }
    return chunk->data;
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
