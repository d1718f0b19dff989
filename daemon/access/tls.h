#ifndef DAEMON_ACCESS_TLS_H
#define DAEMON_ACCESS_TLS_H

#include "daemon/config/settings.h"

#include <openssl/ssl.h>

/* Loads the listeners' certificates. *context is NULL if none is set; else the caller frees it. */
bool tls_load(const struct settings *settings, SSL_CTX **context, struct fault *fault);

/* The first of this thread's OpenSSL errors, which it clears. */
const char *tls_error_text(void);

#endif
