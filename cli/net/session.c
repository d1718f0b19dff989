#include "cli/net/session.h"

#include "cli/show/text.h"
#include "cli/signals.h"
#include "proto/reply/value.h"

#include <poll.h>

enum {
    MIN_PAUSE_MS = 50,
    MAX_PAUSE_MS = 2000,
};

bool reply_says(struct span reply, const char *words) {
    struct span message = value_member(reply, "message");
    return message.length > 0 && memmem(message.data, message.length, words, strlen(words));
}

/* `unavailable` also stands for what lasts, such as a damaged snapshot. */
static bool will_pass(struct span reply) {
    struct span error = value_member(reply, "error");
    return span_is(error, "\"io_error\"") ||
           (span_is(error, "\"unavailable\"") &&
            (reply_says(reply, "is stopping") || reply_says(reply, "try again")));
}

/* The first failure goes unsaid, since a new connection may be all that it takes. */
static enum session_attempt note_failure(struct client_session *session, struct span reason) {
    bool is_news = session->pause_ms > 0 || session->exchange->link.timed_out;
    if (is_news && !session->has_reported && !signals_caught()) {
        report_note("%.*s; trying again until it answers", SPAN_ARGS(reason));
        session->has_reported = true;
    }
    session->is_connected = false;
    session->pause_ms =
        (unsigned)min_u64(max_u64(2ULL * session->pause_ms, MIN_PAUSE_MS), MAX_PAUSE_MS);
    return ATTEMPT_AGAIN;
}

static enum session_attempt note_refusal(struct client_session *session, struct span reply) {
    struct buffer reason = {.allocator = &HEAP};
    text_add_value(&reason, value_member(reply, "message"));
    note_failure(session, buffer_span(&reason));
    buffer_free(&reason);
    return ATTEMPT_AGAIN;
}

enum session_attempt session_ask(struct client_session *session,
                                 const struct client_request *request, struct span *reply) {
    struct exchange *exchange = session->exchange;
    if (!session->is_connected) {
        (void)poll(NULL, 0, (int)session->pause_ms);
        session->is_connected = exchange_connect(exchange);
    }
    if (!session->is_connected || !exchange_ask(exchange, request, reply)) {
        if (!exchange->link.is_hopeless)
            return note_failure(session, span_of(exchange->failure.message));
        exchange_report(exchange);
        return ATTEMPT_HOPELESS;
    }
    return will_pass(*reply) ? note_refusal(session, *reply) : ATTEMPT_ANSWERED;
}

void session_note_success(struct client_session *session) {
    if (session->has_reported)
        report_note("the daemon answers again");
    session->has_reported = false;
    session->pause_ms = 0;
}
