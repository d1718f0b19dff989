/* The daemon's life: start, serve, reload at SIGHUP, and stop at SIGTERM or SIGINT. */
#ifndef DAEMON_APP_SERVER_H
#define DAEMON_APP_SERVER_H

#include "daemon/app/setup.h"

/*
 * Takes what it needs out of the setup, which the caller still frees. Returns false, having logged
 * why, if it could not start or save its state.
 */
bool server_run(const struct flags *flags, struct setup *setup);

#endif
