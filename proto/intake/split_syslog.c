/*
 * Syslog on a stream. Each message shows its own framing: it has an octet count, or it ends at an
 * LF or a NUL.
 *
 * A message is an item as soon as it ends, so an LF cannot wait to see if a NUL follows. It is
 * taken as part of a message only if the message before ended with a NUL. The first message has
 * none before it, so there the start of a Python traceback decides.
 */
#include "proto/intake/split_format.h"
#include "proto/intake/syslog_header.h"

enum {
    /* A larger count is more likely a mistake, and believing it would skip good messages. */
    MAX_SKIPPED_COUNT = 8 * 1024 * 1024,
    SEARCH_BYTES = 256,
    FRAMING_BYTES = 16, /* a count, and a terminator as well */
};

enum syslog_framing {
    FRAMING_UNKNOWN, /* between messages */
    FRAMING_COUNT,
    FRAMING_LINE,  /* up to an LF or a NUL */
    FRAMING_FIRST, /* the same, unless a traceback follows the LF */
    FRAMING_NUL,   /* up to a NUL, or an LF that another message follows */
    FRAMING_STRAY, /* no message, as after a count that was too low: it also ends at a count */
};

struct syslog_splitter {
    struct splitter splitter;
    enum syslog_framing framing;
    size_t count_length; /* the bytes before the message in this frame */
    uint64_t left;       /* of a frame with a count */
    bool has_begun;
    bool in_number; /* of stray text, so that the digits left are no count */
    enum {
        AFTER_COUNT, /* or at the start */
        AFTER_NEWLINE,
        AFTER_NUL,
    } place;
};

static struct syslog_splitter *syslog_of(struct splitter *splitter) {
    return CONTAINER_OF(splitter, struct syslog_splitter, splitter);
}

static enum header_match find_count(const struct syslog_splitter *syslog, struct span text,
                                    struct octet_count *count) {
    enum header_match match = syslog_find_count(text, count);
    uint64_t largest = max_u64(syslog->splitter.config.max_item, MAX_SKIPPED_COUNT);
    return count->message_length > largest ? HEADER_ABSENT : match;
}

static enum syslog_framing choose_framing(struct syslog_splitter *syslog, struct span text) {
    struct octet_count count;
    enum header_match counted = find_count(syslog, text, &count);
    enum header_match priority = syslog_find_priority(text);
    syslog->count_length = counted == HEADER_PRESENT ? count.length : 0;
    syslog->left = count.length + count.message_length;
    syslog->in_number = false;
    if (counted == HEADER_UNDECIDED || priority == HEADER_UNDECIDED)
        return FRAMING_UNKNOWN;
    bool is_first = !syslog->has_begun;
    syslog->has_begun = true;
    if (counted == HEADER_PRESENT)
        return FRAMING_COUNT;
    if (priority == HEADER_PRESENT && is_first)
        return FRAMING_FIRST;
    if (priority == HEADER_PRESENT)
        return syslog->place == AFTER_NUL ? FRAMING_NUL : FRAMING_LINE;
    return syslog->place == AFTER_COUNT ? FRAMING_STRAY : FRAMING_LINE;
}

static bool scan_counted(struct syslog_splitter *syslog, struct span *text) {
    size_t length = min_u64(syslog->left, text->length);
    *text = span_after(*text, length);
    syslog->left -= length;
    syslog->place = AFTER_COUNT;
    return syslog->left == 0;
}

/* It searches a little at a time, since one of the two bytes may never come. */
static size_t find_terminator(struct span text) {
    for (size_t start = 0; start < text.length; start += SEARCH_BYTES) {
        const char *piece = text.data + start;
        size_t length = min_u64(text.length - start, SEARCH_BYTES);
        const char *newline = memchr(piece, '\n', length);
        const char *nul = memchr(piece, '\0', newline ? (size_t)(newline - piece) : length);
        if (nul || newline)
            return (size_t)((nul ? nul : newline) - text.data);
    }
    return text.length;
}

static bool pass_terminator(struct syslog_splitter *syslog, struct span *text) {
    syslog->place = text->data[0] == '\0' ? AFTER_NUL : AFTER_NEWLINE;
    *text = span_after(*text, 1);
    return true;
}

static enum header_match find_message(const struct syslog_splitter *syslog, struct span text) {
    enum header_match match = syslog_find_priority(text);
    return match == HEADER_ABSENT ? find_count(syslog, text, &(struct octet_count){0}) : match;
}

static enum header_match find_traceback(struct span text) {
    static const char START[] = "Traceback (most";
    if (memcmp(text.data, START, min_u64(text.length, strlen(START))) != 0)
        return HEADER_ABSENT;
    return text.length < strlen(START) ? HEADER_UNDECIDED : HEADER_PRESENT;
}

static bool scan_terminated(struct syslog_splitter *syslog, struct span *text) {
    for (;; *text = span_after(*text, 1)) {
        *text = span_after(*text, find_terminator(*text));
        if (text->length == 0)
            return false;
        if (syslog->framing == FRAMING_LINE || text->data[0] == '\0')
            return pass_terminator(syslog, text);
        if (syslog->framing == FRAMING_FIRST) {
            enum header_match traceback = find_traceback(span_after(*text, 1));
            if (traceback != HEADER_PRESENT)
                return traceback == HEADER_ABSENT && pass_terminator(syslog, text);
            syslog->framing = FRAMING_NUL;
        }
        enum header_match next = find_message(syslog, span_after(*text, 1));
        if (next != HEADER_ABSENT)
            return next == HEADER_PRESENT && pass_terminator(syslog, text);
    }
}

static bool scan_stray(struct syslog_splitter *syslog, struct span *text) {
    for (; text->length > 0; *text = span_after(*text, 1)) {
        char byte = text->data[0];
        if (byte == '\n' || byte == '\0')
            return pass_terminator(syslog, text);
        enum header_match next =
            syslog->in_number ? HEADER_ABSENT : find_count(syslog, *text, &(struct octet_count){0});
        if (next != HEADER_ABSENT)
            return next == HEADER_PRESENT;
        syslog->in_number = byte >= (syslog->in_number ? '0' : '1') && byte <= '9';
    }
    return false;
}

static bool scan(struct splitter *splitter, struct span *text) {
    struct syslog_splitter *syslog = syslog_of(splitter);
    if (syslog->framing == FRAMING_UNKNOWN)
        syslog->framing = choose_framing(syslog, *text);
    if (syslog->framing == FRAMING_UNKNOWN)
        return false;
    bool ended = syslog->framing == FRAMING_COUNT   ? scan_counted(syslog, text)
                 : syslog->framing == FRAMING_STRAY ? scan_stray(syslog, text)
                                                    : scan_terminated(syslog, text);
    if (ended)
        syslog->framing = FRAMING_UNKNOWN;
    return ended;
}

static bool is_terminator(char byte) {
    return byte == '\n' || byte == '\r' || byte == '\0';
}

static bool take(struct splitter *splitter, struct span frame) {
    if (frame.length == 0)
        return true;
    struct span message = span_after(frame, syslog_of(splitter)->count_length);
    while (message.length > 0 && is_terminator(message.data[message.length - 1]))
        message.length--;
    return splitter_add(splitter, message);
}

/* A sender that used a NUL once may have ended this message with an LF. */
static bool is_waiting(const struct splitter *splitter) {
    const struct buffer *held = &splitter->held;
    enum syslog_framing framing = ((const struct syslog_splitter *)splitter)->framing;
    return (framing == FRAMING_NUL || framing == FRAMING_FIRST) && splitter->skipped == 0 &&
           held->length > 0 && held->data[held->length - 1] == '\n';
}

static bool release(struct splitter *splitter) {
    struct span frame = buffer_span(&splitter->held);
    splitter->held.length = splitter->scanned = 0;
    syslog_of(splitter)->framing = FRAMING_UNKNOWN;
    syslog_of(splitter)->place = AFTER_NEWLINE;
    return take(splitter, frame);
}

const struct split_format SPLIT_SYSLOG = {
    .noun = "message",
    .size = sizeof(struct syslog_splitter),
    .expansion = 1,
    .overhead = FRAMING_BYTES,
    .scan = scan,
    .take = take,
    .end = take,
    .is_waiting = is_waiting,
    .release = release,
};
