/* What one batch changes in a state's aliases, and in its keys' values of them. For the writer. */
#ifndef DAEMON_SAMPLER_ALIAS_UPDATE_H
#define DAEMON_SAMPLER_ALIAS_UPDATE_H

#include "daemon/sampler/grouping.h"

struct alias_update {
    struct aliases aliases;      /* the state's, and then the new ones */
    struct alias_values *values; /* for each group; NULL if there are no aliases */
};

/* Reads the grouped items. Returns false if memory ran out. Call alias_update_end() either way. */
bool alias_update_begin(struct alias_update *update, const struct sampler_state *state,
                        const struct grouping *grouping, const struct field_context *context);

/* No query may run. */
void alias_update_commit(const struct alias_update *update, struct sampler_state *state,
                         const struct grouping *grouping);

void alias_update_end(struct alias_update *update, const struct sampler_state *state,
                      const struct grouping *grouping);

#endif
