/* Keeps a source running for each section that has a topic. For the loop only. */
#ifndef DAEMON_KAFKA_SOURCES_H
#define DAEMON_KAFKA_SOURCES_H

#include "daemon/snapshot/store.h"

struct sources {
    struct registry *registry;
    struct store *store; /* or NULL */
    struct list all;
    uv_timer_t timer;
    bool unsettled; /* some section lacks its source */
    bool stopping;
};

/* Set `registry` and `store` before the first update. */
void sources_init(struct sources *sources, uv_loop_t *loop);

/*
 * Follows the declarations in the settings. A source whose section has changed is stopped, and
 * another starts once it is over. One that cannot start is logged, and tried again.
 */
void sources_update(struct sources *sources);

/* They keep the loop running until they are stopped, and have saved their partitions. */
void sources_stop(struct sources *sources);

/* None may be left. */
void sources_close(struct sources *sources);

#endif
