#ifndef DAEMON_SNAPSHOT_RESTORE_H
#define DAEMON_SNAPSHOT_RESTORE_H

#include "daemon/sampler/registry.h"
#include "daemon/snapshot/directory.h"

/*
 * Fills a sampler from sampler_new() with its snapshot, or sets `cause`. It blocks. Returns an
 * errno if the file could not be read, and otherwise 0.
 */
int restore_sampler(const struct directory *directory, struct sampler *sampler,
                    struct error *cause);

/*
 * Adds a sampler for each snapshot. One that does not load becomes a damaged sampler, which holds
 * its name so that nothing overwrites the file. Limits on new samplers do not apply.
 */
bool restore_all(const struct directory *directory, struct registry *registry, size_t *damaged,
                 struct error *error);

#endif
