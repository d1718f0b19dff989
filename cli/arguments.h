/* The words of the command line, before they are checked. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "cli/options.h"

/*
 * Lists the options in `uses`, in order, and gathers the operands in `options->files`, over the
 * part of argv that has been read. It reports a mistake.
 */
bool arguments_read(struct options *options, struct buffer *uses, int argc, char **argv);

/* Sets the values. The last use of an option counts, with a warning, but all of --where do. */
bool arguments_apply(struct options *options, const struct buffer *uses, struct error *error);

/* Whether -n stands for this option. */
bool arguments_has_alias(const struct option_info *option, const struct command *command);

#endif
