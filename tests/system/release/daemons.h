/* The commands of a transcript that start daemons and talk to them. */
#ifndef TESTS_SYSTEM_RELEASE_DAEMONS_H
#define TESTS_SYSTEM_RELEASE_DAEMONS_H

#include "tests/system/release/transcript.h"

/* It ends with one that has no name. */
extern const struct command DAEMON_COMMANDS[];

void daemons_begin(const char *program, unsigned workers);
void daemons_end(void);

#endif
