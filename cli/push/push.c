/*
 * Each file is a request of its own, so that its last line, byte-order mark and compression end
 * with it. The client never looks at the bytes: the daemon cuts them into items.
 */
#include "cli/push/push.h"

#include "cli/commands.h"
#include "cli/push/inputs.h"
#include "cli/show/notes.h"
#include "cli/show/show.h"
#include "cli/signals.h"
#include "proto/reply/value.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    COPY_BYTES = 128 * 1024,
    MIN_DIRECT_BYTES = 32 * 1024, /* also more than the sizes that files in /sys make up */
    MAX_DIRECT_BYTES = 4 * 1024 * 1024,
    PIPE_BYTES = 1024 * 1024,
    TICK_MS = 250,
};

/* Why the sending of a file stopped. */
enum flow {
    FLOW_GOING,
    FLOW_ENDED,
    FLOW_INTERRUPTED,
    FLOW_UNREADABLE,
    FLOW_ANSWERED, /* the daemon has spoken, or the link has failed */
};

struct push {
    struct exchange *exchange;
    struct progress progress;
    uint64_t count;
    bool count_is_short; /* the last request had no reply */
    bool skipped;

    struct push_input file; /* the rest is of the one in hand */
    bool is_pipe;
    const char *problem;
    char bytes[COPY_BYTES];
};

static const struct {
    const char *member;
    const char *text;
} OMISSIONS[] = {{"too_long", "lines left out for being over the daemon's max_item"},
                 {"skipped", "items left out for having no valid weight"}};

static enum flow unreadable(struct push *push, const char *problem) {
    push->problem = problem;
    return FLOW_UNREADABLE;
}

/* It wakes now and then to redraw, and for a signal that came just before it slept. */
static enum flow await_input(struct push *push) {
    struct link *link = &push->exchange->link;
    struct pollfd watches[] = {{link->socket, POLLIN, 0}, {push->file.descriptor, POLLIN, 0}};
    for (;;) {
        int ready = poll(watches, COUNT_OF(watches), TICK_MS);
        progress_add(&push->progress, 0);
        if (ready > 0 && watches[0].revents && link_has_input(link))
            return FLOW_ANSWERED;
        if (signals_caught())
            return FLOW_INTERRUPTED;
        if (ready > 0 && watches[1].revents)
            return FLOW_GOING;
    }
}

/* What can be had without waiting, or 0 if that is not known. */
static size_t ready_bytes(const struct push *push) {
    int queued = 0;
    if (push->is_pipe)
        return ioctl(push->file.descriptor, FIONREAD, &queued) == 0 ? (size_t)queued : 0;
    struct stat about;
    off_t offset = lseek(push->file.descriptor, 0, SEEK_CUR);
    if (offset < 0 || fstat(push->file.descriptor, &about) != 0 || about.st_size < offset)
        return 0;
    return min_u64((uint64_t)(about.st_size - offset), MAX_DIRECT_BYTES);
}

static enum flow send_directly(struct push *push, size_t left) {
    struct link *link = &push->exchange->link;
    if (!exchange_announce(push->exchange, left))
        return FLOW_ANSWERED;
    while (left > 0) {
        ssize_t sent = link_send_from(link, push->file.descriptor, push->is_pipe, left);
        if (sent < 0)
            return FLOW_ANSWERED;
        if (sent == 0) {
            sent = read(push->file.descriptor, push->bytes, min_u64(left, sizeof push->bytes));
            if (sent <= 0)
                return unreadable(push, sent < 0 ? strerror(errno) : "it shrank while being read");
            if (!link_send(link, (struct span){push->bytes, (size_t)sent}))
                return FLOW_ANSWERED;
        }
        left -= (size_t)sent;
        progress_add(&push->progress, (uint64_t)sent);
    }
    return FLOW_GOING;
}

static enum flow send_copy(struct push *push) {
    ssize_t length = read(push->file.descriptor, push->bytes, sizeof push->bytes);
    if (length < 0)
        return errno == EAGAIN ? FLOW_GOING : unreadable(push, strerror(errno));
    /* Ctrl-C also kills the writer, perhaps in mid-line, so this is no clean end. */
    if (length == 0 && signals_caught())
        return FLOW_INTERRUPTED;
    if (!exchange_announce(push->exchange, (size_t)length) ||
        !link_send(&push->exchange->link, (struct span){push->bytes, (size_t)length}))
        return FLOW_ANSWERED;
    progress_add(&push->progress, (uint64_t)length);
    return length > 0 ? FLOW_GOING : FLOW_ENDED;
}

static enum flow send_input(struct push *push) {
    int capacity = fcntl(push->file.descriptor, F_GETPIPE_SZ);
    push->is_pipe = capacity > 0;
    if (push->is_pipe && capacity < PIPE_BYTES)
        (void)fcntl(push->file.descriptor, F_SETPIPE_SZ, PIPE_BYTES);
    const struct options *options = push->exchange->options;
    enum flow flow = exchange_begin(push->exchange, command_op(options), options->values)
                         ? FLOW_GOING
                         : FLOW_ANSWERED;
    while (flow == FLOW_GOING && (flow = await_input(push)) == FLOW_GOING) {
        size_t ready = ready_bytes(push);
        flow = ready >= MIN_DIRECT_BYTES ? send_directly(push, ready) : send_copy(push);
    }
    return flow;
}

static void take_tally(struct push *push, struct span reply) {
    push->count += value_count(reply, "count");
    for (size_t i = 0; i < COUNT_OF(OMISSIONS); i++) {
        uint64_t count = value_count(reply, OMISSIONS[i].member);
        push->skipped |= count > 0;
        if (count > 0)
            report_note("%s: %s: %" PRIu64, push->file.name, OMISSIONS[i].text, count);
    }
    notes_report(push->exchange->options, span_of(push->file.name), reply);
}

static enum status push_input(struct push *push, struct buffer *out) {
    enum flow flow = send_input(push);
    bool abandoned = flow == FLOW_INTERRUPTED || flow == FLOW_UNREADABLE;
    if (abandoned)
        link_end_output(&push->exchange->link);
    progress_erase(&push->progress);
    if (flow == FLOW_UNREADABLE)
        report_note("cannot read %s: %s", push->file.name, push->problem);
    struct span reply;
    enum status status = exchange_await(push->exchange, &reply);
    push->count_is_short = status != STATUS_OK && push->exchange->in_chunk;
    if (status != STATUS_OK)
        return status;
    take_tally(push, reply);
    if (push->exchange->options->values[OPTION_JSON])
        show_json(out, reply);
    return abandoned ? STATUS_FAILED : notes_report_refusal(push->exchange->options, reply);
}

static enum status push_file(struct push *push, size_t index, struct buffer *out) {
    if (!inputs_open(push->exchange->options, index, &push->file))
        return STATUS_FAILED;
    enum status status = push_input(push, out);
    inputs_close(&push->file);
    return status;
}

static void sum_up(const struct push *push, enum status status) {
    const char *sampler = push->exchange->options->values[FIELD_NAME];
    const char *plural = push->count == 1 ? "" : "s";
    if (push->count_is_short)
        report_note("stopped in %s, of which an unknown part went in, after %" PRIu64
                    " item%s before it; 'riffle info %s' has the total",
                    push->file.name, push->count, plural, sampler);
    else if (status != STATUS_OK)
        report_note("%s in %s; %" PRIu64 " item%s went into %s",
                    signals_caught() ? "interrupted" : "stopped", push->file.name, push->count,
                    plural, sampler);
    else if (isatty(STDERR_FILENO))
        report_note("%" PRIu64 " item%s went into %s", push->count, plural, sampler);
}

enum status push_run(struct exchange *exchange, struct buffer *out) {
    const struct options *options = exchange->options;
    struct push push = {.exchange = exchange, .progress = inputs_start_progress(options)};
    signals_catch();
    enum status status = STATUS_OK;
    for (size_t i = 0; i < inputs_count(options) && status == STATUS_OK; i++)
        status = push_file(&push, i, out);
    sum_up(&push, status);
    return status == STATUS_OK && push.skipped ? STATUS_SKIPPED : status;
}
