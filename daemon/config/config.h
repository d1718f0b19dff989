/* What the flags and the config file ask for, as plain data. */
#ifndef DAEMON_CONFIG_CONFIG_H
#define DAEMON_CONFIG_CONFIG_H

#include "daemon/config/endpoints.h"
#include "daemon/config/flags.h"

struct config {
    struct settings settings;
    struct endpoints endpoints; /* the default one, if any, is last */
};

/*
 * Reads the file and may wait for DNS. Any thread may call, but one at a time. Free the config even
 * if it fails.
 */
bool config_load(struct config *config, const struct flags *flags, struct error *error);

void config_free(struct config *config);

#endif
