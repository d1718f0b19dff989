/* The samplers that the config file declares. */
#ifndef DAEMON_CONFIG_DECLARATIONS_H
#define DAEMON_CONFIG_DECLARATIONS_H

#include "daemon/kafka/topic.h"
#include "daemon/samplers/spec.h"

struct declaration {
    struct request create; /* holds the name, and the text that the spec borrows */
    struct spec spec;
    struct topic topic;
    unsigned line;
};

static inline bool declaration_has_topic(const struct declaration *declaration) {
    return declaration->topic.keys.count > 0;
}

/* Zero it to begin. They are in order of name. */
struct declarations {
    struct declaration **at;
    size_t count;
};

struct registry;

/* Lends a zeroed one that has only this name, which must be valid and new. NULL if memory ran out.
 */
struct declaration *declarations_add(struct declarations *declarations, const char *name);
void declarations_free(struct declarations *declarations);

/* Lends the one with this name, or returns NULL. */
const struct declaration *declarations_find(const struct declarations *declarations,
                                            const char *name);

/*
 * Creates all that do not exist, or none. One that exists is left as it is, whatever its settings.
 * One with a topic is left to its source.
 */
bool declarations_realize(const struct declarations *declarations, struct registry *registry,
                          uint64_t max_samplers, struct error *error);

#endif
