#include "daemon/config/declarations.h"

#include <stdlib.h>

const struct declaration *declarations_find(const struct declarations *declarations,
                                            const char *name) {
    struct map_entry *entry = map_find(&declarations->by_name, span_of(name));
    return entry ? CONTAINER_OF(entry, struct declaration, entry) : NULL;
}

struct declaration *declarations_add(struct declarations *declarations, const char *name) {
    struct declaration **all =
        realloc((void *)declarations->at, (declarations->count + 1) * sizeof(void *));
    if (!all)
        return NULL;
    declarations->at = all;
    declarations->by_name.allocator = &CONFIG_ALLOCATOR;
    struct declaration *declaration = NULL;
    if (!map_reserve(&declarations->by_name, declarations->count + 1) ||
        !(declaration = calloc(1, sizeof *declaration)))
        return NULL;
    declaration->entry.key = span_of(memcpy(declaration->name, name, strlen(name) + 1));
    map_add(&declarations->by_name, &declaration->entry);
    return all[declarations->count++] = declaration;
}

void declarations_free(struct declarations *declarations) {
    for (size_t i = 0; i < declarations->count; i++) {
        entries_free(&declarations->at[i]->texts);
        topic_free(&declarations->at[i]->topic);
        free(declarations->at[i]);
    }
    free(declarations->at);
    map_free(&declarations->by_name);
    *declarations = (struct declarations){0};
}
