/* Keeps a source running for each section that has a topic. For the loop only. */
#ifndef DAEMON_KAFKA_SOURCES_H
#define DAEMON_KAFKA_SOURCES_H

#include "daemon/service.h"

struct sources {
    struct service *service;
    struct list all;
    uv_timer_t timer;
    bool unsettled; /* some section lacks its source */
    bool stopping;
};

/* The service needs only its loop so far. */
void sources_init(struct sources *sources, struct service *service);

/*
 * Follows the service's declarations. A source whose section has changed is stopped, and another
 * starts once it is over. One that cannot start is logged, and tried again.
 */
void sources_update(struct sources *sources);

/* They keep the loop running until they are stopped, and have saved their partitions. */
void sources_stop(struct sources *sources);

/* None may be left. */
void sources_close(struct sources *sources);

#endif
