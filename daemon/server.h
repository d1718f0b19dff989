/* The daemon's life: start, serve, reload at SIGHUP, and stop at SIGTERM or SIGINT. */
#ifndef DAEMON_SERVER_H
#define DAEMON_SERVER_H

#include "daemon/config/config.h"

/*
 * Takes what it needs out of the config, which the caller still frees. Returns false, having logged
 * why, if it could not start or save its state.
 */
bool server_run(const struct flags *flags, struct config *config);

#endif
