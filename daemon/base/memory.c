#include "daemon/base/memory.h"

#include "daemon/base/heap.h"
#include "proto/number.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <uv.h>

enum {
    SMALL_HEAP_BYTES = 64 << 20,
    SMALL_INPUT_BYTES = 4 * 1024,
    SMALL_REPLY_BYTES = 16 * 1024,
};

/* A request that is refused is never counted, or for a moment it would get others refused too. */
static bool charge(struct memory_class *class, size_t bytes, size_t block_size) {
    atomic_size_t *used = &class->memory->used;
    size_t ceiling = block_size > class->always_bytes ? class->ceiling : SIZE_MAX;
    size_t before = *used;
    while (before + bytes <= ceiling)
        if (atomic_compare_exchange_weak(used, &before, before + bytes))
            return true;
    return false;
}

static size_t heap_bytes(const struct memory *memory) {
    size_t used = memory->used;
    return used - min_u64(used, memory->mapped);
}

static ptrdiff_t used_over_extent(const struct memory *memory) {
    return (ptrdiff_t)heap_bytes(memory) - heap_extent();
}

static void note_heap_use(struct memory *memory) {
    ptrdiff_t over = used_over_extent(memory);
    if (over > atomic_load_explicit(&memory->resident_over_extent, memory_order_relaxed))
        atomic_store_explicit(&memory->resident_over_extent, over, memory_order_relaxed);
}

/*
 * What has been freed, and the heap may be sitting on. Its resident size is the most that has been
 * in use since the last trim, and more if malloc has had to extend it since, because its holes were
 * too small.
 */
static size_t spare_heap_bytes(const struct memory *memory) {
    ptrdiff_t spare = memory->resident_over_extent - used_over_extent(memory);
    return max_u64(spare > 0 ? (size_t)spare : 0, heap_kept_bytes());
}

/*
 * Whether the heap's spare pages should go before a block grows, as it may not be able to use them.
 * A mapping never can, and a growing block leaves a trail of holes that are too small for it. Any
 * other block often can, so it waits until the limit itself is passed.
 */
static bool needs_spare_pages(const struct memory *memory, size_t old_size, size_t new_size) {
    size_t ceiling = memory->samplers.ceiling;
    if (old_size > ceiling / 16)
        return true;
    size_t spare = spare_heap_bytes(memory);
    size_t most = heap_mapped_size(new_size) ? ceiling : ceiling + ceiling / 15;
    return spare > ceiling / 16 && memory->used + spare > most;
}

/* For the heap to spend on speed. A small one is quick as it is. */
static size_t allowance(const struct memory *memory) {
    size_t bytes = heap_bytes(memory);
    return bytes > SMALL_HEAP_BYTES && memory_is_plentiful(memory) ? (bytes - SMALL_HEAP_BYTES) / 2
                                                                   : 0;
}

static void count_mapping(struct memory *memory, size_t old_size, size_t new_size) {
    if (heap_mapped_size(old_size) != heap_mapped_size(new_size))
        memory->mapped += heap_mapped_size(new_size) - heap_mapped_size(old_size);
}

static void *grow(struct memory_class *class, void *block, size_t old_size, size_t new_size) {
    struct memory *memory = class->memory;
    size_t growth = heap_footprint(new_size) - heap_footprint(old_size);
    if (new_size > PTRDIFF_MAX / 2 || !charge(class, growth, new_size))
        return NULL;
    count_mapping(memory, old_size, new_size);
    if (needs_spare_pages(memory, old_size, new_size))
        memory_trim(memory);
    void *grown = heap_resize(block, old_size, new_size, allowance(memory));
    if (grown) {
        note_heap_use(memory);
    } else {
        memory->used -= growth;
        count_mapping(memory, new_size, old_size);
    }
    return grown;
}

static void *shrink(struct memory_class *class, void *block, size_t old_size, size_t new_size) {
    void *shrunk = heap_resize(block, old_size, new_size, allowance(class->memory));
    if (!shrunk && new_size > 0)
        return NULL;
    class->memory->used -= heap_footprint(old_size) - heap_footprint(new_size);
    count_mapping(class->memory, old_size, new_size);
    return shrunk;
}

/* Every request takes and gives such a block, and none of the rest applies to it. */
static void *take_small(struct memory_class *class, size_t size) {
    if (!charge(class, size + HEAP_BLOCK_OVERHEAD, size))
        return NULL;
    void *block = malloc(size);
    if (block)
        note_heap_use(class->memory);
    else
        class->memory->used -= size + HEAP_BLOCK_OVERHEAD;
    return block;
}

static void *give_small(struct memory_class *class, void *block, size_t size) {
    free(block);
    class->memory->used -= size + HEAP_BLOCK_OVERHEAD;
    return NULL;
}

static void *resize(void *context, void *block, size_t old_size, size_t new_size) {
    if (!block && new_size > 0 && new_size <= HEAP_SMALL_BYTES)
        return take_small(context, new_size);
    if (block && new_size == 0 && old_size <= HEAP_SMALL_BYTES)
        return give_small(context, block, old_size);
    return (new_size > old_size ? grow : shrink)(context, block, old_size, new_size);
}

static void init_class(struct memory *memory, struct memory_class *class, size_t always_bytes) {
    class->allocator = (riffle_allocator){resize, class};
    class->memory = memory;
    class->always_bytes = always_bytes;
}

void memory_init(struct memory *memory, uint64_t limit) {
    *memory = (struct memory){0};
    init_class(memory, &memory->input, SMALL_INPUT_BYTES);
    init_class(memory, &memory->samplers, 0);
    init_class(memory, &memory->replies, SMALL_REPLY_BYTES);
    init_class(memory, &memory->essential, SIZE_MAX);
    memory_set_limit(memory, limit);
    heap_tune();
    memory->resident_over_extent = used_over_extent(memory);
}

void memory_set_limit(struct memory *memory, uint64_t limit) {
    size_t sixteenth = min_u64(limit, PTRDIFF_MAX) / 16;
    memory->input.ceiling = 14 * sixteenth;
    memory->samplers.ceiling = 15 * sixteenth;
    memory->replies.ceiling = 17 * sixteenth;
}

bool memory_is_tight(const struct memory *memory) {
    return memory->used > memory->input.ceiling;
}

size_t memory_occupied(const struct memory *memory) {
    return memory->used + spare_heap_bytes(memory);
}

bool memory_needs_trim(const struct memory *memory) {
    return spare_heap_bytes(memory) > max_u64(HEAP_SPARE_BYTES, memory->used / 8);
}

void memory_trim(struct memory *memory) {
    memory->resident_over_extent = used_over_extent(memory); /* or others would trim as well */
    heap_trim();
    memory->resident_over_extent = used_over_extent(memory);
}

/* Returns the rest of the first line that has the prefix, in `line`, or NULL. */
static char *find_line(const char *path, const char *prefix, char *line, int size) {
    FILE *file = fopen(path, "re");
    if (!file)
        return NULL;
    bool found = false;
    while (!found && fgets(line, size, file))
        found = span_starts_with(span_of(line), prefix);
    (void)fclose(file);
    if (!found)
        return NULL;
    line[strcspn(line, "\n")] = '\0';
    return line + strlen(prefix);
}

/* libuv before 1.45 knows only version 1 of cgroups. A parent's limit binds too. */
static uint64_t cgroup2_limit(void) {
    uint64_t limit = UINT64_MAX;
    char line[PATH_MAX];
    char *group = find_line("/proc/self/cgroup", "0::", line, sizeof line);
    while (group) {
        char path[PATH_MAX + 64];
        char text[32];
        uint64_t bytes = 0;
        (void)snprintf(path, sizeof path, "/sys/fs/cgroup%s/memory.max", group);
        if (find_line(path, "", text, sizeof text) && number_read_count(span_of(text), &bytes))
            limit = min_u64(limit, bytes);
        char *slash = strrchr(group, '/');
        if (!slash)
            break;
        *slash = '\0';
    }
    return limit;
}

uint64_t memory_default_limit(void) {
    uint64_t total = min_u64(uv_get_total_memory(), cgroup2_limit());
    uint64_t constrained = uv_get_constrained_memory();
    return (constrained > 0 ? min_u64(total, constrained) : total) / 2;
}
