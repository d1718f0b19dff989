/* push --retry. */
#ifndef CLI_PUSH_RETRY_H
#define CLI_PUSH_RETRY_H

#include "cli/net/exchange.h"

/* Refuses the options that cannot go with it. */
bool retry_check(const struct options *options, struct error *error);

/* The exchange need not be connected. */
enum status retry_run(struct exchange *exchange);

#endif
