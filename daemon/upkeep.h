/* Giving back memory that a daemon needed only while it was busy. */
#ifndef DAEMON_UPKEEP_H
#define DAEMON_UPKEEP_H

#include "daemon/service.h"

struct upkeep {
    struct service *service;
    uv_timer_t timer; /* it does not keep the loop running */
    struct job trim;
    uint64_t received_bytes; /* when the timer last fired */
};

void upkeep_init(struct upkeep *upkeep, uv_loop_t *loop);
void upkeep_start(struct upkeep *upkeep, struct service *service);
void upkeep_stop(struct upkeep *upkeep);
void upkeep_close(struct upkeep *upkeep);

#endif
