#ifndef DAEMON_STATE_RESTORE_H
#define DAEMON_STATE_RESTORE_H

#include "daemon/samplers/registry.h"
#include "daemon/state/directory.h"

/*
 * Adds a sampler for each snapshot. One that does not load becomes a damaged sampler, which holds
 * its name so that nothing overwrites the file. Limits on new samplers do not apply.
 */
bool restore_all(const struct directory *directory, struct registry *registry, size_t *damaged,
                 struct error *error);

#endif
