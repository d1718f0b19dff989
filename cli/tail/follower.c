#include "cli/tail/follower.h"

#include "cli/local_time.h"
#include "cli/show/notes.h"
#include "proto/reply/value.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

enum {
    COUNT_SIZE = 24,
    MAX_DRIFT_MS = 50, /* of one item's time, as the daemon's clock is adjusted */
};

struct follower follower_open(struct exchange *exchange) {
    return (struct follower){.options = exchange->options, .session.exchange = exchange};
}

static void end(struct follower *follower, enum status status) {
    follower->has_ended = true;
    follower->status = status;
}

/* A pipe whose reader has gone polls as an error, so a quiet tail ends too. */
bool follower_pause(struct follower *follower, uint64_t duration_ms) {
    struct pollfd output = {.fd = STDOUT_FILENO};
    if (!follower->has_ended && poll(&output, 1, (int)min_u64(duration_ms, INT_MAX)) > 0)
        end(follower, STATUS_OK);
    return !follower->has_ended;
}

void follower_print(struct follower *follower, struct span text) {
    if (text.length == 0 || (fwrite(text.data, text.length, 1, stdout) == 1 && fflush(stdout) == 0))
        return;
    end(follower, errno == EPIPE
                      ? STATUS_OK
                      : report_failure(STATUS_FAILED, "cannot write to standard output: %s",
                                       strerror(errno)));
}

static void start_over(struct follower *follower, uint64_t after) {
    follower->after = after;
    follower->restarts++;
}

/* Whatever comes under this name is new, and is followed from its first item. */
static void await_sampler(struct follower *follower) {
    if (!follower->is_awaited)
        report_note("waiting for the sampler %s", follower->options->values[FIELD_NAME]);
    follower->is_awaited = follower->has_started = true;
    follower->seen = follower->began_ms = 0;
    start_over(follower, 0);
}

static bool send_request(struct follower *follower, enum op op, const char *const *values,
                         struct span *reply) {
    if (follower->has_ended)
        return false;
    enum session_attempt attempt =
        session_ask(&follower->session, &(struct client_request){op, .values = values}, reply);
    if (attempt == ATTEMPT_HOPELESS)
        end(follower, follower->session.exchange->status);
    if (attempt == ATTEMPT_ANSWERED)
        session_note_success(&follower->session);
    follower->is_there = attempt == ATTEMPT_ANSWERED && value_is_true(*reply, "ok");
    if (attempt != ATTEMPT_ANSWERED || follower->is_there)
        return follower->is_there;
    if (reply_says(*reply, "there is no sampler"))
        await_sampler(follower);
    else
        end(follower, notes_report_refusal(follower->options, *reply));
    return false;
}

static const char *obstacle_in(struct span info) {
    if (value_member(info, "kafka").length > 0)
        return "its Kafka partitions each count their own items; repeat 'riffle sample --last 10s'";
    if (!span_is(value_member(info, "kind"), "\"sliding\""))
        return "only a sampler of --kind sliding can tell its newest items from the rest";
    return NULL;
}

/* A sampler is known by the time of its first item. After a crash it is the same, but shorter. */
static void check_identity(struct follower *follower, uint64_t seen, uint64_t began_ms,
                           bool was_away) {
    bool can_tell = began_ms > 0 && follower->began_ms > 0;
    bool began_alike =
        max_u64(began_ms, follower->began_ms) - min_u64(began_ms, follower->began_ms) <=
        MAX_DRIFT_MS;
    const char *name = follower->options->values[FIELD_NAME];
    if (can_tell ? !began_alike : seen < follower->seen && seen <= follower->window) {
        report_note("%s seems to have been made anew, so it is followed from its start", name);
        start_over(follower, 0);
    } else if (seen < follower->seen) {
        report_note("%s has gone back from %" PRIu64 " items to %" PRIu64
                    ", as after a crash; some new ones may be missed",
                    name, follower->seen, seen);
        start_over(follower, min_u64(follower->after, seen));
    } else if (was_away && follower->seen > 0 && seen > follower->seen) {
        report_note("if the daemon crashed and lost items of %s, as many new ones are missed here",
                    name);
    }
}

void follower_look(struct follower *follower) {
    const char *name = follower->options->values[FIELD_NAME];
    const char *values[FIELD_COUNT] = {[FIELD_NAME] = name};
    bool was_away = !follower->session.is_connected;
    struct span info;
    if (!send_request(follower, OP_INFO, values, &info))
        return;
    if (obstacle_in(info)) {
        end(follower,
            report_failure(STATUS_FAILED, "cannot follow %s: %s", name, obstacle_in(info)));
        return;
    }
    uint64_t seen = value_count(info, "seen");
    follower->size = value_count(info, "size");
    follower->window = value_count(info, "window");
    uint64_t began_ms = seen <= follower->window ? local_time_of_member(info, "oldest") : 0;
    check_identity(follower, seen, began_ms, was_away);
    follower->seen = seen;
    follower->began_ms = began_ms;
    follower->is_awaited = false;
}

/* A key counts its own items, which `info` does not give. */
bool follower_has_news(const struct follower *follower) {
    return follower->is_there &&
           (follower->seen > follower->after || follower->options->values[FIELD_KEY]);
}

static const char *write_count(char text[COUNT_SIZE], uint64_t count) {
    (void)snprintf(text, COUNT_SIZE, "%" PRIu64, count);
    return text;
}

/* The user's filter, with `bound` set to `position`, and `count` if it is not 0. */
static bool ask_within(struct follower *follower, enum op op, enum field bound, uint64_t position,
                       uint64_t count, struct span *reply) {
    char texts[2][COUNT_SIZE];
    const char *values[FIELD_COUNT];
    memcpy((void *)values, (const void *)follower->options->values, sizeof values);
    values[FIELD_Q] = values[FIELD_LIMIT] = NULL;
    values[bound] = write_count(texts[0], position);
    if (count > 0)
        values[op == OP_SAMPLE ? FIELD_Q : FIELD_LIMIT] = write_count(texts[1], count);
    return send_request(follower, op, values, reply);
}

bool follower_ask(struct follower *follower, enum op op, uint64_t count, struct span *reply) {
    return ask_within(follower, op, FIELD_AFTER, follower->after, count, reply);
}

bool follower_ask_newest(struct follower *follower, uint64_t count, bool skips,
                         struct span *reply) {
    const char *const *values = follower->options->values;
    bool filters = !skips && (values[FIELD_WHERE] || values[FIELD_MATCH]);
    uint64_t w = filters ? follower->window : min_u64(count, follower->window);
    bool answered = ask_within(follower, OP_SEARCH, FIELD_W, w, count, reply);
    follower->has_started |= answered;
    return answered;
}
