/* How to reach the other daemons of a fleet. Only the settings name them, never a request. */
#ifndef DAEMON_FLEET_PEERS_H
#define DAEMON_FLEET_PEERS_H

#include "daemon/config/settings.h"

#include <openssl/ssl.h>

/* An inquiry takes what it needs when it starts, so a reload may replace these at any time. */
struct peer_access {
    char *token;  /* or NULL */
    SSL_CTX *tls; /* NULL unless a peer's address starts with tls: */
};

/* Checks the peers' addresses too. A failure leaves nothing to free. */
bool peer_access_load(struct peer_access *access, const struct settings *settings,
                      struct error *error);
void peer_access_free(struct peer_access *access);

#endif
