/* The command line. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/report.h"
#include "proto/address.h"
#include "proto/request/request.h"

/* Those that are not fields of a request. Any other option's number is its `enum field`. */
enum {
    OPTION_ATOMIC = FIELD_COUNT,
    OPTION_RETRY,
    OPTION_INTERVAL,
    OPTION_JSON, /* from here on, every command takes them */
    OPTION_SERVER,
    OPTION_TOKEN_FILE,
    OPTION_TLS_CA,
    OPTION_TLS_CERT,
    OPTION_TLS_KEY,
    OPTION_TIMEOUT,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_COUNT,
};

struct option_info {
    unsigned number;
    char letter;
    const char *name;
    const char *argument; /* NULL for a flag */
    const char *help;
    const char *variable; /* of the environment, which stands in for it */
};

/* In the order of --help, and ended by one with no name. */
extern const struct option_info OPTIONS[];

/* It borrows from argv and the environment. */
struct options {
    const struct command *command;    /* NULL only with --help or --version */
    const char *values[OPTION_COUNT]; /* NULL if not given; a flag's is "true" */
    char **files;
    size_t file_count;
    struct address address;
    uint64_t timeout_ms; /* 0 for none */
    struct buffer joined_where;
};

/* Reorders argv. It reports the mistakes that need no daemon to tell. Free them either way. */
enum status options_parse(struct options *options, int argc, char **argv);
void options_free(struct options *options);

bool option_suits(const struct option_info *option, const struct command *command);

#endif
