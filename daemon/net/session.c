#include "daemon/net/session.h"

#include "proto/reply/http_head.h"

enum {
    MAX_CALLS = 256,
    MAX_HELD_BYTES = 2 * 1024 * 1024,
    MAX_OUTBOX_BYTES = 256 * 1024,
    STRANGER_MAX_REQUEST = 16 * 1024,
    REQUESTS_PER_GO = 1024,
};

static struct call *call_of(struct list *link) {
    return CONTAINER_OF(link, struct call, link);
}

static bool is_stranger(const struct session *session) {
    const struct tokens *tokens = &session->service->tokens;
    return tokens->required && guard_role(tokens, &session->caller.credentials) == ROLE_NONE;
}

static void refresh_limits(struct session *session) {
    session->limits = session->service->settings.limits;
    if (is_stranger(session))
        session->limits.max_request = min_u64(session->limits.max_request, STRANGER_MAX_REQUEST);
}

void session_init(struct session *session, struct service *service, struct credentials credentials,
                  void (*wake)(struct caller *caller)) {
    *session = (struct session){.service = service,
                                .caller = {.credentials = credentials, .wake = wake},
                                .waiting = WIRE_MORE};
    list_init(&session->calls);
    outbox_init(&session->outbox, &service->memory.essential.allocator);
    wire_init(&session->wire, &session->limits, &service->memory.input.allocator);
}

void session_free(struct session *session) {
    wire_free(&session->wire);
    outbox_close(&session->outbox);
    caller_drop_offer(&session->caller);
    call_destroy(session->reading);
    call_destroy(session->spare);
}

static void send_reply(struct session *session, struct call *call) {
    if (call->request.http.used) {
        struct buffer head = {.allocator = session->outbox.allocator};
        http_write_head(&head, &call->request, &call->reply);
        if (head.failed)
            outbox_close(&session->outbox);
        outbox_add(&session->outbox, buffer_span(&head));
        buffer_free(&head);
    }
    if (call->reply.body.failed)
        outbox_close(&session->outbox);
    if (call->request.http.head_only)
        buffer_free(&call->reply.body);
    outbox_move(&session->outbox, &call->reply.body);
}

static void send_due_replies(struct session *session) {
    while (session->call_count > 0 && call_of(session->calls.next)->state == CALL_DONE) {
        struct call *call = call_of(list_pop(&session->calls));
        session->call_count--;
        send_reply(session, call);
        if (session->spare) {
            call_destroy(call);
        } else {
            call_reset(call);
            session->spare = call;
        }
    }
}

/* Requests take effect in order. Only pushes may overlap, and only where that order is kept. */
static bool is_its_turn(const struct session *session, const struct request *request) {
    if (session->call_count == 0)
        return true;
    if (request->op != OP_PUSH || request->http.expects_continue)
        return false;
    const struct request *last = &call_of(session->calls.previous)->request;
    return session->caller.running == 0 ||
           (last->op == OP_PUSH && strcmp(last->name, request->name) == 0);
}

static void turn_away(const struct session *session, struct request *request) {
    if (session->turned_away) {
        request->error = *session->turned_away;
        request->closes = true;
    }
}

static void admit(struct session *session) {
    struct request *request = &session->reading->request;
    turn_away(session, request);
    if (call_admit(session->reading) && request->http.expects_continue)
        outbox_add(&session->outbox, span_of(HTTP_CONTINUE));
}

static void start(struct session *session) {
    struct call *call = session->reading;
    turn_away(session, &call->request);
    session->reading = NULL;
    list_append(&session->calls, &call->link);
    session->call_count++;
    if (call->request.closes)
        session->state = SESSION_OVER;
    bool authenticates = call->request.op == OP_AUTH;
    call_start(call);
    if (authenticates)
        refresh_limits(session);
    send_due_replies(session);
}

static void run_parse(struct job *job) {
    struct session *session = CONTAINER_OF(job, struct session, parse);
    wire_parse_slow(&session->wire, &session->reading->request);
}

static void finish_parse(struct job *job) {
    struct session *session = CONTAINER_OF(job, struct session, parse);
    session->parsing = false;
    session->caller.wake(&session->caller);
}

static void start_parse(struct session *session) {
    session->parsing = true;
    session->parse = (struct job){.run = run_parse, .done = finish_parse};
    pool_submit(session->service->pool, &session->parse, NULL);
}

/* Returns false if the event has to wait for earlier calls. */
static bool act(struct session *session, enum wire_event event) {
    bool needs_turn = event == WIRE_HEAD || event == WIRE_REQUEST;
    if (needs_turn && !is_its_turn(session, &session->reading->request))
        return false;
    if (event == WIRE_REQUEST || (event == WIRE_OVER && session->turned_away))
        start(session);
    else if (event == WIRE_HEAD)
        admit(session);
    else if (event == WIRE_BATCH)
        call_take_batch(session->reading);
    else if (event == WIRE_SLOW)
        start_parse(session);
    else if (event == WIRE_OVER)
        session->state = SESSION_OVER;
    return true;
}

/* When memory is tight, it waits for its own input to go in rather than have more refused. */
static bool is_full(const struct session *session) {
    size_t held = session->caller.held_bytes;
    return session->call_count >= MAX_CALLS || held >= MAX_HELD_BYTES ||
           session->outbox.bytes >= MAX_OUTBOX_BYTES ||
           ((held > 0 || session->outbox.bytes > 0) && memory_is_tight(&session->service->memory));
}

static bool begin_call(struct session *session) {
    if (session->reading)
        return true;
    session->reading = session->spare;
    session->spare = NULL;
    if (!session->reading)
        session->reading = call_create(session->service, &session->caller);
    return session->reading != NULL;
}

/* A hungry session reads even if it is full, as the input may lie in the space that it offered. */
static enum session_state read_input(struct session *session, struct span *input) {
    bool must_read = session->state == SESSION_HUNGRY;
    for (unsigned events = 0; events < REQUESTS_PER_GO; events++, must_read = false) {
        if (session->waiting != WIRE_MORE && !act(session, session->waiting))
            return SESSION_BLOCKED;
        session->waiting = WIRE_MORE;
        if (session->state == SESSION_OVER)
            return SESSION_OVER;
        if (session->parsing || (!must_read && is_full(session)))
            return SESSION_BLOCKED;
        if (!begin_call(session))
            return SESSION_OVER;
        enum wire_event event = wire_read(&session->wire, input, &session->reading->request);
        if (event == WIRE_MORE || event == WIRE_PAUSE)
            return event == WIRE_MORE ? SESSION_HUNGRY : SESSION_PAUSED;
        session->waiting = event;
    }
    return SESSION_PAUSED;
}

enum session_state session_feed(struct session *session, struct span *input) {
    send_due_replies(session);
    if (session->state != SESSION_OVER && !session->parsing) {
        tick_advance(&session->service->tick);
        refresh_limits(session);
        session->state = read_input(session, input);
    }
    return session->state;
}

char *session_space(struct session *session, size_t *room) {
    if (!session->reading || request_refused(&session->reading->request))
        return NULL;
    return wire_space(&session->wire, room);
}

bool session_is_finished(const struct session *session) {
    return session->state == SESSION_OVER && session->call_count == 0;
}

bool session_awaits_client(const struct session *session) {
    if (session->state != SESSION_HUNGRY)
        return false;
    if (wire_is_in_payload(&session->wire))
        return session->reading->request.op != OP_STREAM;
    return wire_is_mid_request(&session->wire) || session->turned_away ||
           (session->call_count == 0 && (session->caller.offer || is_stranger(session)));
}
