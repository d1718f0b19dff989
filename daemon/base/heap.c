/*
 * Small blocks come straight from malloc, and large ones have mappings of their own. Those between
 * are rounded up to a grade, and some that are freed wait in a stack for their grade: in a large
 * heap, malloc's search for a fit costs more than filling the block does.
 */
#include "daemon/base/heap.h"

#include "core/base.h"

#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    OWN_MAPPING_BYTES = 4 << 20,

    GRADED_UP_TO_BITS = 19,
    STEP_BITS = 4,
    STEPS = 1 << STEP_BITS, /* grades to each doubling */
    GRADES = (GRADED_UP_TO_BITS - HEAP_SMALL_BITS) * STEPS,
    SHED_AT_ONCE = 4,

    SMALL_GROWTH_BYTES = 128 << 10, /* malloc's own choice */
    LARGE_GROWTH_BYTES = 16 << 20,
    HUGE_PAGE_BYTES = 2 << 20,
};

struct stacked {
    struct stacked *below;
};

static struct {
    pthread_mutex_t mutex;
    struct stacked *stacks[GRADES];
    atomic_size_t stacked_bytes;
    size_t next_to_shed;
    atomic_bool wants_huge_pages;
    char *huge_start; /* the part of malloc's heap that has been told to use huge pages */
    char *huge_end;
} heap = {.mutex = PTHREAD_MUTEX_INITIALIZER};

/* Grades */

static bool is_graded(size_t size) {
    return !HEAP_ONLY_MALLOC && size > HEAP_SMALL_BYTES && size <= 1 << GRADED_UP_TO_BITS;
}

static size_t grade_of(size_t size) {
    size_t bits = 63 - (size_t)__builtin_clzll(size - 1);
    return (bits - HEAP_SMALL_BITS) * STEPS + ((size - 1) >> (bits - STEP_BITS)) % STEPS;
}

static size_t grade_bytes(size_t grade) {
    return (STEPS + grade % STEPS + 1) << (grade / STEPS + HEAP_SMALL_BITS - STEP_BITS);
}

static size_t rounded(size_t size) {
    return is_graded(size) ? grade_bytes(grade_of(size)) : size;
}

size_t heap_footprint(size_t size) {
    return size > 0 ? rounded(size) + HEAP_BLOCK_OVERHEAD : 0;
}

/* The end of the heap, and huge pages. The last two are called with the mutex held. */

#ifdef __GLIBC__
ptrdiff_t heap_extent(void) {
    return (ptrdiff_t)sbrk(0);
}

static void follow_growth(void) {
    char *end = sbrk(0);
    if (end == heap.huge_end)
        return;
    if (!heap.huge_start) {
        heap.huge_start = end - (uintptr_t)end % HUGE_PAGE_BYTES;
        mallopt(M_TOP_PAD, LARGE_GROWTH_BYTES);
    }
    heap.huge_end = end;
    if (end > heap.huge_start)
        (void)madvise(heap.huge_start, (size_t)(end - heap.huge_start), MADV_HUGEPAGE);
}

/* Or the kernel would fill the holes that trimming makes, to have whole pages again. */
static void stop_huge_pages(void) {
    if (heap.huge_start && heap.huge_end > heap.huge_start)
        (void)madvise(heap.huge_start, (size_t)(heap.huge_end - heap.huge_start), MADV_NOHUGEPAGE);
    heap.huge_start = heap.huge_end = NULL;
    mallopt(M_TOP_PAD, SMALL_GROWTH_BYTES);
}
#else
ptrdiff_t heap_extent(void) {
    return 0;
}

static void follow_growth(void) {
}

static void stop_huge_pages(void) {
}
#endif

/* Stacks. The first three are called with the mutex held. */

static void push(struct stacked **stack, void *block) {
    *(struct stacked *)block = (struct stacked){*stack};
    *stack = block;
}

static void *pop(size_t grade) {
    struct stacked *top = heap.stacks[grade];
    if (top) {
        heap.stacks[grade] = top->below;
        heap.stacked_bytes -= grade_bytes(grade);
    }
    return top;
}

/* Takes from each grade in turn, so that one that is no longer wanted empties. */
static struct stacked *shed_down_to(size_t bytes, size_t most_blocks) {
    struct stacked *shed = NULL;
    while (heap.stacked_bytes > bytes && most_blocks > 0) {
        void *block = pop(heap.next_to_shed++ % GRADES);
        if (block)
            push(&shed, block);
        most_blocks -= block != NULL;
    }
    return shed;
}

static void free_all(struct stacked *top) {
    for (struct stacked *below; top; top = below) {
        below = top->below;
        free(top);
    }
}

static void *take_graded(size_t grade) {
    pthread_mutex_lock(&heap.mutex);
    void *block = pop(grade);
    if (!block && heap.wants_huge_pages)
        follow_growth();
    pthread_mutex_unlock(&heap.mutex);
    return block ? block : malloc(grade_bytes(grade));
}

static void give_graded(void *block, size_t grade) {
    pthread_mutex_lock(&heap.mutex);
    push(&heap.stacks[grade], block);
    heap.stacked_bytes += grade_bytes(grade);
    pthread_mutex_unlock(&heap.mutex);
}

/* A few at a time, so that no one caller stalls when the allowance ends. */
static void shed_some(size_t allowance) {
    pthread_mutex_lock(&heap.mutex);
    struct stacked *shed = shed_down_to(allowance, SHED_AT_ONCE);
    pthread_mutex_unlock(&heap.mutex);
    free_all(shed);
}

/* Blocks of any size */

/*
 * A mapping grows without a copy. malloc would put a large block in any hole that fits, and hold it
 * twice while moving it out of there.
 */
size_t heap_mapped_size(size_t size) {
    return !HEAP_ONLY_MALLOC && size >= OWN_MAPPING_BYTES ? size : 0;
}

static void *take(size_t size, bool stacking) {
    if (stacking && is_graded(size))
        return take_graded(grade_of(size));
    if (!heap_mapped_size(size))
        return malloc(rounded(size));
    void *block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return block == MAP_FAILED ? NULL : block;
}

static void give(void *block, size_t size, bool stacking) {
    if (stacking && is_graded(size))
        give_graded(block, grade_of(size));
    else if (heap_mapped_size(size))
        munmap(block, size);
    else
        free(block);
}

static void *move(void *block, size_t old_size, size_t new_size, bool stacking) {
    if (heap_mapped_size(old_size) && heap_mapped_size(new_size)) {
        void *moved = mremap(block, old_size, new_size, MREMAP_MAYMOVE);
        return moved == MAP_FAILED ? NULL : moved;
    }
    if (!heap_mapped_size(old_size) && !heap_mapped_size(new_size) &&
        !(stacking && is_graded(new_size)))
        return realloc(block, rounded(new_size));
    void *copy = take(new_size, stacking);
    if (copy) {
        memcpy(copy, block, min_u64(old_size, new_size));
        give(block, old_size, stacking);
    }
    return copy;
}

void *heap_resize(void *block, size_t old_size, size_t new_size, size_t allowance) {
    if (heap.stacked_bytes > allowance)
        shed_some(allowance);
    bool stacking = allowance > 0;
    if (new_size == 0) {
        give(block, old_size, stacking);
        return NULL;
    }
    if (!block)
        return take(new_size, stacking);
    return rounded(old_size) == rounded(new_size) ? block
                                                  : move(block, old_size, new_size, stacking);
}

size_t heap_kept_bytes(void) {
    return heap.stacked_bytes;
}

void heap_tune(void) {
#ifdef __GLIBC__
    /* Receive blocks come and go all the time. From the heap, they cost no page faults. */
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);
    mallopt(M_TRIM_THRESHOLD, HEAP_SPARE_BYTES);
#endif
}

void heap_use_one_arena(void) {
#ifdef __GLIBC__
    mallopt(M_ARENA_MAX, 1);
#endif
}

void heap_want_huge_pages(bool wanted) {
    heap.wants_huge_pages = wanted;
}

void heap_trim(void) {
    pthread_mutex_lock(&heap.mutex);
    struct stacked *shed = shed_down_to(0, SIZE_MAX);
    stop_huge_pages();
    pthread_mutex_unlock(&heap.mutex);
    free_all(shed);
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}
