/* All that the flags and the config file ask for, checked. Loading it binds and locks nothing. */
#ifndef DAEMON_CONFIG_CONFIG_H
#define DAEMON_CONFIG_CONFIG_H

#include "daemon/access/tokens.h"
#include "daemon/config/endpoints.h"
#include "daemon/config/flags.h"
#include "daemon/fleet/peers.h"

#include <openssl/ssl.h>

struct config {
    struct settings settings;
    struct endpoints endpoints; /* the default one, if any, is last */
    SSL_CTX *tls;               /* NULL if no certificate is set */
    struct tokens tokens;
    struct peer_access peer_access;
};

/*
 * Reads files and may wait for DNS. Any thread may call, but one at a time. Free the config even if
 * it fails.
 */
bool config_load(struct config *config, const struct flags *flags, struct error *error);

/* Fills in `tokens` and `peer_access`, for a check or a reload. At start-up the service does that.
 */
bool config_load_secrets(struct config *config, struct error *error);

void config_free(struct config *config);

#endif
