#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "cli/commands.h"

/* For one command, or with NULL for the program. The bash completion reads it too. */
void help_write(struct buffer *out, const struct command *command);

#endif
