/* The command line. */
#ifndef DAEMON_CONFIG_FLAGS_H
#define DAEMON_CONFIG_FLAGS_H

#include "daemon/config/entries.h"

enum action {
    ACTION_SERVE,
    ACTION_CHECK,
    ACTION_HELP,
    ACTION_VERSION,
};

struct flags {
    enum action action;
    const char *config_path; /* borrowed from the arguments; or NULL */
    struct entries settings; /* each has a valid value */
};

/* `arguments` ends with NULL. Free the flags even if it fails. */
bool flags_read(struct flags *flags, char *const *arguments, struct error *error);
void flags_free(struct flags *flags);

void flags_print_help(void);

#endif
