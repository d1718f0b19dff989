#include "daemon/base/memory.h"

#include "daemon/base/heap.h"

/* How much more `total` counts for the account when its use goes from `low` to `high`. */
static size_t counted_between(const struct account *account, size_t low, size_t high) {
    return max_u64(high, account->reserved) - max_u64(low, account->reserved);
}

static void add(struct account *account, size_t bytes) {
    size_t before = atomic_fetch_add(&account->used, bytes);
    *account->total += counted_between(account, before, before + bytes);
}

static void subtract(struct account *account, size_t bytes) {
    size_t before = atomic_fetch_sub(&account->used, bytes);
    *account->total -= counted_between(account, before - bytes, before);
}

static bool query_has_room(const struct account *account, size_t growth) {
    const struct memory *memory = account->memory;
    return account_held(account) + growth <= SMALL_QUERY_BYTES ||
           memory->queries + growth <= memory_sixteenths(memory, QUERY_SHARE) ||
           memory_used(memory) + growth <= memory_sixteenths(memory, CEILING_QUERY);
}

/* With the turn, an account may ignore the input that others hold. */
static bool ingest_has_room(const struct account *account, size_t growth) {
    const struct memory *memory = account->memory;
    size_t taken =
        account->has_turn ? memory_stored(memory) + account_held(account) : memory->ingest;
    return taken + memory_borrowed(memory) + growth <= memory_sixteenths(memory, account->ceiling);
}

bool account_has_room(struct account *account, size_t bytes) {
    size_t used = account->used;
    size_t growth = counted_between(account, used, used + bytes);
    if (account->ceiling == CEILING_NONE || growth == 0 ||
        (account->ceiling == CEILING_QUERY ? query_has_room : ingest_has_room)(account, growth))
        return true;
    account->refused = account_held(account) + growth;
    return false;
}

static void *resize(void *context, void *block, size_t old_size, size_t new_size) {
    struct account *account = context;
    if (new_size > PTRDIFF_MAX / 2)
        return NULL;
    size_t before = heap_footprint(old_size);
    size_t after = heap_footprint(new_size);
    if (after <= before) {
        void *shrunk = heap_resize(block, old_size, new_size);
        if (shrunk || new_size == 0)
            subtract(account, before - after);
        return shrunk;
    }
    if (!account_has_room(account, after - before))
        return NULL;
    add(account, after - before);
    void *grown = heap_resize(block, old_size, new_size);
    if (!grown)
        subtract(account, after - before);
    return grown;
}

void account_init(struct account *account, struct memory *memory, atomic_size_t *total) {
    *account = (struct account){.allocator = {resize, account}, .memory = memory, .total = total};
}

void account_reserve(struct account *account, size_t bytes) {
    size_t used = account->used;
    size_t counted = max_u64(used, account->reserved);
    account->reserved = bytes > 0 ? used + bytes : 0;
    if (used + bytes != counted)
        *account->total += used + bytes - counted;
}

void account_set_stored(struct account *account, size_t bytes) {
    if (bytes != account->stored)
        account->memory->stored += bytes - account->stored;
    account->stored = bytes;
}

void account_transfer(struct account *from, struct account *to, size_t size) {
    subtract(from, heap_footprint(size));
    add(to, heap_footprint(size));
}

void memory_init(struct memory *memory, uint64_t limit) {
    *memory = (struct memory){0};
    account_init(&memory->overhead, memory, &memory->ingest);
    account_init(&memory->buffers, memory, &memory->ingest);
    memory_set_limit(memory, limit);
}

void memory_set_limit(struct memory *memory, uint64_t limit) {
    memory->sixteenth = min_u64(limit, PTRDIFF_MAX / 2) / 16;
    heap_set_limit(limit);
}
