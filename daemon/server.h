/* The daemon's life: start, serve, and stop at SIGTERM or SIGINT. */
#ifndef DAEMON_SERVER_H
#define DAEMON_SERVER_H

#include "daemon/config/settings.h"

/* Takes the settings. Returns false, having logged why, if it could not start or save its state. */
bool server_run(struct settings *settings);

#endif
