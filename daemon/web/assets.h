/* The files in daemon/web/page, built in. */
#ifndef DAEMON_WEB_ASSETS_H
#define DAEMON_WEB_ASSETS_H

#include "proto/reply/reply.h"

struct asset {
    const char *name;
    enum content_type type;
    const char *content;
};

/* The last has no name. */
extern const struct asset ASSETS[];

#endif
