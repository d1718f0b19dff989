/* The body of a snapshot. docs/state.md gives the format. */
#ifndef DAEMON_CONTENTS_ENCODING_H
#define DAEMON_CONTENTS_ENCODING_H

#include "daemon/contents/contents.h"

void contents_encode(const struct contents *contents, struct encoder *out);

/* Fills contents from contents_init(). After a failure they are fit only to be freed. */
riffle_status contents_decode(struct contents *contents, struct decoder *in);

#endif
