/* An intrusive hash table keyed by bytes. Its hash is seeded, as clients choose the keys. */
#ifndef DAEMON_BASE_MAP_H
#define DAEMON_BASE_MAP_H

#include "core/base.h"

struct map_entry {
    struct map_entry *next;
    struct span key; /* borrowed from whatever holds the entry */
};

/* Zero it and set `allocator` to begin. */
struct map {
    const riffle_allocator *allocator;
    struct map_entry **buckets;
    size_t bucket_count;
    size_t count;
    uint64_t seed;
};

/* Frees the buckets, not the entries. */
void map_free(struct map *map);

/* Makes room for `count` entries in all. Once it has succeeded, map_add() cannot fail. */
bool map_reserve(struct map *map, size_t count);

void map_add(struct map *map, struct map_entry *entry);

/* `to` must have room for them. */
void map_move_all(struct map *from, struct map *to);

void map_remove(struct map *map, struct map_entry *entry);
struct map_entry *map_find(const struct map *map, struct span key);

/* Goes through the entries in no particular order, starting from NULL. */
struct map_entry *map_next(const struct map *map, const struct map_entry *entry);

/* Writes the map's `count` entries, in the order that span_compare() gives their keys. */
void map_list_sorted(const struct map *map, struct map_entry **entries);
int span_compare(struct span a, struct span b);

#endif
