/* The command push, but for --retry. */
#ifndef CLI_PUSH_PUSH_H
#define CLI_PUSH_PUSH_H

#include "cli/net/exchange.h"

/* SIGINT, SIGTERM or SIGHUP makes it stop and report. The same signal again ends the program. */
enum status push_run(struct exchange *exchange, struct buffer *out);

#endif
