#include "daemon/sampler/producers.h"

static size_t producer_size(size_t name_length) {
    return sizeof(struct producer) + name_length + 1;
}

bool producers_set(struct map *producers, struct span name, uint64_t seq) {
    struct producer *producer = producer_of(map_find(producers, name));
    if (!producer) {
        if (map_reserve(producers, producers->count + 1))
            producer = allocator_alloc(producers->allocator, producer_size(name.length));
        if (!producer)
            return false;
        memcpy(producer->name, name.data, name.length);
        producer->name[name.length] = '\0';
        producer->entry.key = (struct span){producer->name, name.length};
        map_add(producers, &producer->entry);
    }
    producer->seq = seq;
    return true;
}

void producers_free(struct map *producers) {
    for (struct map_entry *entry = map_next(producers, NULL), *next; entry; entry = next) {
        next = map_next(producers, entry);
        allocator_free(producers->allocator, producer_of(entry), producer_size(entry->key.length));
    }
    map_free(producers);
}
