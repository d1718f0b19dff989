/* The files that a push reads, or standard input. */
#ifndef CLI_PUSH_INPUTS_H
#define CLI_PUSH_INPUTS_H

#include "cli/options.h"
#include "cli/push/progress.h"

struct push_input {
    const char *name; /* for messages */
    int descriptor;
};

size_t inputs_count(const struct options *options);

/* Reports the first file that cannot be read, so that a slip of the finger pushes nothing. */
bool inputs_check(const struct options *options);

struct progress inputs_start_progress(const struct options *options);

/* It reports a failure, and sets the name either way. Reads of it may give EAGAIN. */
bool inputs_open(const struct options *options, size_t index, struct push_input *input);
void inputs_close(const struct push_input *input);

#endif
