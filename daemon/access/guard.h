/* Who may make which request. */
#ifndef DAEMON_ACCESS_GUARD_H
#define DAEMON_ACCESS_GUARD_H

#include "daemon/access/tokens.h"
#include "daemon/config/settings.h"

/* What is known of a connection's client. */
struct credentials {
    bool on_unix_socket; /* which no browser can reach */
    bool trusted;        /* its listener lets it do the one thing that it can, without a token */
    bool has_token;      /* from `auth`; it is looked up each time, as a reload may revoke it */
    struct token_digest token;
};

/* The role for a request with no token of its own. */
enum role guard_role(const struct tokens *tokens, const struct credentials *credentials);

/* Sets the request's error if the client may not make it. */
bool guard_check(const struct settings *settings, const struct tokens *tokens,
                 const struct credentials *credentials, struct request *request);

/* Whether a connection's first bytes are a browser's request rather than lines of a log. */
bool guard_smells_browser(struct span start);

#endif
