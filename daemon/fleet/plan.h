/* The merge of the shards' draws, decided before any item is at hand. */
#ifndef DAEMON_FLEET_PLAN_H
#define DAEMON_FLEET_PLAN_H

#include "daemon/fleet/coverage.h"

struct plan {
    struct draws merged;      /* without their picks, until plan_fill() */
    struct plan_step **steps; /* for each of those, where each pick comes from */
};

/* Sets the members' counts. */
bool plan_make(struct plan *plan, const struct coverage *coverage, const struct query *query,
               struct arena *arena);

/* Once each draw has as many picks as its count says. */
void plan_fill(struct plan *plan);

#endif
