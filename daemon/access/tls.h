#ifndef DAEMON_ACCESS_TLS_H
#define DAEMON_ACCESS_TLS_H

#include "daemon/config/settings.h"

#include <openssl/ssl.h>

/* Loads the listeners' certificates. *context is NULL if none is set; else the caller frees it. */
bool tls_load(const struct settings *settings, SSL_CTX **context, struct error *error);

/* What listeners and links to peers share. The first returns NULL if it sets the error. */
SSL_CTX *tls_context_create(const SSL_METHOD *method, struct error *error);
bool tls_use_certificate(SSL_CTX *context, const struct settings *settings, struct error *error);

/* The first of this thread's OpenSSL errors, which it clears. */
const char *tls_error_text(void);

#endif
