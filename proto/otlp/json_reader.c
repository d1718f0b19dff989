#include "proto/otlp/json_reader.h"

#include "proto/number.h"

#include <ctype.h>

enum {
    LONGEST_NAME = 32
};

void json_reader_stop(struct json_reader *reader) {
    reader->cursor.error = "";
}

void json_reader_refuse(struct json_reader *reader, const char *problem) {
    if (reader->cursor.error)
        return;
    error_set(
        reader->error, ERROR_BAD_REQUEST, "this is not OTLP logs in JSON: near byte %zu, %.*s %s",
        (size_t)(reader->cursor.at - reader->cursor.start) + 1, SPAN_ARGS(reader->field), problem);
    json_reader_stop(reader);
}

static void lack_memory(struct json_reader *reader) {
    error_no_memory(reader->error);
    json_reader_stop(reader);
}

static bool expect(struct json_reader *reader, enum json_type type, const char *problem) {
    if (json_peek(&reader->cursor) != type)
        json_reader_refuse(reader, problem);
    return !reader->cursor.error;
}

void json_reader_open_list(struct json_reader *reader) {
    if (expect(reader, JSON_ARRAY, "must be an array"))
        json_enter(&reader->cursor);
}

struct json_message json_reader_open(struct json_reader *reader, const struct span *fields,
                                     size_t count) {
    if (expect(reader, JSON_OBJECT, "has something else where an object must be"))
        json_enter(&reader->cursor);
    return (struct json_message){.fields = fields, .count = count};
}

static struct span unquote(struct json_reader *reader, struct span quoted) {
    struct span text = json_unquote(quoted, &reader->scratch);
    if (!reader->scratch.failed)
        return text;
    lack_memory(reader);
    return span_of("");
}

static inline bool find_field(struct json_message *message, struct span name) {
    for (size_t i = 0; i < message->count; i++) {
        struct span field = message->fields[i];
        if (field.data && field.length == name.length &&
            memcmp(field.data, name.data, name.length) == 0) {
            message->field = i;
            return true;
        }
    }
    return false;
}

/* The specification allows only lowerCamelCase, but some encoders write snake_case. */
static bool find_snake_case_field(struct json_message *message, struct span name) {
    char camel[LONGEST_NAME];
    size_t length = 0;
    if (name.length > sizeof camel)
        return false;
    for (size_t i = 0; i < name.length; i++) {
        char letter = name.data[i];
        if (letter == '_' && i + 1 < name.length && islower((unsigned char)name.data[i + 1]))
            letter = (char)toupper((unsigned char)name.data[++i]);
        camel[length++] = letter;
    }
    return find_field(message, (struct span){camel, length});
}

bool json_reader_next(struct json_reader *reader, struct json_message *message) {
    for (struct span name; json_next_member(&reader->cursor, &name);) {
        bool is_known = find_field(message, (struct span){name.data + 1, name.length - 2}) ||
                        find_snake_case_field(message, unquote(reader, name));
        if (!is_known || json_peek(&reader->cursor) == JSON_NULL) {
            json_value(&reader->cursor, &(struct span){0});
            continue;
        }
        reader->field = message->fields[message->field];
        if (message->seen & 1U << message->field)
            json_reader_refuse(reader, "is given twice");
        message->seen |= 1U << message->field;
        return !reader->cursor.error;
    }
    return false;
}

/* It lasts until the next string is read. */
static struct span read_text(struct json_reader *reader) {
    struct span quoted;
    if (!json_value(&reader->cursor, &quoted))
        return span_of("");
    if (quoted.data[0] == '"')
        return unquote(reader, quoted);
    json_reader_refuse(reader, "must be a string");
    return span_of("");
}

/* Decoding never lengthens text, so with room for the whole body, the buffer never has to move. */
static char *decoding_space(struct json_reader *reader) {
    struct buffer *decoded = &reader->decoded;
    size_t body_length = (size_t)(reader->cursor.end - reader->cursor.start);
    char *space = buffer_reserve(decoded, body_length - decoded->length);
    if (!space)
        lack_memory(reader);
    return space;
}

static struct span keep_decoded(struct json_reader *reader, const char *space, size_t length) {
    reader->decoded.length += length;
    return (struct span){space, length};
}

struct span json_reader_string(struct json_reader *reader) {
    struct span text = read_text(reader);
    if (text.data != reader->scratch.data)
        return text;
    char *space = decoding_space(reader);
    return space ? keep_decoded(reader, memcpy(space, text.data, text.length), text.length)
                 : span_of("");
}

static inline int hex_digit(char c) {
    if (c >= '0' && c <= '9')
        return c - '0';
    return (c | ' ') >= 'a' && (c | ' ') <= 'f' ? (c | ' ') - 'a' + 10 : -1;
}

/* Of either alphabet: the usual one, or that for URLs. */
static inline int base64_digit(char c) {
    if (c >= 'A' && c <= 'Z')
        return c - 'A';
    if (c >= 'a' && c <= 'z')
        return c - 'a' + 26;
    if (c >= '0' && c <= '9')
        return c - '0' + 52;
    return c == '+' || c == '-' ? 62 : c == '/' || c == '_' ? 63 : -1;
}

static ALWAYS_INLINE struct span decode_digits(struct json_reader *reader, struct span text,
                                               int (*value_of)(char), unsigned digit_bits,
                                               const char *problem) {
    char *space = text.length > 0 ? decoding_space(reader) : NULL;
    if (!space)
        return span_of("");
    size_t length = 0;
    unsigned bits = 0;
    unsigned bit_count = 0;
    bool is_valid = true;
    for (size_t i = 0; i < text.length; i++) {
        int digit = value_of(text.data[i]);
        is_valid &= digit >= 0;
        bits = bits << digit_bits | (unsigned)digit;
        bit_count += digit_bits;
        if (bit_count >= 8) {
            bit_count -= 8;
            space[length++] = (char)(bits >> bit_count);
        }
    }
    if (!is_valid || bit_count >= digit_bits)
        json_reader_refuse(reader, problem);
    return keep_decoded(reader, space, length);
}

struct span json_reader_hex(struct json_reader *reader) {
    return decode_digits(reader, read_text(reader), hex_digit, 4, "must be in hex");
}

/*
 * Some versions of JavaScript's exporter write {"0":104,"1":105}. To refuse
 * would lose the batch.
 */
static struct span read_numbered_bytes(struct json_reader *reader) {
    char *space = decoding_space(reader);
    if (!space)
        return span_of("");
    size_t length = 0;
    json_enter(&reader->cursor);
    for (struct span name; json_next_member(&reader->cursor, &name);) {
        uint64_t index = 0;
        uint64_t byte = 0;
        if (number_read_count(unquote(reader, name), &index) && index == length &&
            number_read_count(json_reader_word(reader), &byte) && byte <= UINT8_MAX)
            space[length++] = (char)byte;
        else
            json_reader_refuse(reader, "must be in base64");
    }
    return keep_decoded(reader, space, length);
}

struct span json_reader_bytes(struct json_reader *reader) {
    if (json_peek(&reader->cursor) == JSON_OBJECT)
        return read_numbered_bytes(reader);
    struct span text = read_text(reader);
    while (text.length > 0 && text.data[text.length - 1] == '=')
        text.length--;
    return decode_digits(reader, text, base64_digit, 6, "must be in base64");
}

bool json_reader_bool(struct json_reader *reader) {
    struct span word;
    return expect(reader, JSON_BOOLEAN, "must be true or false") &&
           json_value(&reader->cursor, &word) && word.data[0] == 't';
}

struct span json_reader_word(struct json_reader *reader) {
    struct span word;
    if (!json_value(&reader->cursor, &word))
        return span_of("");
    return word.data[0] == '"' ? unquote(reader, word) : word;
}
