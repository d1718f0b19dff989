#include "tests/support/counting_allocator.h"

#include <stdlib.h>

static void *resize(void *context, void *block, size_t old_size, size_t new_size) {
    struct counting_allocator *counter = context;
    if (new_size == 0) {
        counter->bytes -= old_size;
        free(block);
        return NULL;
    }
    if (++counter->requests == counter->fail_at)
        return NULL;
    void *resized = realloc(block, new_size);
    if (!resized)
        return NULL;

    size_t change = new_size - old_size;
    size_t bytes = atomic_fetch_add(&counter->bytes, change) + change;
    size_t peak = counter->peak_bytes;
    while (peak < bytes && !atomic_compare_exchange_weak(&counter->peak_bytes, &peak, bytes))
        continue;
    return resized;
}

void counting_allocator_init(struct counting_allocator *counter) {
    *counter = (struct counting_allocator){.allocator = {resize, counter}};
}
