/* Who may make which request. */
#ifndef DAEMON_OPS_GUARD_H
#define DAEMON_OPS_GUARD_H

#include "daemon/config/settings.h"
#include "daemon/io/tokens.h"

/* What is known of a connection's client. */
struct credentials {
    bool on_unix_socket; /* which no browser can reach */
    bool trusted;        /* it sends bare lines into one sampler, for which it needs no token */
    bool has_token;      /* from `auth`; it is looked up each time, as a reload may revoke it */
    struct token_digest token;
};

/* The role for a request with no token of its own. */
enum role guard_role(const struct tokens *tokens, const struct credentials *credentials);

/* Sets the request's error if the client may not make it. */
bool guard_check(const struct settings *settings, const struct tokens *tokens,
                 const struct credentials *credentials, struct request *request);

#endif
