/* Requests for a command that runs for long, and so must outlive a restart of the daemon. */
#ifndef CLI_NET_SESSION_H
#define CLI_NET_SESSION_H

#include "cli/net/exchange.h"

struct client_session {
    struct exchange *exchange;
    bool is_connected;
    bool has_reported; /* that the daemon is away */
    unsigned pause_ms; /* before the next attempt to connect */
};

enum session_attempt {
    ATTEMPT_ANSWERED, /* perhaps with a refusal, but none that would pass */
    ATTEMPT_AGAIN,    /* the request may or may not have had its effect */
    ATTEMPT_HOPELESS, /* this has been reported; the exchange has the status */
};

/*
 * Sends one request. If there is no connection it first pauses, longer after each failure, and
 * tries to make one. It says on standard error when the daemon has gone.
 */
enum session_attempt session_ask(struct client_session *session,
                                 const struct client_request *request, struct span *reply);

/* Says that the daemon is back, if it was away, and makes the pauses short again. */
void session_note_success(struct client_session *session);

/* Whether the daemon refused with a message that has `words` in it. */
bool reply_says(struct span reply, const char *words);

#endif
