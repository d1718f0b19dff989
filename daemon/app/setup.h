/* The config, with all that it names loaded and checked. Loading it binds and locks nothing. */
#ifndef DAEMON_APP_SETUP_H
#define DAEMON_APP_SETUP_H

#include "daemon/net/listeners.h"

struct setup {
    struct config config;
    SSL_CTX *tls; /* for listeners; NULL if no certificate is set */
    struct tokens tokens;
    struct peer_access peer_access;
};

/*
 * These block. Any thread may call, but one at a time. Free the setup even if they fail. At
 * start-up the secrets, which are `tokens` and `peer_access`, are loaded once the sockets are open.
 */
bool setup_load(struct setup *setup, const struct flags *flags, struct error *error);
bool setup_load_secrets(struct setup *setup, struct error *error);

void setup_free(struct setup *setup);

/* After listeners_prepare(): hands over the tokens and certificates, and lets clients in. */
void setup_commit(struct setup *setup, struct service *service, struct listeners *listeners);

#endif
