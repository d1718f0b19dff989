/* Once a second, gives the system back the memory that the daemon has freed. For the loop only. */
#ifndef DAEMON_APP_UPKEEP_H
#define DAEMON_APP_UPKEEP_H

#include "daemon/ops/service.h"

struct upkeep {
    struct service *service;
    uv_timer_t timer; /* it does not keep the loop running */
    struct job trim;
    bool trimming;
    uint64_t received_bytes; /* when the timer last fired */
};

/* To end it, close its timer, and keep the struct until the service is closed. */
void upkeep_start(struct upkeep *upkeep, struct service *service);

#endif
