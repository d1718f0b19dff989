#include "proto/intake/hints.h"

#include "proto/intake/binary.h"
#include "proto/intake/syslog_header.h"

enum {
    TAR_MARK_OFFSET = 257,
    MIN_UTF16_UNITS = 2,
    NUL_SEARCH_BYTES = 64 * 1024, /* more than a syslog message usually has */
};

void hints_init(struct hints *hints) {
    hints->saw_newline = hints->saw_inner_return = hints->ends_with_return = hints->saw_nul = false;
    hints->observed = hints->opening_length = 0;
}

void hints_observe(struct hints *hints, struct span text) {
    if (text.length == 0)
        return;
    size_t length = min_u64(text.length, sizeof hints->opening - hints->opening_length);
    memcpy(hints->opening + hints->opening_length, text.data, length);
    hints->opening_length += length;

    if (hints->opening[0] == '<' && hints->observed < NUL_SEARCH_BYTES && !hints->saw_nul)
        hints->saw_nul =
            memchr(text.data, '\0', min_u64(text.length, NUL_SEARCH_BYTES - hints->observed));
    hints->observed += text.length;

    hints->saw_newline = hints->saw_newline || memchr(text.data, '\n', text.length);
    if (hints->saw_newline || hints->saw_inner_return)
        return;
    hints->saw_inner_return = hints->ends_with_return || memchr(text.data, '\r', text.length - 1);
    hints->ends_with_return = text.data[text.length - 1] == '\r';
}

/* Text in UTF-16 has a NUL for each ASCII character, always in the same half of its unit. */
static bool looks_like_utf16(struct span opening) {
    size_t nuls[2] = {0, 0};
    for (size_t i = 0; i < opening.length; i++)
        nuls[i % 2] += opening.data[i] == '\0';
    size_t most = max_u64(nuls[0], nuls[1]);
    size_t fewest = min_u64(nuls[0], nuls[1]);
    return most >= MIN_UTF16_UNITS && most >= opening.length / 4 && fewest <= most / 8;
}

static bool looks_like_tar(struct span opening) {
    return opening.length > TAR_MARK_OFFSET &&
           span_starts_with(span_after(opening, TAR_MARK_OFFSET), "ustar");
}

static const char *warn_of_syslog(const struct hints *hints, struct span opening) {
    if (syslog_find_count(opening, &(struct octet_count){0}) == HEADER_PRESENT)
        return "this looks like syslog with octet counts, whose messages are not lines; send it to "
               "a `syslog` socket, or use format=syslog";
    if (hints->saw_nul && syslog_find_priority(opening) == HEADER_PRESENT)
        return "this looks like syslog with a NUL after each message, which does not end a line; "
               "send it to a `syslog` socket, or use format=syslog";
    return NULL;
}

static const char *warn_of_binary(struct span opening) {
    if (binary_is_pickle(opening))
        return "this looks like Python's pickle, which is binary and is cut at each LF byte; send "
               "text, as SysLogHandler does to a `syslog` socket";
    if (binary_is_msgpack(opening))
        return "this looks like msgpack, which is binary and is cut at each LF byte; have the "
               "sender write JSON Lines";
    if (binary_is_protobuf(opening))
        return "this looks like protobuf, which is binary and is cut at each LF byte; send OTLP "
               "logs over HTTP to /v1/samplers/NAME/v1/logs";
    return NULL;
}

const char *hints_warning(const struct hints *hints, bool complete) {
    struct span opening = {hints->opening, hints->opening_length};
    if (memchr(opening.data, '\0', opening.length)) {
        if (looks_like_tar(opening))
            return "this looks like a tar archive, whose headers are read as lines; send the files "
                   "in it, as tar -xO gives them";
        if (looks_like_utf16(opening))
            return "this looks like UTF-16 without a byte-order mark, which is read byte for byte; "
                   "set charset to utf-16le or utf-16be";
    }
    const char *warning = warn_of_syslog(hints, opening);
    warning = warning ? warning : warn_of_binary(opening);
    if (!warning && hints->saw_inner_return && !hints->saw_newline &&
        (complete || opening.length == HINTS_OPENING_SIZE))
        return "the text has CR but no LF, so it is all one line; end lines with LF or CRLF";
    return warning;
}

void hints_excerpt(struct span text, char excerpt[HINTS_EXCERPT_SIZE]) {
    size_t length = 0;
    for (; length < min_u64(text.length, HINTS_EXCERPT_SIZE - 1); length++) {
        unsigned char byte = (unsigned char)text.data[length];
        if (byte == '\n')
            break;
        excerpt[length] = (char)(byte >= ' ' && byte <= '~' ? byte : '?');
    }
    excerpt[length] = '\0';
}
