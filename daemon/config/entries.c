#include "daemon/config/entries.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

const riffle_allocator CONFIG_ALLOCATOR = {.resize = resize_with_malloc};

static bool make_room(struct entries *entries) {
    if (entries->count < entries->capacity)
        return true;
    size_t capacity = 2 * entries->capacity + 16;
    struct entry *grown = realloc(entries->at, capacity * sizeof *grown);
    if (grown)
        *entries = (struct entries){grown, entries->count, capacity};
    return grown != NULL;
}

bool entries_add(struct entries *entries, const char *key, struct span value, const char *path,
                 unsigned line, struct error *error) {
    struct entry entry = {key ? strdup(key) : NULL, strndup(value.data, value.length), path, line};
    if ((key && !entry.key) || !entry.value || !make_room(entries)) {
        free(entry.key);
        free(entry.value);
        return error_no_memory(error);
    }
    entries->at[entries->count++] = entry;
    return true;
}

void entries_free(struct entries *entries) {
    for (size_t i = 0; i < entries->count; i++) {
        free(entries->at[i].key);
        free(entries->at[i].value);
    }
    free(entries->at);
    *entries = (struct entries){0};
}

const struct entry *entries_find(const struct entries *entries, const char *key) {
    for (size_t i = 0; i < entries->count; i++)
        if (entries->at[i].key && strcmp(entries->at[i].key, key) == 0)
            return &entries->at[i];
    return NULL;
}

bool entry_blame(const struct entry *entry, struct error *error) {
    if (!entry->path)
        return false;
    struct error cause = *error;
    error->code = ERROR_NONE;
    return error_set(error, cause.code, "%s:%u: %s", entry->path, entry->line, cause.message);
}

bool entry_refuse(const struct entry *entry, struct error *error, const char *format, ...) {
    error->code = ERROR_BAD_REQUEST;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return entry_blame(entry, error);
}

bool entry_is_unique(const struct entry *entry, const struct entry *first, struct error *error) {
    return entry == first ||
           entry_refuse(entry, error, "%s is set on line %u already", entry->key, first->line);
}
