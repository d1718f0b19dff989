/*
 * A line's own stamp may follow a level, a host or a process id. One that follows a sentence or a
 * key is about something else, so the search ends at the first sign of those.
 */
#include "proto/value/ascii.h"
#include "proto/value/stamp.h"
#include "proto/value/timestamp.h"

enum {
    MAX_PREFIX_BYTES = 160,
    MAX_PREFIX_WORDS = 5,
    MAX_PLAIN_WORDS = 1, /* of letters alone, and not in capitals; more may come before a bracket */
    ESCAPE = 0x1b,
};

static bool is_blank(char byte) {
    return byte == ' ' || byte == '\t';
}

static bool is_alphanumeric(char byte) {
    return ascii_is_digit(byte) || ascii_is_letter(byte);
}

static bool is_within_token(char byte) {
    return is_alphanumeric(byte) || byte == '.' || byte == '-' || byte == '/' || byte == '_';
}

static bool is_colour_code(char byte) {
    return ascii_is_digit(byte) || byte == ';' || byte == '[';
}

/* 2001 to 2039, in s, ms, µs or ns. */
static size_t scan_epoch(struct span text) {
    size_t length = ascii_run(text, 0, ascii_is_digit);
    if (length < 10 || length > 19 || length % 3 != 1 ||
        !(text.data[0] == '1' || (text.data[0] == '2' && text.data[1] <= '1')))
        return 0;
    if (length == 10 && ascii_at(text, length) == '.')
        length += 1 + ascii_run(text, length + 1, ascii_is_digit);
    return text.data[length - 1] == '.' || is_within_token(ascii_at(text, length)) ? 0 : length;
}

static bool starts_with_date(struct span text) {
    const size_t length = strlen("2026.03.03");
    struct stamp stamp;
    return text.length > length && text.data[0] == ' ' &&
           stamp_scan((struct span){text.data + 1, length}, &stamp) == length;
}

/* Hadoop and Spark follow their stamps with a level, HDFS after a thread's number. */
static bool starts_with_level(struct span text) {
    size_t thread = ascii_run(text, 1, ascii_is_digit);
    return ascii_run(text, thread > 0 ? thread + 2 : 1, ascii_is_upper) >= strlen("INFO");
}

/* Returns the length of the stamp that `text` starts with, or 0. */
static size_t scan(struct span text, size_t words_before) {
    struct stamp stamp;
    size_t length = stamp_scan(text, &stamp);
    if (length > 0) {
        struct span rest = span_after(text, length);
        bool is_sure = !stamp.has_short_year || starts_with_level(rest);
        return stamp.has_time && is_sure && !is_alphanumeric(ascii_at(rest, 0)) ? length : 0;
    }
    length = words_before <= 1 ? scan_epoch(text) : 0;
    return words_before == 0 || starts_with_date(span_after(text, length)) ? length : 0;
}

static bool is_plain_word(struct span token) {
    return ascii_run(token, 0, ascii_is_letter) == token.length &&
           ascii_is_lower(token.data[token.length - 1]);
}

struct span timestamp_find(struct span line) {
    size_t words = 0;
    size_t plain_words = 0;
    bool in_word = false;
    for (size_t at = 0; at < min_u64(line.length, MAX_PREFIX_BYTES) && words <= MAX_PREFIX_WORDS;) {
        char byte = line.data[at];
        if (byte == '=' || byte == '{' || byte == '\n')
            break;
        if (!is_within_token(byte)) {
            in_word &= !is_blank(byte);
            at += byte == ESCAPE ? 2 + ascii_run(line, at + 1, is_colour_code) : 1;
            continue;
        }
        bool may_start = plain_words <= MAX_PLAIN_WORDS || line.data[at - 1] == '[';
        size_t length = may_start ? scan(span_after(line, at), words) : 0;
        if (length > 0)
            return (struct span){line.data + at, length};
        struct span token = {line.data + at, ascii_run(line, at, is_within_token)};
        plain_words += is_plain_word(token);
        words += !in_word;
        in_word = true;
        at += token.length;
    }
    return (struct span){0};
}
