#include "proto/intake/syslog_header.h"

enum {
    PRIORITY_DIGITS = 3,
    COUNT_DIGITS = 10,
    SHORTEST_MESSAGE = sizeof "<0>" - 1,
};

/* Reads a number of limited length and the byte that must follow it, and advances *text. */
static enum header_match read_number(struct span *text, size_t max_digits, char terminator,
                                     uint64_t *number) {
    *number = 0;
    for (size_t i = 0; i < text->length; i++) {
        char byte = text->data[i];
        if (byte == terminator && i > 0) {
            *text = span_after(*text, i + 1);
            return HEADER_PRESENT;
        }
        if (byte < '0' || byte > '9' || i == max_digits)
            return HEADER_ABSENT;
        *number = *number * 10 + (uint64_t)(byte - '0');
    }
    return HEADER_UNDECIDED;
}

enum header_match syslog_find_priority(struct span text) {
    if (text.length == 0)
        return HEADER_UNDECIDED;
    if (text.data[0] != '<')
        return HEADER_ABSENT;
    uint64_t priority;
    text = span_after(text, 1);
    return read_number(&text, PRIORITY_DIGITS, '>', &priority);
}

enum header_match syslog_find_count(struct span text, struct octet_count *count) {
    struct span message = text;
    enum header_match match = read_number(&message, COUNT_DIGITS, ' ', &count->message_length);
    count->length = text.length - message.length;
    if (match != HEADER_PRESENT)
        return match;
    if (text.data[0] == '0' || count->message_length < SHORTEST_MESSAGE)
        return HEADER_ABSENT;
    return syslog_find_priority(message);
}
