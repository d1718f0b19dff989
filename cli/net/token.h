#ifndef CLI_NET_TOKEN_H
#define CLI_NET_TOKEN_H

#include "cli/report.h"

/* From the file, or with NULL from RIFFLE_TOKEN. It adds nothing if there is neither. */
enum status token_read(struct buffer *token, const char *path);

#endif
