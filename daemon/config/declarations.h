/* The samplers that the config file declares. */
#ifndef DAEMON_CONFIG_DECLARATIONS_H
#define DAEMON_CONFIG_DECLARATIONS_H

#include "daemon/base/map.h"
#include "daemon/config/topic.h"
#include "proto/request/spec.h"

struct declaration {
    struct map_entry entry;
    char name[NAME_MAX_LENGTH + 1];
    struct spec spec;
    struct entries texts; /* that the spec borrows */
    struct topic topic;
    bool takes_datagrams;
    struct entry title; /* only its place in the file is set */
};

static inline bool declaration_has_topic(const struct declaration *declaration) {
    return declaration->topic.keys.count > 0;
}

/* Zero it to begin. They are in the order of the file. */
struct declarations {
    struct declaration **at;
    size_t count;
    struct map by_name;
};

/* Lends an empty one with this name, which must be valid and new. NULL if memory ran out. */
struct declaration *declarations_add(struct declarations *declarations, const char *name);
void declarations_free(struct declarations *declarations);

/* Lends the one with this name, or returns NULL. */
const struct declaration *declarations_find(const struct declarations *declarations,
                                            const char *name);

#endif
