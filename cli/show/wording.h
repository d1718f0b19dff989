/* The daemon's messages speak of the protocol. This puts them in terms of the command line. */
#ifndef CLI_SHOW_WORDING_H
#define CLI_SHOW_WORDING_H

#include "cli/options.h"

/*
 * Adds `message`, with each mention of a field or an op changed:
 *
 *     `per_key`, "per_key", raise limit       --per-key, --per-key, raise --limit
 *     `where=a>1`, use format=csv             --where 'a>1', use --format csv
 *     "scope":"fleet"                         --fleet
 *     the op search                           'riffle search NAME'
 *
 * What only quotes the command line or an item stays as it is.
 */
void wording_add(struct buffer *out, struct span message, const struct options *options);

#endif
