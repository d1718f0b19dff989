/* One section's topic feeding its sampler. For the loop only. */
#ifndef DAEMON_KAFKA_SOURCE_H
#define DAEMON_KAFKA_SOURCE_H

#include "daemon/kafka/holding.h"

struct source {
    struct list link; /* the caller's */
    struct estate estate;
    struct topic topic;
    uv_async_t wake;
    struct list inbox;
    uint64_t stopped_at_ms; /* by the loop's clock; 0 while it runs */
};

/* Adds the sampler, whose name must be free, and starts its consumer. Returns NULL on failure. */
struct source *source_start(struct service *service, const struct declaration *declaration,
                            struct error *error);

bool source_serves(const struct source *source, const struct declaration *declaration);

/* Tries again what has failed. Call it several times a second. */
void source_tick(struct source *source);

void source_stop(struct source *source);

/* Whether a stopped one has saved its partitions, and left its group or had time enough to. */
bool source_is_over(struct source *source);

/* It must be over. The sampler stays in the registry. */
void source_free(struct source *source);

#endif
