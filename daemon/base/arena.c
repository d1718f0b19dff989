#include "daemon/base/arena.h"

struct arena_block {
    struct arena_block *older;
    size_t size;
    max_align_t content[];
};

void *arena_alloc(struct arena *arena, size_t count, size_t size) {
    size_t total = 0;
    struct arena_block *block = NULL;
    if (!__builtin_mul_overflow(count, size, &total) &&
        !__builtin_add_overflow(total, sizeof *block, &total))
        block = allocator_alloc(arena->allocator, total);
    if (!block) {
        error_no_memory(arena->error);
        return NULL;
    }
    *block = (struct arena_block){arena->newest, total};
    arena->newest = block;
    return block->content;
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
        allocator_free(arena->allocator, block, block->size);
    }
}
