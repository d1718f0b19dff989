#include "tests/system/release/daemons.h"

#include "tests/system/release/figures.h"
#include "tests/system/release/input.h"
#include "tests/system/release/mask.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static struct stage {
    const char *program;
    unsigned workers;
    struct riffled *daemons['z' - 'a' + 1];
    struct client *client;
    struct span data; /* for the next request */
    int tap;          /* a listener that poses as a peer, or -1 */
    const char *tapped;
} stage;

void daemons_begin(const char *program, unsigned workers) {
    stage = (struct stage){.program = program, .workers = workers, .data = span_of(""), .tap = -1};
}

void daemons_end(void) {
    if (stage.tap >= 0)
        close(stage.tap);
}

static struct riffled **daemon_slot(const char *name) {
    REQUIRE(*name >= 'a' && *name <= 'z' && !name[1], "%s: a daemon's name is one small letter",
            transcript_place());
    return &stage.daemons[*name - 'a'];
}

static struct riffled *take_daemon(const char **arguments) {
    struct riffled *daemon = *daemon_slot(take_word(arguments));
    REQUIRE(daemon, "%s: that daemon was never started", transcript_place());
    return daemon;
}

/* A seeded fleet answer depends on the peers' addresses, so the socket's path is relative. */
static void start_daemon(const char *arguments) {
    const char *name = take_word(&arguments);
    struct riffled *daemon = riffled_launch(
        "'%s' --listen unix:%s.sock --listen 127.0.0.1:0 --workers %u --peer-timeout %dms %s",
        stage.program, name, stage.workers, PATIENCE_MS, arguments);
    *daemon_slot(name) = daemon;
    stage.client = client_open(daemon->local, JSON_LINES);
}

static void stop_daemon(const char *arguments) {
    riffled_stop(take_daemon(&arguments));
}

static void kill_daemon(const char *arguments) {
    process_stop(take_daemon(&arguments)->process, SIGKILL);
}

static void connect_json(const char *arguments) {
    stage.client = client_open(take_daemon(&arguments)->local, JSON_LINES);
}

static void connect_http(const char *arguments) {
    stage.client = client_open(take_daemon(&arguments)->tcp, HTTP);
}

static void write_file(const char *arguments) {
    const char *path = take_word(&arguments);
    file_write(path, input_unescape(arguments));
}

static void set_data(const char *arguments) {
    stage.data = input_unescape(arguments);
}

static void add_header(const char *arguments) {
    stage.client->headers = text("%s%s\r\n", stage.client->headers, arguments);
}

/* Between daemons */

static void open_tap(const char *arguments) {
    static const struct sockaddr_un ADDRESS = {.sun_family = AF_UNIX, .sun_path = "tap.sock"};
    stage.tapped = take_daemon(&arguments)->local;
    if (stage.tap >= 0)
        return;
    stage.tap = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    REQUIRE(stage.tap >= 0 &&
                bind(stage.tap, (const struct sockaddr *)&ADDRESS, sizeof ADDRESS) == 0 &&
                listen(stage.tap, 1) == 0,
            "cannot listen: %s", strerror(errno));
}

/* Returns NULL if the daemon replies without calling its peer. */
static struct client *accept_asker(void) {
    struct pollfd either[] = {{.fd = stage.tap, .events = POLLIN},
                              {.fd = stage.client->socket, .events = POLLIN}};
    REQUIRE(poll(either, COUNT_OF(either), PATIENCE_MS) > 0, "%s: nothing came",
            transcript_place());
    if (!either[0].revents)
        return NULL;
    struct client *asker = scratch_alloc(sizeof *asker);
    *asker = (struct client){.socket = accept4(stage.tap, NULL, NULL, SOCK_CLOEXEC),
                             .input = scratch_buffer()};
    REQUIRE(asker->socket >= 0, "cannot accept: %s", strerror(errno));
    struct timeval patience = {.tv_sec = PATIENCE_MS / 1000};
    setsockopt(asker->socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    return asker;
}

/* The peer gets the release's own bytes, so each side is tried as if the other were the release. */
static void relay(struct client *asker) {
    struct client *peer = client_open(stage.tapped, JSON_LINES);
    for (const char *request; (request = try_receive(asker));) {
        const char *recorded = transcript_peek("<asker");
        if (recorded && has_same_members(request, recorded))
            request = recorded;
        transcript_result("<asker", request);
        client_send(peer, span_of(text("%s\n", request)));
        const char *reply = receive(peer);
        bool is_offer = strcmp(answer_text(request, "op"), "offer") == 0;
        transcript_result("<peer", is_offer ? mask_offer(reply) : reply);
        client_send(asker, span_of(text("%s\n", reply)));
    }
    client_close(peer);
    client_close(asker);
}

/* Requests */

static void note_reply(const char *reply) {
    const char *recorded = transcript_peek("<");
    bool is_help = span_starts_with(span_of(reply), "{\"ok\":true,\"ops\":");
    bool has_grown = is_help && recorded && only_adds_to(reply, recorded);
    bool is_estimate =
        span_starts_with(span_of(reply), "{\"ok\":true") && strstr(reply, "\"evidence\":");
    bool has_improved = is_estimate && recorded && figures_agree(mask_reply(reply), recorded);
    transcript_result("<", has_grown || has_improved ? recorded : mask_reply(reply));
}

static void exchange_json(const char *request) {
    client_send(stage.client, span_of(text("%s\n", request)));
    client_send(stage.client, stage.data);
    if (strstr(request, "\"op\":\"stream\""))
        client_half_close(stage.client);
    struct client *asker = stage.tap >= 0 ? accept_asker() : NULL;
    if (asker)
        relay(asker);
    note_reply(receive(stage.client));
}

/* Content-Length varies with what is masked, and a wrong one would spoil the body anyway. */
static void note_head(const char *head) {
    const char *joined = "";
    for (const char *line = head; *line; line += strspn(line, "\r\n")) {
        struct span header = {line, strcspn(line, "\r")};
        if (!span_starts_with(header, "Content-Length:"))
            joined = text("%s%s%.*s", joined, *joined ? " | " : "", SPAN_ARGS(header));
        line += header.length;
    }
    transcript_result("<", joined);
}

static void exchange_http(const char *request) {
    const char *body = ask_http(stage.client, request, stage.data);
    stage.client->headers = "";
    note_head(stage.client->head);
    for (const char *newline; (newline = strchr(body, '\n')); body = newline + 1)
        note_reply(text_of((struct span){body, (size_t)(newline - body)}));
    if (*body)
        transcript_result("<unended", body);
}

static void exchange(const char *request) {
    if (stage.client->dialect == HTTP)
        exchange_http(request);
    else
        exchange_json(request);
    stage.data = span_of("");
}

static void feed(const char *arguments) {
    const char *name = take_word(&arguments);
    const char *format = take_word(&arguments);
    const char *more =
        strcmp(format, "records") == 0 ? text(",'record_size':%d", INPUT_RECORD_BYTES) : "";
    uint64_t next = take_count(&arguments);
    const char *reply = "";
    while (*arguments) {
        struct batches batches = take_batches(&arguments);
        for (uint64_t i = 0; i < batches.times; i++, next += batches.count)
            reply = ask_with(stage.client, input_payload(format, next, batches.count),
                             "{'op':'push','name':'%s','format':'%s'%s}", name, format, more);
    }
    note_reply(text_of((struct span){reply, strcspn(reply, "\n")}));
}

const struct command DAEMON_COMMANDS[] = {
    {"start", start_daemon}, {"stop", stop_daemon}, {"kill", kill_daemon}, {"json", connect_json},
    {"http", connect_http},  {"file", write_file},  {"data", set_data},    {"header", add_header},
    {"tap", open_tap},       {">", exchange},       {"feed", feed},        {NULL, NULL},
};
