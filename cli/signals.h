/* SIGINT, SIGTERM and SIGHUP, for a command that has something to say before it ends. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include <stdbool.h>

/* Each is caught once, so the same signal again ends the program. */
void signals_catch(void);
bool signals_caught(void);

/* Dies of the signal that was caught, if one was, so that the calling script stops too. */
void signals_pass_on(void);

#endif
