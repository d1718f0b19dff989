#include "daemon/base/map.h"

#include "daemon/base/entropy.h"

#include <stdlib.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    FIRST_BUCKET_COUNT = 8,
    BUCKETS_PER_ENTRY = 4, /* so that a search seldom has a chain to follow, and to mispredict */
};

static size_t bucket_of(const struct map *map, struct span key) {
    return XXH3_64bits_withSeed(key.data, key.length, map->seed) & (map->bucket_count - 1);
}

void map_free(struct map *map) {
    allocator_free(map->allocator, map->buckets, map->bucket_count * sizeof(void *));
    *map = (struct map){.allocator = map->allocator};
}

bool map_reserve(struct map *map, size_t count) {
    if (count <= map->bucket_count / BUCKETS_PER_ENTRY)
        return true;
    struct map grown = {.allocator = map->allocator, .bucket_count = FIRST_BUCKET_COUNT};
    while (grown.bucket_count / BUCKETS_PER_ENTRY < count)
        grown.bucket_count *= 2;
    grown.buckets = allocator_alloc(grown.allocator, grown.bucket_count * sizeof(void *));
    if (!grown.buckets)
        return false;
    memset(grown.buckets, 0, grown.bucket_count * sizeof(void *));
    grown.seed = entropy_seed().words[0];

    map_move_all(map, &grown);
    *map = grown;
    return true;
}

void map_add(struct map *map, struct map_entry *entry) {
    struct map_entry **bucket = &map->buckets[bucket_of(map, entry->key)];
    entry->next = *bucket;
    *bucket = entry;
    map->count++;
}

void map_move_all(struct map *from, struct map *to) {
    for (struct map_entry *entry = map_next(from, NULL), *next; entry; entry = next) {
        next = map_next(from, entry);
        map_add(to, entry);
    }
    map_free(from);
}

void map_remove(struct map *map, struct map_entry *entry) {
    struct map_entry **link = &map->buckets[bucket_of(map, entry->key)];
    while (*link != entry)
        link = &(*link)->next;
    *link = entry->next;
    map->count--;
}

struct map_entry *map_find(const struct map *map, struct span key) {
    if (map->count == 0)
        return NULL;
    struct map_entry *entry = map->buckets[bucket_of(map, key)];
    while (entry &&
           (entry->key.length != key.length || memcmp(entry->key.data, key.data, key.length) != 0))
        entry = entry->next;
    return entry;
}

struct map_entry *map_next(const struct map *map, const struct map_entry *entry) {
    if (entry && entry->next)
        return entry->next;
    for (size_t i = entry ? bucket_of(map, entry->key) + 1 : 0; i < map->bucket_count; i++)
        if (map->buckets[i])
            return map->buckets[i];
    return NULL;
}

int span_compare(struct span a, struct span b) {
    size_t common = min_u64(a.length, b.length);
    int order = common > 0 ? memcmp(a.data, b.data, common) : 0;
    return order != 0 ? order : (a.length > b.length) - (a.length < b.length);
}

static int compare_keys(const void *left, const void *right) {
    return span_compare((*(struct map_entry *const *)left)->key,
                        (*(struct map_entry *const *)right)->key);
}

void map_list_sorted(const struct map *map, struct map_entry **entries) {
    size_t count = 0;
    for (size_t i = 0; i < map->bucket_count; i++)
        for (struct map_entry *entry = map->buckets[i]; entry; entry = entry->next)
            entries[count++] = entry;
    qsort((void *)entries, count, sizeof(struct map_entry *), compare_keys);
}
