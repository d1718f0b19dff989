#include "proto/intake/binary.h"

enum {
    PAST_THE_END = -1,
    MAX_VARINT_BYTES = 10,
    MAX_NESTED_ARRAYS = 2,
};

static int byte_at(struct span text, size_t offset) {
    return offset < text.length ? (unsigned char)text.data[offset] : PAST_THE_END;
}

static bool is_within(int byte, int least, int most) {
    return byte >= least && byte <= most;
}

static bool starts_with_pickle_protocol(struct span text) {
    return byte_at(text, 0) == 0x80 && is_within(byte_at(text, 1), 2, 5);
}

/* Python's SocketHandler and Graphite's clients put a length of four bytes first. */
bool binary_is_pickle(struct span opening) {
    if (byte_at(opening, 0) != 0 || opening.length < 4)
        return starts_with_pickle_protocol(opening);
    struct span body = span_after(opening, 4);
    bool has_length = byte_at(opening, 2) != 0 || byte_at(opening, 3) != 0;
    return has_length && (starts_with_pickle_protocol(body) || span_starts_with(body, "}q") ||
                          span_starts_with(body, "(dp") || span_starts_with(body, "(lp"));
}

static bool is_short_name(struct span text, size_t offset) {
    int head = byte_at(text, offset);
    if (!is_within(head, 0xa1, 0xbf))
        return false;
    for (size_t i = 1; i <= (size_t)(head & 0x1f); i++)
        if (!is_within(byte_at(text, offset + i), ' ', '~'))
            return false;
    return true;
}

/* A map with a name as its first key, or arrays that start with a tag or a time as Fluentd's do. */
bool binary_is_msgpack(struct span opening) {
    size_t at = 0;
    while (at < MAX_NESTED_ARRAYS && is_within(byte_at(opening, at), 0x91, 0x9f))
        at++;
    int head = byte_at(opening, at);
    if (is_within(head, 0x81, 0x8f))
        return is_short_name(opening, at + 1);
    if (head == 0xde)
        return byte_at(opening, at + 1) == 0 && is_short_name(opening, at + 3);
    return at > 0 &&
           (is_short_name(opening, at) || (head == 0xd7 && byte_at(opening, at + 1) == 0));
}

static uint64_t read_varint(struct span *text) {
    uint64_t value = 0;
    for (unsigned i = 0; i < MAX_VARINT_BYTES && text->length > 0; i++) {
        unsigned byte = (unsigned char)text->data[0];
        *text = span_after(*text, 1);
        value |= (uint64_t)(byte & 0x7f) << 7 * i;
        if (byte < 0x80)
            break;
    }
    return value;
}

static bool skip_field(struct span *text) {
    enum {
        VARINT = 0,
        FIXED_64 = 1,
        WITH_LENGTH = 2,
        FIXED_32 = 5
    };
    uint64_t tag = read_varint(text);
    uint64_t type = tag & 7;
    uint64_t length = type == FIXED_64 ? 8 : type == FIXED_32 ? 4 : 0;
    if (type == VARINT)
        read_varint(text);
    if (type == WITH_LENGTH)
        length = read_varint(text);
    *text = span_after(*text, min_u64(length, text->length));
    return tag >> 3 != 0 && (type <= WITH_LENGTH || type == FIXED_32);
}

static bool has_control_byte(struct span text) {
    for (size_t i = 0; i < text.length; i++)
        if (is_within(byte_at(text, i), 1, 0x1f) && !strchr("\a\t\n\v\f\r\033", text.data[i]))
            return true;
    return false;
}

/* It has no signature, but starts with field 1 or 2. Text that starts with LF may parse too. */
bool binary_is_protobuf(struct span opening) {
    int first = byte_at(opening, 0);
    if ((first != 0x08 && first != 0x0a && first != 0x12) || !has_control_byte(opening))
        return false;
    while (opening.length > 0)
        if (!skip_field(&opening))
            return false;
    return true;
}
