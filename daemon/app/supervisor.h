/* Notifying systemd, and taking sockets from it, if it is there. For the loop only. */
#ifndef DAEMON_APP_SUPERVISOR_H
#define DAEMON_APP_SUPERVISOR_H

#include "proto/error.h"

#include <uv.h>

struct supervisor {
    uv_timer_t watchdog;
    pthread_t extender; /* puts off systemd's timeout while a restore or the last save goes on */
    bool extending;
    sem_t finished;
};

/* Start-up lasts from the first to the second, and shutdown from the third to the fourth. */
void supervisor_open(struct supervisor *supervisor, uv_loop_t *loop);
void supervisor_ready(struct supervisor *supervisor);
void supervisor_stopping(struct supervisor *supervisor);
void supervisor_close(struct supervisor *supervisor); /* the loop must run once more */

void supervisor_reloading(void);
void supervisor_reloaded(bool applied);

/* Hands over each inherited socket until one is refused. Those named "tls" are for TLS. */
typedef bool socket_taker(void *context, int fd, bool tls, struct error *error);
bool supervisor_pass_sockets(socket_taker *take, void *context, struct error *error);

#endif
