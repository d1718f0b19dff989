/* The meaning of a [sampler NAME] section. */
#ifndef DAEMON_CONFIG_SECTION_H
#define DAEMON_CONFIG_SECTION_H

#include "daemon/config/config.h"

/* A title and the keys under it. All is borrowed. */
struct section {
    const struct entry *title;
    struct entries keys;
};

/* Adds the sampler and its endpoints to a config whose [server] settings are complete. */
bool section_read_sampler(const struct section *section, const char *name, struct config *config,
                          struct error *error);

bool section_takes_key(const char *key);
void section_offer_keys(struct suggestion *suggestion);

#endif
