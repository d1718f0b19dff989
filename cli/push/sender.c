#include "cli/push/sender.h"

#include "cli/random.h"
#include "cli/show/notes.h"
#include "cli/signals.h"
#include "proto/item.h"
#include "proto/reply/value.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    MAX_WARNING_BYTES = 16 * 1024,
    COUNT_SIZE = 24,
};

static void set_text(struct buffer *target, struct span text) {
    target->length = 0;
    buffer_add_span(target, text);
    buffer_add(target, "", 1);
}

void sender_set_columns(struct sender *sender, struct span columns) {
    set_text(&sender->columns, columns);
}

void sender_warn(struct sender *sender, struct span warning) {
    struct span given = buffer_span(&sender->warnings);
    if (given.length > MAX_WARNING_BYTES ||
        memmem(given.data, given.length, warning.data, warning.length))
        return;
    buffer_add_span(&sender->warnings, warning);
    progress_erase(sender->progress);
    notes_say(sender->options, span_of(""), "warning: ", warning);
}

void sender_skip(struct sender *sender, uint64_t count, struct span reason) {
    if (count == 0)
        return;
    sender->skipped += count;
    struct buffer warning = {.allocator = &HEAP};
    buffer_add_format(&warning, "some items are left out, as %.*s", SPAN_ARGS(reason));
    sender_warn(sender, buffer_span(&warning));
    buffer_free(&warning);
}

/*
 * The daemon takes a CR before an LF for part of the line's end, so one that is
 * text gets another.
 */
static void add_lines(struct buffer *bytes, struct span text) {
    for (const char *pair; (pair = memmem(text.data, text.length, "\r\n", 2));) {
        size_t length = (size_t)(pair - text.data) + 1;
        buffer_add(bytes, text.data, length);
        buffer_add_text(bytes, "\r");
        text = span_after(text, length);
    }
    buffer_add_span(bytes, text);
}

void sender_add(struct sender *sender, riffle_item item) {
    struct span text = {item.data, item.length};
    (payload_is_lines(sender->format) ? add_lines : buffer_add_span)(&sender->bytes, text);
    if (sender->format != PAYLOAD_RECORDS)
        buffer_add_text(&sender->bytes, text.data[text.length - 1] == '\r' ? "\r\n" : "\n");
    buffer_add(&sender->ends, &sender->bytes.length, sizeof sender->bytes.length);
    sender->has_semicolons = item.tag == ITEM_CSV_SEMICOLON;
}

size_t sender_backlog(const struct sender *sender) {
    return sender->ends.length / sizeof(size_t) - sender->first;
}

static size_t start_of(const struct sender *sender, size_t index) {
    return index > 0 ? ((const size_t *)(const void *)sender->ends.data)[index - 1] : 0;
}

/* Keeps the daemon from guessing at each push's separator, compression or byte-order mark. */
static const char *preamble(const struct sender *sender) {
    if (sender->format == PAYLOAD_CSV)
        return sender->has_semicolons ? "sep=;\n" : "sep=,\n";
    return sender->format == PAYLOAD_RECORDS ? "" : "\n";
}

static enum session_attempt try_push(struct sender *sender, size_t count, struct span *reply) {
    char seq[COUNT_SIZE];
    (void)snprintf(seq, sizeof seq, "%" PRIu64, sender->seq + count);
    const char *values[FIELD_COUNT];
    memcpy((void *)values, (const void *)sender->options->values, sizeof values);
    values[FIELD_PRODUCER] = sender->producer;
    values[FIELD_SEQ] = seq;
    values[FIELD_CHARSET] = NULL;
    if (payload_is_lines(sender->format) && sender->multiline.data)
        values[FIELD_MULTILINE] = sender->multiline.data;
    if (sender->columns.data && count > 0)
        values[FIELD_COLUMNS] = sender->columns.data;
    size_t start = start_of(sender, sender->first);
    struct span items = {buffer_span(&sender->bytes).data + start,
                         start_of(sender, sender->first + count) - start};
    struct client_request request = {OP_PUSH, values, {span_of(preamble(sender)), items}};
    return session_ask(&sender->session, &request, reply);
}

static enum session_attempt try_info(struct sender *sender, struct span *reply) {
    const char *values[FIELD_COUNT] = {[FIELD_NAME] = sender->options->values[FIELD_NAME]};
    return session_ask(&sender->session, &(struct client_request){OP_INFO, .values = values},
                       reply);
}

/* The sampler has what was sent up to `kept_seq`, and nothing since. */
static void note_loss(struct sender *sender, uint64_t kept_seq) {
    uint64_t before = min_u64(max_u64(kept_seq, sender->settled_seq), sender->seq);
    uint64_t lost = kept_seq == 0 ? sender->seq : sender->lost + sender->seq - before;
    if (lost == sender->lost)
        return;
    progress_erase(sender->progress);
    report_note("warning: items %" PRIu64 " to %" PRIu64 " of this push went in, but are lost: the "
                "daemon stopped without saving them, or the sampler was dropped",
                kept_seq == 0 && before > sender->lost ? 1 : before + 1, sender->seq);
    sender->lost = lost;
    sender->settled_seq = sender->seq;
}

/* Any other refusal will meet the push too. */
static enum session_attempt check_for_loss(struct sender *sender) {
    struct span info;
    sender->seen = 0;
    enum session_attempt attempt = try_info(sender, &info);
    if (attempt == ATTEMPT_ANSWERED &&
        (value_is_true(info, "ok") || span_is(value_member(info, "error"), "\"not_found\"")))
        note_loss(sender, value_count(value_member(info, "producers"), sender->producer));
    return attempt;
}

static bool gives_up(struct sender *sender, enum session_attempt attempt) {
    if (attempt == ATTEMPT_HOPELESS)
        sender->status = sender->session.exchange->status;
    else if (attempt == ATTEMPT_AGAIN && signals_caught())
        sender->status = STATUS_FAILED;
    return sender->status != STATUS_OK;
}

/* Until the push is answered it stays the same, so that a second copy is a duplicate. */
static bool push_until_answered(struct sender *sender, size_t count, struct span *reply) {
    enum session_attempt attempt = ATTEMPT_AGAIN;
    do {
        if (!sender->session.is_connected) {
            progress_erase(sender->progress);
            attempt = check_for_loss(sender);
        }
        if (sender->session.is_connected)
            attempt = try_push(sender, count, reply);
    } while (attempt != ATTEMPT_ANSWERED && !gives_up(sender, attempt));
    if (attempt == ATTEMPT_ANSWERED)
        session_note_success(&sender->session);
    return attempt == ATTEMPT_ANSWERED;
}

static void take_answer(struct sender *sender, size_t count, struct span reply) {
    uint64_t seen = value_count(reply, "seen");
    if (value_is_true(reply, "created") || seen < sender->seen)
        note_loss(sender, 0);
    sender->seen = seen;
    sender->seq += count;
    sender->first += count;
    sender->count += count;
    struct buffer scratch = {.allocator = &HEAP};
    struct span warning = value_text(value_member(reply, "warning"), &scratch);
    if (warning.length > 0 && !value_is_true(reply, "duplicate"))
        sender_warn(sender, warning);
    buffer_free(&scratch);
}

/* What a stream would leave out, and go on. NULL if the refusal is not for one item. */
static const char *reason_to_skip(struct span reply) {
    if (reply_says(reply, "is over max_item"))
        return "they are over the daemon's max_item";
    return reply_says(reply, "has no weight") ? "they have no valid weight" : NULL;
}

/* Sends up to `count` items: fewer if that many are refused. */
static bool push_some(struct sender *sender, size_t count) {
    struct span reply = {0};
    while (push_until_answered(sender, count, &reply)) {
        const char *reason = reason_to_skip(reply);
        if (value_is_true(reply, "ok")) {
            take_answer(sender, count, reply);
        } else if (count > 1 && (reason || reply_says(reply, "is over max_batch"))) {
            count /= 2;
            continue;
        } else if (count == 1 && reason) {
            sender_skip(sender, 1, span_of(reason));
            sender->first++;
        } else {
            progress_erase(sender->progress);
            sender->status = notes_report_refusal(sender->options, reply);
        }
        break;
    }
    return sender->status == STATUS_OK;
}

/* After a refusal it starts small, so that many bad items cost no more than a push or two each. */
bool sender_flush(struct sender *sender) {
    size_t most = SIZE_MAX;
    while (sender->status == STATUS_OK && sender_backlog(sender) > 0) {
        size_t before = sender->first;
        push_some(sender, min_u64(sender_backlog(sender), most));
        most = 2 * (sender->first - before);
    }
    if (sender->status == STATUS_OK)
        sender->bytes.length = sender->ends.length = sender->first = 0;
    return sender->status == STATUS_OK;
}

bool sender_reconnect(struct sender *sender) {
    sender->session.is_connected = false;
    return push_some(sender, 0);
}

/* As the daemon finds it: the option, the sampler's setting, or a preset that came too late. */
static void find_multiline(struct sender *sender, struct span info) {
    const char *const *values = sender->options->values;
    struct buffer scratch = {.allocator = &HEAP};
    struct span setting = value_text(value_member(info, "multiline"), &scratch);
    if (values[FIELD_MULTILINE])
        set_text(&sender->multiline, span_of(values[FIELD_MULTILINE]));
    else if (setting.length > 0)
        set_text(&sender->multiline, setting);
    else if (text_equals(values[FIELD_PRESET], "logs") && value_member(info, "time").length == 0)
        set_text(&sender->multiline, span_of("auto"));
    buffer_free(&scratch);
}

enum status sender_open(struct sender *sender, struct exchange *exchange,
                        enum payload_format format, struct progress *progress) {
    struct buffer empty = {.allocator = &HEAP};
    *sender = (struct sender){.options = exchange->options,
                              .session.exchange = exchange,
                              .progress = progress,
                              .format = format,
                              .multiline = empty,
                              .columns = empty,
                              .bytes = empty,
                              .ends = empty,
                              .warnings = empty};
    struct rng rng = random_open();
    (void)snprintf(sender->producer, sizeof sender->producer, "riffle-%016" PRIx64, rng_next(&rng));
    struct span info;
    enum session_attempt attempt = ATTEMPT_AGAIN;
    while (attempt == ATTEMPT_AGAIN && push_some(sender, 0))
        attempt = try_info(sender, &info);
    if (!gives_up(sender, attempt) && attempt == ATTEMPT_ANSWERED)
        find_multiline(sender, info);
    return sender->status;
}

void sender_close(struct sender *sender) {
    buffer_free(&sender->multiline);
    buffer_free(&sender->columns);
    buffer_free(&sender->bytes);
    buffer_free(&sender->ends);
    buffer_free(&sender->warnings);
}
