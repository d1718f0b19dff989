#include "daemon/base/memory.h"

#include "proto/number.h"

#include <limits.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <uv.h>

enum {
    MALLOC_OVERHEAD = 16,
    SMALL_INPUT_BYTES = 4 * 1024,
    SMALL_REPLY_BYTES = 16 * 1024,
    OWN_MAPPING_BYTES = 4 << 20,
    SPARE_HEAP_BYTES = 8 << 20,
};

static size_t charge_for(size_t size) {
    return size > 0 ? size + MALLOC_OVERHEAD : 0;
}

static bool charge(struct memory_class *class, size_t bytes, size_t block_size) {
    struct memory *memory = class->memory;
    size_t used = atomic_fetch_add_explicit(&memory->used, bytes, memory_order_relaxed) + bytes;
    if (block_size > class->always_bytes && used > class->ceiling) {
        memory->used -= bytes;
        return false;
    }
    if (used > atomic_load_explicit(&memory->peak, memory_order_relaxed))
        atomic_store_explicit(&memory->peak, used, memory_order_relaxed);
    return true;
}

static void *resize(void *context, void *block, size_t old_size, size_t new_size) {
    struct memory_class *class = context;
    if (new_size == 0) {
        class->memory->used -= charge_for(old_size);
        free(block);
        return NULL;
    }
    size_t growth = new_size > old_size ? charge_for(new_size) - charge_for(old_size) : 0;
    if (new_size > PTRDIFF_MAX / 2 || (growth > 0 && !charge(class, growth, new_size)))
        return NULL;
    void *resized = block ? realloc(block, new_size) : malloc(new_size);
    if (!resized)
        class->memory->used -= growth;
    else if (new_size < old_size)
        class->memory->used -= old_size - new_size;
    return resized;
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
#ifdef M_MMAP_THRESHOLD
    /* Receive blocks come and go all the time. From the heap, they cost no page faults. */
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);
    mallopt(M_TRIM_THRESHOLD, SPARE_HEAP_BYTES);
#endif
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

bool memory_needs_trim(const struct memory *memory) {
    size_t used = memory->used;
    return memory->peak > used + max_u64(SPARE_HEAP_BYTES, used / 8);
}

void memory_trim(struct memory *memory) {
    memory->peak = memory->used;
#ifdef M_TRIM_THRESHOLD
    malloc_trim(0);
#endif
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
