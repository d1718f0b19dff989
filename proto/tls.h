/* TLS set-up, for the daemon's listeners, its connections to peers, and the client. */
#ifndef PROTO_TLS_H
#define PROTO_TLS_H

#include "proto/error.h"

#include <openssl/ssl.h>

struct tls_file {
    const char *label; /* what an error calls it, such as the name of its setting */
    const char *path;  /* of a PEM file, or NULL */
};

struct tls_config {
    struct tls_file cert; /* shown to the other side, if it is set together with `key` */
    struct tls_file key;
    struct tls_file authorities;
    bool may_prompt; /* on the terminal, for the key's passphrase */
};

/* These return NULL if they set the error. */

/* With authorities, it requires a client certificate that one of them signed. */
SSL_CTX *tls_server_context(const struct tls_config *config, struct error *error);

/* Without authorities, it trusts the system's. */
SSL_CTX *tls_client_context(const struct tls_config *config, struct error *error);

/* Makes a client's session accept only a certificate for this name or address. */
bool tls_expect_host(SSL *session, const char *host);

/* Why this thread's last OpenSSL call failed, as static text. `session` may be NULL. */
const char *tls_problem(const SSL *session);

#endif
