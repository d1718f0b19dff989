#include "daemon/base/arena.h"

#include <stdalign.h>

enum {
    SHARED_BYTES = 16 * 1024, /* of a block that small allocations share */
    MAX_SMALL_BYTES = 1024,
};

struct arena_block {
    struct arena_block *older;
    size_t size;
    size_t used;
    max_align_t content[];
};

/* A block that is full at once goes second, so that the newest keeps its room. */
static struct arena_block *add_block(struct arena *arena, size_t size, bool is_shared) {
    struct arena_block *block = allocator_alloc(arena->allocator, sizeof *block + size);
    struct arena_block **place =
        is_shared || !arena->newest ? &arena->newest : &arena->newest->older;
    if (block) {
        *block = (struct arena_block){*place, size, 0};
        *place = block;
    }
    return block;
}

void *arena_alloc(struct arena *arena, size_t count, size_t size) {
    size_t total = 0;
    struct arena_block *block = NULL;
    if (!__builtin_mul_overflow(count, size, &total) && total <= PTRDIFF_MAX / 2) {
        total = (total + alignof(max_align_t) - 1) / alignof(max_align_t) * alignof(max_align_t);
        block = arena->newest;
        if (total > MAX_SMALL_BYTES)
            block = add_block(arena, total, false);
        else if (!block || total > block->size - block->used)
            block = add_block(arena, SHARED_BYTES, true);
    }
    if (!block) {
        error_no_memory(arena->error);
        return NULL;
    }
    block->used += total;
    return (char *)block->content + block->used - total;
}

void *arena_alloc_zeroed(struct arena *arena, size_t count, size_t size) {
    void *content = arena_alloc(arena, count, size);
    return content ? memset(content, 0, count * size) : NULL;
}

char *arena_copy_text(struct arena *arena, struct span text) {
    char *copy = arena_alloc(arena, text.length + 1, 1);
    if (!copy)
        return NULL;
    if (text.length > 0)
        memcpy(copy, text.data, text.length);
    copy[text.length] = '\0';
    return copy;
}

void arena_free(struct arena *arena) {
    while (arena->newest) {
        struct arena_block *block = arena->newest;
        arena->newest = block->older;
        allocator_free(arena->allocator, block, sizeof *block + block->size);
    }
}
