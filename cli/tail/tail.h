/* The command tail. */
#ifndef CLI_TAIL_TAIL_H
#define CLI_TAIL_TAIL_H

#include "cli/net/exchange.h"

/* Finds the mistakes in the options that tail reads itself. */
bool tail_check(const struct options *options, struct error *error);

/* It prints as it goes, until its reader has gone. The exchange need not be connected. */
enum status tail_run(struct exchange *exchange);

#endif
