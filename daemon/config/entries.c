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
                 unsigned line, struct fault *fault) {
    struct entry entry = {key ? strdup(key) : NULL, strndup(value.data, value.length), path, line};
    if ((key && !entry.key) || !entry.value || !make_room(entries)) {
        free(entry.key);
        free(entry.value);
        return fault_no_memory(fault);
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

bool entry_blame(const struct entry *entry, struct fault *fault) {
    if (!entry->path)
        return false;
    struct fault cause = *fault;
    fault->code = FAULT_NONE;
    return fault_set(fault, cause.code, "%s:%u: %s", entry->path, entry->line, cause.message);
}

bool entry_refuse(const struct entry *entry, struct fault *fault, const char *format, ...) {
    fault->code = FAULT_BAD_REQUEST;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(fault->message, sizeof fault->message, format, arguments);
    va_end(arguments);
    return entry_blame(entry, fault);
}

bool entry_is_unique(const struct entry *entry, const struct entry *first, struct fault *fault) {
    return entry == first ||
           entry_refuse(entry, fault, "%s is set on line %u already", entry->key, first->line);
}
