/* What a config file or a command line says, in order, before any of it has a meaning. */
#ifndef DAEMON_CONFIG_ENTRIES_H
#define DAEMON_CONFIG_ENTRIES_H

#include "proto/error.h"

struct entry {
    char *key; /* NULL for a [section], whose title is the value */
    char *value;
    const char *path; /* borrowed; NULL for a flag */
    unsigned line;
};

/* Zero it to begin. */
struct entries {
    struct entry *at;
    size_t count;
    size_t capacity;
};

/* Plain malloc: reading the config does not count against max_memory. */
extern const riffle_allocator CONFIG_ALLOCATOR;

/* Copies the key, which may be NULL, and the value. */
bool entries_add(struct entries *entries, const char *key, struct span value, const char *path,
                 unsigned line, struct error *error);
void entries_free(struct entries *entries);

/* The first entry with this key, or NULL. */
const struct entry *entries_find(const struct entries *entries, const char *key);

/* These put the entry's file and line before the message, and return false. */
bool entry_blame(const struct entry *entry, struct error *error);
bool entry_refuse(const struct entry *entry, struct error *error, const char *format, ...)
    PRINTF_LIKE(3);

/* `first` is the first entry with the same key. It is an error if that is another one. */
bool entry_is_unique(const struct entry *entry, const struct entry *first, struct error *error);

#endif
