/* The command push. */
#ifndef CLI_PUSH_H
#define CLI_PUSH_H

#include "cli/net/exchange.h"

/* Reports the first file that cannot be read, so that a slip of the finger pushes nothing. */
bool push_check_files(const struct options *options);

/* SIGINT, SIGTERM or SIGHUP makes it stop and report. The same signal again ends the program. */
enum status push_run(struct exchange *exchange, struct buffer *out);

/* Dies of the signal that stopped a push, if one did, so that the calling script stops too. */
void push_pass_on_signal(void);

#endif
