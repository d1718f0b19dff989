#ifndef CLI_NET_TLS_H
#define CLI_NET_TLS_H

#include "cli/options.h"

#include <openssl/ssl.h>

/* A session that accepts only a certificate for `host`. It reports a failure, and returns NULL. */
SSL *tls_open(const struct options *options, const char *host);

/* Why the last call failed. `session` may be NULL. */
const char *tls_problem(const SSL *session);

#endif
