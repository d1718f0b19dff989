/* The table of commands. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/show/display.h"

struct command {
    const char *name;
    enum op op; /* its fields are the command's options */
    void (*show)(const struct display *display,
                 struct span reply); /* NULL if success needs no words */
    const char *operands;
    const char *summary;
    const char *details;
    bool follows; /* it is tail, which asks many questions, and takes only some of their fields */
};

/* Ended by one with no name. */
extern const struct command COMMANDS[];

const struct command *command_find(const char *name);

/* `option` is the number of one that not every command takes. */
bool command_takes(const struct command *command, unsigned option);

/* The op to send, which for push is a stream unless each file is to be one minibatch. */
enum op command_op(const struct options *options);

/* Adds what belongs on standard output to `out`. */
enum status command_run(const struct options *options, struct buffer *out);

#endif
