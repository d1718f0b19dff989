#include "daemon/net/session.h"

#include "daemon/ops/warnings.h"
#include "proto/reply/http_head.h"

enum {
    MAX_CALLS = 256,
    SMALL_INPUT_BYTES = 16 * 1024, /* never waits, so that a full daemon can still be asked */
    MAX_OUTBOX_BYTES = 256 * 1024,
    IDLE_STREAM_BYTES = 128 * 1024, /* more than a decoder takes */
    MAX_REQUEST_WITHOUT_TOKEN = 16 * 1024,
    REQUESTS_PER_GO = 1024,
};

static struct call *call_of(struct list *link) {
    return CONTAINER_OF(link, struct call, link);
}

static bool lacks_token(const struct session *session) {
    const struct tokens *tokens = &session->service->tokens;
    return tokens->required && guard_role(tokens, &session->caller.credentials) == ROLE_NONE;
}

static void refresh_limits(struct session *session) {
    session->limits = session->service->settings.limits;
    if (lacks_token(session))
        session->limits.max_request =
            min_u64(session->limits.max_request, MAX_REQUEST_WITHOUT_TOKEN);
}

static void wake_for_memory(struct claim *claim) {
    struct session *session = CONTAINER_OF(claim, struct session, claim);
    session->caller.wake(&session->caller);
}

void session_init(struct session *session, struct service *service, struct credentials credentials,
                  void (*wake)(struct caller *caller)) {
    struct caller *caller = &session->caller;
    *session = (struct session){.service = service,
                                .caller = {.credentials = credentials, .wake = wake},
                                .waiting = WIRE_MORE,
                                .claim = {ACTIVITY_READ, &caller->input, .wake = wake_for_memory}};
    account_init(&caller->input, &service->memory, &service->memory.ingest);
    account_init(&caller->replies, &service->memory, &service->memory.queries);
    list_init(&session->calls);
    outbox_init(&session->outbox, &caller->replies.allocator);
    wire_init(&session->wire, &session->limits, &caller->input.allocator);
}

void session_free(struct session *session) {
    wire_free(&session->wire);
    outbox_close(&session->outbox);
    caller_drop_offer(&session->caller);
    call_destroy(session->receiving);
    call_destroy(session->spare);
    account_set_stored(&session->caller.input, 0);
}

/* A syslog sender never reads, and closing with a reply unread would reset its connection. */
static bool is_syslog_sender(const struct session *session, const struct call *call) {
    return session->caller.credentials.trusted && call->request.format == PAYLOAD_SYSLOG;
}

static void send_reply(struct session *session, struct call *call) {
    if (is_syslog_sender(session, call)) {
        buffer_free(&call->reply.body);
        return;
    }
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
    if (session->sent_ahead > 0 && !session->outbox.closed)
        outbox_consume(&session->outbox, session->sent_ahead);
    session->sent_ahead = 0;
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
static bool may_start(const struct session *session, const struct request *request) {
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
    struct request *request = &session->receiving->request;
    turn_away(session, request);
    if (call_admit(session->receiving) && request->http.expects_continue)
        outbox_add(&session->outbox, span_of(HTTP_CONTINUE));
}

static void start(struct session *session) {
    struct call *call = session->receiving;
    turn_away(session, &call->request);
    session->receiving = NULL;
    session->turn_ends = true;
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

/* When memory is tight it first waits for its own batches, since they free some as they go in. */
static enum verdict ask_for_memory(struct session *session, size_t need) {
    struct admission_control *admission = &session->service->admission;
    if (session->caller.batches > 0 && admission_is_tight(admission))
        return VERDICT_WAIT;
    session->claim.need = need;
    enum verdict verdict = admission_ask(admission, &session->claim);
    session->lacks_memory = verdict == VERDICT_WAIT;
    return verdict;
}

static bool is_streaming(const struct session *session) {
    return wire_is_in_payload(&session->wire) && session->wire.streaming;
}

/* Whether it may take in more input now. A request that can never fit is refused. */
static bool may_buffer(struct session *session) {
    const struct account *input = &session->caller.input;
    session->turn_ends |= input->used <= SMALL_INPUT_BYTES;
    if (input->used <= SMALL_INPUT_BYTES || !wire_is_buffering(&session->wire))
        return true;
    if (session_is_querying(session)) /* that query may be waiting for this memory */
        return false;
    enum verdict verdict = ask_for_memory(session, account_held(input));
    if (verdict == VERDICT_NEVER)
        error_no_memory(&session->receiving->request.error);

    session->turn_ends = false;
    return verdict != VERDICT_WAIT;
}

static void run_parse(struct job *job) {
    struct session *session = CONTAINER_OF(job, struct session, parse);
    struct account *input = &session->caller.input;
    input->refused = 0;
    input->ceiling = CEILING_INPUT;
    bool parsed =
        wire_parse_slow(&session->wire, &session->receiving->request, session->parse_may_retry);
    input->ceiling = CEILING_NONE;

    /* With nothing refused it was the machine that ran out, and no wait would help. */
    session->parse_lacked = parsed ? 0 : input->refused > 0 ? input->refused : PTRDIFF_MAX;
}

static void finish_parse(struct job *job) {
    struct session *session = CONTAINER_OF(job, struct session, parse);
    session->parsing = false;
    if (session->parse_lacked > 0)
        session->waiting = WIRE_SLOW;
    session->caller.wake(&session->caller);
}

/* Returns false if it must wait: a parse that lacked memory waits for its batches, then that. */
static bool start_parse(struct session *session) {
    if (session->caller.batches > 0 && session->parse_lacked > 0)
        return false;
    enum verdict verdict =
        session->parse_lacked > 0 ? ask_for_memory(session, session->parse_lacked) : VERDICT_GO;
    if (verdict == VERDICT_WAIT)
        return false;
    session->parsing = true;
    session->parse_may_retry = verdict == VERDICT_GO;
    session->turn_ends = false;
    session->parse = (struct job){.run = run_parse, .done = finish_parse};
    pool_submit(session->service->writers, &session->parse, NULL);
    return true;
}

static void submit_items(struct session *session) {
    struct account *input = &session->caller.input;
    size_t used = input->used;
    size_t rest = used - min_u64(used, session->receiving->request.items.bytes);
    account_set_stored(input, min_u64(input->stored, rest));
    session->turn_ends = true;
    call_submit_items(session->receiving);
}

/* Returns false if the event has to wait, for earlier calls or for memory. */
static bool act(struct session *session, enum wire_event event) {
    bool starts_call = event == WIRE_HEAD || event == WIRE_REQUEST;
    if (starts_call && !may_start(session, &session->receiving->request))
        return false;
    if (event == WIRE_SLOW)
        return start_parse(session);
    if (event == WIRE_REQUEST || (event == WIRE_OVER && session->turned_away))
        start(session);
    else if (event == WIRE_HEAD)
        admit(session);
    else if (event == WIRE_BATCH)
        submit_items(session);
    else if (event == WIRE_WARNING)
        warnings_log(session->receiving);
    else if (event == WIRE_OVER)
        session->state = SESSION_OVER;
    return true;
}

/* Ends the turn if that is due. Returns false if that must wait for its batches. */
static bool pass_turn_on(struct session *session) {
    if (!session->turn_ends || !session->caller.input.has_turn)
        return true;
    if (session->caller.batches == 0)
        admission_end_turn(&session->service->admission, &session->caller.input);
    return session->caller.batches == 0;
}

/* While queries exceed their share of memory, it starts no request until its outbox is empty. */
static bool is_full(const struct session *session) {
    size_t unsent = session->outbox.bytes;
    return session->call_count >= MAX_CALLS || session->caller.must_wait ||
           unsent >= MAX_OUTBOX_BYTES ||
           (unsent > 0 && memory_borrowed(&session->service->memory) > 0);
}

/* An idle connection keeps `receiving` and `spare`, so those count as stored. */
static bool begin_call(struct session *session) {
    if (session->receiving)
        return true;
    struct memory *memory = &session->service->memory;
    struct account *account = session->call_count < 2 ? &memory->overhead : &memory->buffers;
    session->receiving = session->spare
                             ? session->spare
                             : call_create(session->service, &session->caller, &account->allocator);
    session->spare = NULL;
    return session->receiving != NULL;
}

static enum session_state read_input(struct session *session, struct span *input) {
    for (unsigned events = 0; events < REQUESTS_PER_GO; events++) {
        if (session->waiting != WIRE_MORE && !act(session, session->waiting))
            return SESSION_BLOCKED;
        session->waiting = WIRE_MORE;
        if (session->state == SESSION_OVER || !begin_call(session))
            return SESSION_OVER;

        /* Input in the wire's own space cannot be put off, and takes no more memory. */
        if (!session->lent_space &&
            (session->parsing || !pass_turn_on(session) || is_full(session) ||
             (input->length > 0 && !may_buffer(session))))
            return SESSION_BLOCKED;
        session->lent_space = false;

        enum wire_event event = wire_read(&session->wire, input, &session->receiving->request);
        if (event == WIRE_MORE || event == WIRE_PAUSE)
            return event == WIRE_MORE ? SESSION_READING : SESSION_PAUSED;
        session->waiting = event;
    }
    return SESSION_PAUSED;
}

/*
 * Between requests, or in a quiet stream with no items on their way, it holds only what no wait
 * would free, such as a decoder or the start of a line. That counts as stored, and needs no turn.
 */
static void settle_memory(struct session *session) {
    const struct wire *wire = &session->wire;
    struct account *input = &session->caller.input;
    bool is_quiet = session->is_silent || input->used <= IDLE_STREAM_BYTES;
    session->is_silent = false;
    bool is_idle =
        session->caller.batches == 0 && session->waiting == WIRE_MORE &&
        (is_streaming(session) ? is_quiet && !wire_holds_items(wire) : !wire_is_mid_request(wire));
    account_set_stored(input, is_idle ? input->used : min_u64(input->stored, input->used));
    session->turn_ends |= is_idle || session->state == SESSION_OVER;
    pass_turn_on(session);
}

enum session_state session_feed(struct session *session, struct span *input) {
    send_due_replies(session);
    session->lacks_memory = false;
    if (session->state != SESSION_OVER && !session->parsing) {
        session->service->now_ns = uv_hrtime();
        refresh_limits(session);
        session->state = read_input(session, input);
    }
    if (!session->lacks_memory)
        admission_stop_waiting(&session->claim);
    if (!session->parsing)
        settle_memory(session);
    return session->state;
}

char *session_space(struct session *session, size_t *room) {
    bool may_lend = session->receiving && wire_is_in_payload(&session->wire) &&
                    may_buffer(session) && !request_refused(&session->receiving->request);
    char *space = may_lend ? wire_space(&session->wire, room) : NULL;
    session->lent_space = space != NULL;
    return space;
}

bool session_needs_flush(const struct session *session) {
    return wire_holds_items(&session->wire) ||
           (is_streaming(session) && session->state == SESSION_READING &&
            account_held(&session->caller.input) > 0);
}

void session_flush(struct session *session, bool is_silent) {
    if (session->state == SESSION_READING)
        wire_tick(&session->wire);
    else /* it is the daemon that pauses, and the rest of an event may be waiting */
        wire_flush(&session->wire);
    session->is_silent = is_silent && session->state == SESSION_READING;
}

bool session_is_finished(const struct session *session) {
    return session->state == SESSION_OVER && session->call_count == 0;
}

bool session_awaits_client(const struct session *session) {
    if (session->state != SESSION_READING)
        return false;
    if (wire_is_in_payload(&session->wire))
        return session->receiving->request.op != OP_STREAM;
    return wire_is_mid_request(&session->wire) || session->turned_away ||
           (session->call_count == 0 && (session->caller.offer || lacks_token(session)));
}

bool session_is_querying(const struct session *session) {
    return session->call_count > 0 && call_of(session->calls.next)->is_reading;
}

struct span session_reply_start(const struct session *session) {
    bool is_http = call_of(session->calls.next)->request.http.used;
    return span_after(span_of(is_http ? "HTTP/1.1 " : "{\"ok\":"), session->sent_ahead);
}
