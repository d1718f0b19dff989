/*
 * Blocks come from malloc, which keeps freed pages resident for reuse. That is quick, but holes
 * that are too small to reuse could take the process far past max_memory. So we check the resident
 * size as blocks are allocated, and trim the heap when it is about to pass the limit.
 */
#include "daemon/base/heap.h"

#include "core/base.h"

#include <fcntl.h>
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    BLOCK_OVERHEAD_BYTES = 16, /* malloc's header, and on average its padding */
    OWN_MAPPING_BYTES = 4 << 20,
    SPARE_BYTES = 8 << 20, /* that are not worth giving back to the system */
    ARENAS = 4,
    CHECKS_PER_LIMIT = 32, /* so the limit is passed by about 1/32 before we notice */
};

static struct {
    int statm; /* kept open, as a crowded daemon may have no descriptor to spare */
    atomic_size_t limit;
    atomic_size_t unchecked_bytes; /* allocated since the last check */
    atomic_size_t kept_bytes;      /* resident beyond those in use, even after heap_trim() */
    bool busy;
    pthread_mutex_t trim_mutex;
} heap = {.statm = -1, .limit = SIZE_MAX, .trim_mutex = PTHREAD_MUTEX_INITIALIZER};

void heap_init(void) {
    if (heap.statm < 0)
        heap.statm = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
#ifdef __GLIBC__
    /* Receive blocks come and go all the time. From the heap, they cost no page faults. */
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);
    /* Threads contend for a single arena, but malloc_trim() cannot shrink the top of the rest. */
    mallopt(M_ARENA_MAX, ARENAS);
#endif
    heap_set_busy(false);
}

void heap_set_limit(uint64_t bytes) {
    heap.limit = min_u64(bytes, SIZE_MAX);
    heap_set_busy(heap.busy);
}

size_t heap_footprint(size_t size) {
    return size > 0 ? size + BLOCK_OVERHEAD_BYTES : 0;
}

/* Leaves out the pages of files, such as the program's code. Without /proc it is 0. */
static size_t resident_bytes(void) {
    char text[128] = {0};
    if (pread(heap.statm, text, sizeof text - 1, 0) <= 0)
        return 0;
    char *rest = text + strcspn(text, " "); /* the first number is the virtual size */
    size_t pages = strtoul(rest, &rest, 10);
    size_t file_pages = strtoul(rest, NULL, 10);
    return (pages - file_pages) * (size_t)sysconf(_SC_PAGESIZE);
}

/* The mutex makes a second thread see the outcome of a trim, rather than repeat it. */
static void trim_if_above(size_t bytes) {
    pthread_mutex_lock(&heap.trim_mutex);
    if (resident_bytes() > bytes) {
#ifdef __GLIBC__
        malloc_trim(0);
#endif
    }
    pthread_mutex_unlock(&heap.trim_mutex);
}

static void make_room(size_t bytes) {
    size_t limit = heap.limit;
    if (atomic_fetch_add(&heap.unchecked_bytes, bytes) + bytes < limit / CHECKS_PER_LIMIT)
        return;
    heap.unchecked_bytes = 0;
    trim_if_above(limit - min_u64(bytes, limit));
}

/*
 * A mapping grows without a copy. malloc would put a large block in any hole that fits, and hold it
 * twice while moving it out of there.
 */
static bool has_own_mapping(size_t size) {
    return HEAP_MAPS_LARGE_BLOCKS && size >= OWN_MAPPING_BYTES;
}

static void *alloc_block(size_t size) {
    if (!has_own_mapping(size))
        return malloc(size);
    void *block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return block == MAP_FAILED ? NULL : block;
}

static void free_block(void *block, size_t size) {
    if (has_own_mapping(size))
        munmap(block, size);
    else
        free(block);
}

static void *realloc_block(void *block, size_t old_size, size_t new_size) {
    if (!has_own_mapping(old_size) && !has_own_mapping(new_size))
        return realloc(block, new_size);
    if (has_own_mapping(old_size) && has_own_mapping(new_size)) {
        void *moved = mremap(block, old_size, new_size, MREMAP_MAYMOVE);
        return moved == MAP_FAILED ? NULL : moved;
    }
    void *copy = alloc_block(new_size);
    if (copy) {
        memcpy(copy, block, min_u64(old_size, new_size));
        free_block(block, old_size);
    }
    return copy;
}

void *heap_resize(void *block, size_t old_size, size_t new_size) {
    if (new_size == 0) {
        free_block(block, old_size);
        return NULL;
    }
    if (new_size > old_size) /* any block but a mapping may be copied */
        make_room(has_own_mapping(old_size) ? new_size - old_size : new_size);
    return block ? realloc_block(block, old_size, new_size) : alloc_block(new_size);
}

static size_t unused_bytes(size_t used_bytes) {
    size_t resident = resident_bytes();
    return resident - min_u64(used_bytes, resident);
}

/* malloc gives back a free top of the heap by itself. Under load that is soon needed again. */
void heap_set_busy(bool busy) {
    heap.busy = busy;
#ifdef __GLIBC__
    size_t slack = min_u64(heap.limit / CHECKS_PER_LIMIT, busy ? INT_MAX : SPARE_BYTES);
    mallopt(M_TRIM_THRESHOLD, (int)slack); /* for each arena */
#endif
}

bool heap_needs_trim(size_t used_bytes) {
    size_t unused = unused_bytes(used_bytes);
    heap.kept_bytes = min_u64(heap.kept_bytes, unused);
    if (heap.busy && used_bytes + unused < heap.limit / 2)
        return false;
    return unused > heap.kept_bytes + max_u64(SPARE_BYTES, used_bytes / 8);
}

void heap_trim(size_t used_bytes) {
    trim_if_above(0);
    heap.kept_bytes = unused_bytes(used_bytes);
}
