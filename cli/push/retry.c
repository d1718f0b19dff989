/*
 * A stream cannot be taken up again, since nobody knows where it broke. So here the client finds
 * the items itself, by the daemon's own code, and sends them in numbered pushes. It reads no more
 * while a push is unanswered, so the input waits rather than memory grows.
 */
#include "cli/push/retry.h"

#include "cli/local_time.h"
#include "cli/push/inputs.h"
#include "cli/push/sender.h"
#include "cli/show/notes.h"
#include "cli/signals.h"
#include "proto/number.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <unistd.h>

enum {
    TICK_MS = 50, /* so that an event ends after the same silence as in a stream */
    READ_BYTES = 128 * 1024,
    FULL_BATCH_BYTES = 4 * 1024 * 1024,
    MAX_ITEM_BYTES = 16 * 1024 * 1024,
};

static const struct {
    const char *name;
    enum payload_format format;
} FORMATS[] = {{"lines", PAYLOAD_LINES},
               {"jsonl", PAYLOAD_JSONL},
               {"csv", PAYLOAD_CSV},
               {"tsv", PAYLOAD_TSV},
               {"records", PAYLOAD_RECORDS}};

struct retried_input {
    struct sender *sender;
    struct push_input input;
    struct intake *intake;
    struct error error; /* the intake's, or why the input cannot be read */
    bool has_ended;
};

static bool find_format(const struct options *options, enum payload_format *format) {
    const char *name = options->values[FIELD_FORMAT];
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
        *format = FORMATS[i].format;
        if (!name || strcmp(name, FORMATS[i].name) == 0)
            return true;
    }
    return false;
}

bool retry_check(const struct options *options, struct error *error) {
    const char *const *values = options->values;
    if (values[OPTION_ATOMIC] || values[OPTION_JSON])
        return error_set(error, ERROR_BAD_REQUEST,
                         "--retry makes many small pushes, so it does not go with --%s",
                         values[OPTION_ATOMIC] ? "atomic" : "json");
    return find_format(options, &(enum payload_format){0}) ||
           error_set(error, ERROR_BAD_REQUEST,
                     "--retry does not go with --format %s; it takes lines, jsonl, csv, tsv and "
                     "records",
                     values[FIELD_FORMAT]);
}

static bool keep_header(void *sender, struct span columns) {
    sender_set_columns(sender, columns);
    return true;
}

static bool open_intake(struct retried_input *reading) {
    struct sender *sender = reading->sender;
    const char *const *values = sender->options->values;
    struct intake_config config = {.format = sender->format,
                                   .charset = values[FIELD_CHARSET],
                                   .streaming = true,
                                   .max_item = MAX_ITEM_BYTES,
                                   .allocator = &HEAP};
    if (values[FIELD_RECORD_SIZE])
        number_read_count(span_of(values[FIELD_RECORD_SIZE]), &config.record_size);
    struct splitting splitting = {sender->multiline.data, values[FIELD_COLUMNS], keep_header,
                                  sender};
    reading->intake = intake_open(&config, &reading->error);
    return reading->intake && intake_begin(reading->intake, &splitting);
}

/* Moves the items that are ready to the sender, which sends them if `flushes` or they are many. */
static bool hand_over(struct retried_input *reading, bool flushes) {
    struct item_list list = {0};
    if (intake_take(reading->intake, &list) && item_list_seal(&list, NULL, &reading->error))
        for (const struct run *run = list.first; run; run = run->next)
            for (uint64_t i = 0; i < run->count; i++)
                sender_add(reading->sender, run->item(run, i));
    item_list_free(&list);
    const char *warning = intake_warning(reading->intake);
    if (warning)
        sender_warn(reading->sender, span_of(warning));
    return (!flushes && reading->sender->bytes.length < FULL_BATCH_BYTES) ||
           sender_flush(reading->sender);
}

static bool read_some(struct retried_input *reading, struct progress *progress) {
    static char bytes[READ_BYTES];
    ssize_t length = read(reading->input.descriptor, bytes, sizeof bytes);
    if (length < 0)
        return errno == EAGAIN || error_set(&reading->error, ERROR_IO_ERROR, "cannot read %s: %s",
                                            reading->input.name, strerror(errno));
    /* Ctrl-C also kills the writer, perhaps in mid-line, so that is no clean end. */
    reading->has_ended = length == 0 && !signals_caught();
    progress_add(progress, (uint64_t)length);
    for (struct span rest = {bytes, (size_t)length}; rest.length > 0;) {
        rest = span_after(rest, intake_write(reading->intake, rest));
        if (!hand_over(reading, false))
            return false;
    }
    return true;
}

/* The daemon says nothing unasked, so a socket that stirs has been closed. */
static bool step(struct retried_input *reading, struct progress *progress, uint64_t *tick_ms) {
    struct link *link = &reading->sender->session.exchange->link;
    struct pollfd watches[] = {{link->socket, POLLIN, 0}, {reading->input.descriptor, POLLIN, 0}};
    uint64_t now_ms = local_time_steady_ms();
    if (poll(watches, COUNT_OF(watches), (int)(max_u64(*tick_ms, now_ms) - now_ms)) < 0)
        return true;
    if (watches[1].revents && !read_some(reading, progress))
        return false;
    if (!watches[1].revents && watches[0].revents && link_has_input(link) &&
        !sender_reconnect(reading->sender))
        return false;
    if (local_time_steady_ms() < *tick_ms)
        return true;
    *tick_ms = local_time_steady_ms() + TICK_MS;
    intake_tick(reading->intake);
    return hand_over(reading, true);
}

static enum status push_input(struct retried_input *reading, struct progress *progress) {
    struct sender *sender = reading->sender;
    bool is_open = open_intake(reading);
    for (uint64_t tick_ms = local_time_steady_ms() + TICK_MS;
         is_open && !reading->has_ended && !signals_caught() && reading->error.code == ERROR_NONE;)
        if (!step(reading, progress, &tick_ms))
            break;
    progress_erase(progress);
    if (is_open) {
        if (reading->has_ended)
            intake_end(reading->intake);
        intake_stop(reading->intake);
        hand_over(reading, true);
        sender_skip(sender, intake_too_long(reading->intake), span_of("they are over 16 MiB"));
    }
    intake_close(reading->intake);
    if (reading->error.code != ERROR_NONE)
        notes_say(sender->options, span_of(""), "", span_of(reading->error.message));
    if (sender->status != STATUS_OK)
        return sender->status;
    return reading->has_ended && reading->error.code == ERROR_NONE ? STATUS_OK : STATUS_FAILED;
}

static void sum_up(const struct sender *sender, enum status status) {
    struct buffer line = {.allocator = &HEAP};
    if (status != STATUS_OK)
        buffer_add_format(&line, "%s; ", signals_caught() ? "interrupted" : "stopped");
    buffer_add_format(&line, "%" PRIu64 " item%s went into %s", sender->count,
                      sender->count == 1 ? "" : "s", sender->options->values[FIELD_NAME]);
    if (sender->lost > 0)
        buffer_add_format(&line, "; lost since: %" PRIu64, sender->lost);
    if (sender->skipped > 0)
        buffer_add_format(&line, "; left out: %" PRIu64, sender->skipped);
    if (sender_backlog(sender) > 0)
        buffer_add_format(&line, "; read, but not known to be in: %zu", sender_backlog(sender));
    if (!sender->session.is_connected && sender->count > sender->lost)
        buffer_add_text(&line,
                        "; the daemon has gone, and may have lost any that it had not saved");
    if (status != STATUS_OK || sender->lost + sender->skipped > 0 || isatty(STDERR_FILENO))
        report_note("%.*s", SPAN_ARGS(buffer_span(&line)));
    buffer_free(&line);
}

enum status retry_run(struct exchange *exchange) {
    const struct options *options = exchange->options;
    struct progress progress = inputs_start_progress(options);
    enum payload_format format = PAYLOAD_LINES;
    find_format(options, &format);
    signals_catch();
    struct sender sender;
    enum status status = sender_open(&sender, exchange, format, &progress);
    for (size_t i = 0; i < inputs_count(options) && status == STATUS_OK; i++) {
        struct retried_input reading = {.sender = &sender};
        status = STATUS_FAILED;
        if (inputs_open(options, i, &reading.input)) {
            status = push_input(&reading, &progress);
            inputs_close(&reading.input);
        }
    }
    sum_up(&sender, status);
    if (status == STATUS_OK && sender.lost + sender.skipped > 0)
        status = STATUS_SKIPPED;
    sender_close(&sender);
    return status;
}
