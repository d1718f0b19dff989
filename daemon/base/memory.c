#include "daemon/base/memory.h"

#include "daemon/base/heap.h"
#include "proto/number.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <uv.h>

enum {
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

static void *grow(struct memory_class *class, void *block, size_t old_size, size_t new_size) {
    struct memory *memory = class->memory;
    size_t growth = heap_footprint(new_size) - heap_footprint(old_size);
    if (new_size > PTRDIFF_MAX / 2 || !charge(class, growth, new_size))
        return NULL;
    void *grown = heap_resize(block, old_size, new_size);
    if (!grown)
        memory->used -= growth;
    return grown;
}

static void *shrink(struct memory_class *class, void *block, size_t old_size, size_t new_size) {
    void *shrunk = heap_resize(block, old_size, new_size);
    if (!shrunk && new_size > 0)
        return NULL;
    class->memory->used -= heap_footprint(old_size) - heap_footprint(new_size);
    return shrunk;
}

static void *resize(void *context, void *block, size_t old_size, size_t new_size) {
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
}

void memory_set_limit(struct memory *memory, uint64_t limit) {
    size_t sixteenth = min_u64(limit, PTRDIFF_MAX) / 16;
    memory->input.ceiling = 14 * sixteenth;
    memory->samplers.ceiling = 15 * sixteenth;
    memory->replies.ceiling = 17 * sixteenth;
    heap_set_limit(limit);
}

bool memory_is_tight(const struct memory *memory) {
    return memory->used > memory->input.ceiling;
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
