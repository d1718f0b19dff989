/* All that the flags and the config file ask for, checked. Loading it binds and locks nothing. */
#ifndef DAEMON_CONFIG_CONFIG_H
#define DAEMON_CONFIG_CONFIG_H

#include "daemon/config/endpoints.h"
#include "daemon/config/flags.h"

#include <openssl/ssl.h>

struct config {
    struct settings settings;
    struct endpoints endpoints; /* the default one, if any, is last */
    SSL_CTX *tls;               /* NULL if no certificate is set */
};

/*
 * Reads files and may wait for DNS. Any thread may call, but one at a time. Free the config even if
 * it fails. The tokens are left to tokens_load().
 */
bool config_load(struct config *config, const struct flags *flags, struct fault *fault);
void config_free(struct config *config);

#endif
