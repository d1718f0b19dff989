/*
 * Sockets are polled and read here, not through uv_stream, so that payloads land straight in the
 * blocks that samplers keep, and so that one client gets one bounded turn a tick.
 *
 * Every event leads to pump(), which does what it can and then works out what to wait for. A
 * connection goes only once its session is finished, so no job can outlive it.
 */
#include "daemon/net/connection.h"

#include "daemon/io/transport.h"
#include "daemon/net/session.h"
#include "proto/wire/sniff.h"

enum {
    BYTES_PER_PUMP = 1024 * 1024,
    BYTES_PER_SHARED_PUMP = 128 * 1024,
    SHARED_MS = 2, /* turns stay short for this long after one connection follows another */
    BUSY_READ_BYTES = 32 * 1024,
    LOOKAHEAD_BYTES = 512, /* read along with a payload: enough for the next head */
    SHORT_READ_BYTES = 4 * 1024,
    WRITE_PIECES = 16,
    FLUSH_DELAY_MS = 50,
    LINGER_MS = 2000,
    TURNED_AWAY_MS = 1000,
    DRAIN_GRACE_MS = 5000,
    WATCH_MS = 50,        /* how often it checks that the client of a query is still there */
    FIRST_PROBE_MS = 250, /* into a query; each next probe waits twice as long */
};

#define NEVER UINT64_MAX

struct connection {
    struct connections *owner;
    struct list link;
    struct list ready_link;
    uv_poll_t poll;
    uv_timer_t timer;
    int open_handles;
    int polled_events;
    uint64_t timer_at_ms;

    struct transport transport;
    bool readable;
    bool input_ended;
    bool output_ended;
    bool lingers; /* it reads to the end before closing, or a reset could discard its last reply */
    bool pumping;
    bool sends_bulk;    /* it did in its last turn */
    bool read_in_place; /* the last read went into a block, so a short one for the next head follows
                         */
    bool expects_lines; /* it is to send bare lines, and has sent nothing yet */
    uint64_t input_left;   /* NEVER, unless the daemon is stopping */
    struct buffer backlog; /* read, but not yet taken by the session */
    size_t backlog_used;

    uint64_t moved_at_ms;
    uint64_t flush_at_ms;
    uint64_t give_up_at_ms;
    uint64_t watch_at_ms;

    struct session session;
};

static void pump(struct connection *connection);

static uint64_t now_ms(const struct connection *connection) {
    return uv_now(connection->owner->service->loop);
}

static void give_up_within(struct connection *connection, uint64_t delay_ms) {
    connection->give_up_at_ms = min_u64(connection->give_up_at_ms, now_ms(connection) + delay_ms);
}

static void run_ready(uv_idle_t *runner) {
    struct connections *connections = CONTAINER_OF(runner, struct connections, ready_runner);
    struct list ready;
    list_move(&connections->ready, &ready);
    while (!list_is_empty(&ready))
        pump(CONTAINER_OF(list_pop(&ready), struct connection, ready_link));
    if (list_is_empty(&connections->ready))
        uv_idle_stop(runner);
}

static void schedule(struct connection *connection) {
    if (!list_is_empty(&connection->ready_link))
        return;
    list_append(&connection->owner->ready, &connection->ready_link);
    uv_idle_start(&connection->owner->ready_runner, run_ready);
}

static void wake(struct caller *caller) {
    struct connection *connection = CONTAINER_OF(caller, struct connection, session.caller);
    connection->moved_at_ms = now_ms(connection);
    if (!connection->pumping)
        schedule(connection);
}

/* Reading */

/* This is safe while a worker parses a line, as that touches none of the same members. */
static void cut_input(struct connection *connection, enum error_code code, const char *message) {
    wire_cut(&connection->session.wire, code, message);
    connection->input_left = 0;
}

static void feed_backlog(struct connection *connection) {
    struct span input = span_after(buffer_span(&connection->backlog), connection->backlog_used);
    enum session_state state = session_feed(&connection->session, &input);
    connection->backlog_used = connection->backlog.length - input.length;
    if (connection->backlog.data && (input.length == 0 || state == SESSION_OVER)) {
        buffer_free(&connection->backlog);
        connection->backlog_used = 0;
    }
}

static void feed(struct connection *connection, struct span input) {
    struct session *session = &connection->session;
    if (session->state == SESSION_READING)
        session_feed(session, &input);
    if (session->state != SESSION_OVER)
        buffer_add_span(&connection->backlog, input);
    if (connection->backlog.failed)
        cut_input(connection, ERROR_NO_MEMORY, "the machine is out of memory");
}

static void take_bytes(struct connection *connection, const struct iovec *pieces, size_t length) {
    connection->owner->service->metrics.received_bytes += length;
    connection->moved_at_ms = now_ms(connection);
    struct span first = {pieces[0].iov_base, min_u64(length, pieces[0].iov_len)};
    if (connection->expects_lines && sniff_browser(first)) {
        cut_input(connection, ERROR_FORBIDDEN, "this port takes bare lines, not HTTP");
        first.length = length = 0;
    }
    connection->expects_lines = false;
    feed(connection, first);
    if (length > first.length)
        feed(connection, (struct span){pieces[1].iov_base, length - first.length});
}

static void end_input(struct connection *connection, enum io outcome) {
    connection->input_ended = true;
    if (outcome == IO_ENDED)
        wire_end(&connection->session.wire);
    else if (transport_is_handshaking(&connection->transport))
        log_limited(LOG_LEVEL_WARNING, "a TLS handshake failed: %s", connection->transport.problem);
    cut_input(connection, ERROR_BAD_REQUEST, "the connection broke before the input ended");
}

static int choose_buffers(struct connection *connection, struct iovec pieces[2]) {
    struct connections *owner = connection->owner;
    struct session *session = &connection->session;
    size_t room = 0;
    char *space = session->state == SESSION_READING ? session_space(session, &room) : NULL;
    bool follows_payload = connection->read_in_place;
    connection->read_in_place = space != NULL;
    if (space) {
        pieces[0] = (struct iovec){space, room};
        pieces[1] = (struct iovec){owner->scratch, LOOKAHEAD_BYTES};
        return 2;
    }
    bool tight =
        session->state == SESSION_READING && admission_is_tight(&owner->service->admission);
    pieces[0] =
        (struct iovec){owner->scratch, tight || follows_payload ? SHORT_READ_BYTES : SCRATCH_BYTES};
    pieces[1] = (struct iovec){NULL, 0};
    return 1;
}

static size_t read_once(struct connection *connection) {
    struct iovec pieces[2];
    int count = choose_buffers(connection, pieces);
    size_t length = 0;
    enum io outcome = transport_read(&connection->transport, pieces, count, &length);
    /* A short read empties a plain socket, but after a large one more has probably come. */
    connection->readable =
        outcome == IO_MOVED && (connection->transport.tls || length >= BUSY_READ_BYTES ||
                                length == pieces[0].iov_len + pieces[1].iov_len);
    if (outcome == IO_MOVED)
        take_bytes(connection, pieces, length);
    else if (outcome != IO_BLOCKED)
        end_input(connection, outcome);

    if (connection->input_left != NEVER) {
        connection->input_left -= min_u64(connection->input_left, length);
        connection->readable = outcome == IO_MOVED;
        if (outcome != IO_MOVED || connection->input_left == 0)
            cut_input(connection, ERROR_UNAVAILABLE, "the daemon is stopping");
    }
    /* The session has yet to hear that the input has ended, or that there was no room. */
    if (outcome != IO_MOVED || connection->input_left == 0)
        feed_backlog(connection);
    return length;
}

/* Once the session is over, input is thrown away, for a client that writes before it reads. */
static bool wants_input(const struct connection *connection) {
    enum session_state state = connection->session.state;
    return !connection->input_ended && (state == SESSION_READING || state == SESSION_OVER);
}

/* Long turns save system calls, but others would have to wait for them. */
static size_t pump_bytes(struct connection *connection) {
    struct connections *owner = connection->owner;
    if (owner->last_reader != (uintptr_t)connection)
        owner->shared_until_ms = now_ms(connection) + SHARED_MS;
    owner->last_reader = (uintptr_t)connection;
    return now_ms(connection) < owner->shared_until_ms ? BYTES_PER_SHARED_PUMP : BYTES_PER_PUMP;
}

static void read_input(struct connection *connection) {
    feed_backlog(connection);
    size_t total = 0;
    size_t most = pump_bytes(connection);
    while (wants_input(connection) && connection->readable && total < most)
        total += read_once(connection);
    connection->sends_bulk = total >= BUSY_READ_BYTES;
}

/* Writing */

/* If the client has gone, what it sent before is still acted on. */
static void write_output(struct connection *connection) {
    struct outbox *outbox = &connection->session.outbox;
    enum io outcome = IO_MOVED;
    for (size_t total = 0; outbox->bytes > 0 && outcome == IO_MOVED && total < BYTES_PER_PUMP;) {
        struct iovec pieces[WRITE_PIECES];
        size_t length = 0;
        outcome = transport_write(&connection->transport, pieces,
                                  outbox_peek(outbox, pieces, WRITE_PIECES), &length);
        if (outcome == IO_MOVED) {
            outbox_consume(outbox, length);
            connection->owner->service->metrics.sent_bytes += length;
            connection->moved_at_ms = now_ms(connection);
            connection->lingers = true;
            total += length;
        } else if (outcome != IO_BLOCKED) {
            outbox_close(outbox);
        }
    }
}

/* Waiting */

static void on_poll(uv_poll_t *poll, int status, int events) {
    struct connection *connection = CONTAINER_OF(poll, struct connection, poll);
    if (status < 0) /* libuv has stopped polling; reading or writing will show the error */
        connection->polled_events = 0;
    connection->readable |= status < 0 || (events & connection->transport.read_event);
    if (connection->sends_bulk) /* so that a query which is ready too goes first */
        schedule(connection);
    else
        pump(connection);
}

static void poll_socket(struct connection *connection) {
    int events = wants_input(connection) ? connection->transport.read_event : 0;
    if (connection->session.outbox.bytes > 0)
        events |= connection->transport.write_event;
    if (events != connection->polled_events)
        uv_poll_start(&connection->poll, events, on_poll);
    connection->polled_events = events;
}

static uint64_t stall_deadline_ms(const struct connection *connection) {
    const struct session *session = &connection->session;
    bool awaits_client = session->outbox.bytes > 0 || session_awaits_client(session) ||
                         transport_is_handshaking(&connection->transport);
    uint64_t timeout_ms = connection->owner->service->settings.timeout_ms;
    return awaits_client ? connection->moved_at_ms + timeout_ms : NEVER;
}

/*
 * Over TCP, a client that has closed looks just like one that has only finished sending, until it
 * is sent something: then its kernel resets the connection. So the reply's first bytes go out
 * early.
 */
static void probe_client(struct connection *connection) {
    struct session *session = &connection->session;
    struct span start = session_reply_start(session);
    uint64_t due_ms = connection->moved_at_ms + ((uint64_t)FIRST_PROBE_MS << session->sent_ahead);
    if (session->caller.credentials.on_unix_socket || session->outbox.bytes > 0 ||
        start.length == 0 || now_ms(connection) < due_ms)
        return;
    char byte = start.data[0];
    size_t length = 0;
    if (transport_write(&connection->transport, &(struct iovec){&byte, 1}, 1, &length) ==
        IO_MOVED) {
        session->sent_ahead++;
        connection->owner->service->metrics.sent_bytes++;
    }
}

static void watch_client(struct connection *connection) {
    connection->watch_at_ms = NEVER;
    if (!session_is_querying(&connection->session))
        return;
    enum hangup hangup = transport_hangup(&connection->transport);
    if (hangup == HANGUP_FULL || connection->session.outbox.closed)
        connection->session.caller.gone = true;
    else if (hangup == HANGUP_HALF)
        probe_client(connection);
}

static void on_timer(uv_timer_t *timer) {
    struct connection *connection = CONTAINER_OF(timer, struct connection, timer);
    struct session *session = &connection->session;
    uint64_t now = now_ms(connection);
    connection->timer_at_ms = NEVER;
    if (now >= connection->flush_at_ms) {
        connection->flush_at_ms = NEVER;
        uint64_t timeout_ms = connection->owner->service->settings.timeout_ms;
        session_flush(session, now >= connection->moved_at_ms + timeout_ms);
    }
    if (now >= connection->watch_at_ms)
        watch_client(connection);
    bool stalled = now >= stall_deadline_ms(connection);
    if (stalled || now >= connection->give_up_at_ms) {
        connection->owner->service->metrics.timeouts += stalled;
        session->caller.gone |= !stalled;
        connection->give_up_at_ms = NEVER;
        connection->input_ended |= session->state == SESSION_OVER;
        if (session->outbox.bytes > 0 || transport_is_handshaking(&connection->transport))
            outbox_close(&session->outbox);
        cut_input(connection, ERROR_BAD_REQUEST,
                  "the rest of the request did not come within the timeout setting");
    }
    pump(connection);
}

/* Deadlines mostly move later. Rather than restart the timer each time, let it fire early. */
static void set_timer(struct connection *connection) {
    struct session *session = &connection->session;
    uint64_t now = now_ms(connection);
    if (connection->flush_at_ms == NEVER && session_needs_flush(session))
        connection->flush_at_ms = now + FLUSH_DELAY_MS;
    if (connection->watch_at_ms == NEVER && session_is_querying(session))
        connection->watch_at_ms = now + WATCH_MS;
    uint64_t due = min_u64(min_u64(connection->flush_at_ms, connection->give_up_at_ms),
                           min_u64(connection->watch_at_ms, stall_deadline_ms(connection)));
    if (due < connection->timer_at_ms) {
        connection->timer_at_ms = due;
        uv_timer_start(&connection->timer, on_timer, max_u64(due, now + 1) - now, 0);
    }
}

/* Closing */

static void on_handle_closed(uv_handle_t *handle) {
    struct connection *connection = handle->data;
    if (--connection->open_handles > 0)
        return;
    struct connections *owner = connection->owner;
    owner->service->metrics.connections = --owner->count;
    owner->turned_away_count -= connection->session.turned_away != NULL;
    transport_close(&connection->transport);
    session_free(&connection->session);
    buffer_free(&connection->backlog);
    allocator_free(&owner->service->memory.overhead.allocator, connection, sizeof *connection);
    owner->closed(owner);
}

/* Returns whether the connection has gone. */
static bool close_if_finished(struct connection *connection) {
    struct session *session = &connection->session;
    bool finished = session_is_finished(session) && session->outbox.bytes == 0;
    if (!connection->output_ended && (finished || session->outbox.closed)) {
        transport_end_output(&connection->transport);
        connection->output_ended = true;
        if (finished)
            give_up_within(connection, LINGER_MS);
    }
    if (!finished || (connection->lingers && !connection->input_ended && !session->outbox.closed))
        return false;
    list_remove(&connection->link);
    list_remove(&connection->ready_link);
    uv_close((uv_handle_t *)&connection->poll, on_handle_closed);
    uv_close((uv_handle_t *)&connection->timer, on_handle_closed);
    return true;
}

static void pump(struct connection *connection) {
    struct session *session = &connection->session;
    connection->pumping = true;
    read_input(connection);
    connection->pumping = false;
    size_t unsent = session->outbox.bytes;
    write_output(connection);
    if (close_if_finished(connection))
        return;

    bool unblocked = session->state == SESSION_BLOCKED && session->outbox.bytes < unsent;
    /* Polling would not report bytes that OpenSSL holds, or that a draining socket is empty. */
    bool unannounced = connection->transport.tls || connection->input_left != NEVER;
    if (session->state == SESSION_PAUSED || unblocked ||
        (wants_input(connection) && connection->readable && unannounced))
        schedule(connection);
    poll_socket(connection);
    set_timer(connection);
}

static void begin(struct connection *connection, const struct arrival *arrival) {
    struct connections *owner = connection->owner;
    struct credentials credentials = {.on_unix_socket = arrival->on_unix_socket,
                                      .trusted = arrival->request != NULL};
    session_init(&connection->session, owner->service, credentials, wake);
    connection->session.turned_away = arrival->turned_away;
    if (arrival->turned_away) {
        owner->turned_away_count++;
        give_up_within(connection, TURNED_AWAY_MS);
    }
    uv_timer_init(owner->service->loop, &connection->timer);
    connection->poll.data = connection->timer.data = connection;
    list_init(&connection->ready_link);
    list_append(&owner->all, &connection->link);
    owner->service->metrics.connections = ++owner->count;
    if (arrival->request)
        feed(connection, span_of(arrival->request));
    connection->moved_at_ms = now_ms(connection);
    schedule(connection);
}

void connection_open(struct connections *connections, const struct arrival *arrival) {
    const riffle_allocator *allocator = &connections->service->memory.overhead.allocator;
    struct transport transport;
    if (!transport_open(&transport, arrival->fd, arrival->tls))
        return;
    struct connection *connection = allocator_alloc(allocator, sizeof *connection);
    if (connection) {
        *connection = (struct connection){
            .owner = connections,
            .open_handles = 2,
            .timer_at_ms = NEVER,
            .transport = transport,
            .readable = true,
            .expects_lines = arrival->request != NULL,
            .input_left = NEVER,
            .backlog = {.allocator = &connections->service->memory.buffers.allocator},
            .flush_at_ms = NEVER,
            .watch_at_ms = NEVER,
            .give_up_at_ms = NEVER};
        if (uv_poll_init(connections->service->loop, &connection->poll, arrival->fd) == 0) {
            begin(connection, arrival);
            return;
        }
    }
    allocator_free(allocator, connection, sizeof *connection);
    transport_close(&transport);
}

void connections_init(struct connections *connections, struct service *service,
                      void (*closed)(struct connections *connections)) {
    connections->service = service;
    connections->closed = closed;
    connections->count = connections->turned_away_count = 0;
    connections->last_reader = connections->shared_until_ms = 0;
    list_init(&connections->all);
    list_init(&connections->ready);
    uv_idle_init(service->loop, &connections->ready_runner);
}

void connections_close(struct connections *connections) {
    uv_close((uv_handle_t *)&connections->ready_runner, NULL);
}

void connections_drain(struct connections *connections) {
    LIST_EACH(struct connection, connection, &connections->all) {
        /* One byte more than has arrived, so that it also sees an end of input. */
        connection->input_left =
            min_u64(connection->input_left, transport_arrived(&connection->transport) + 1);
        connection->readable = true;
        connection->lingers = connection->output_ended;
        give_up_within(connection, DRAIN_GRACE_MS);
        schedule(connection);
    }
}
