#include "proto/field/mask.h"

#include "proto/field/ascii_scan.h"
#include "proto/field/vocabulary.h"
#include "proto/json/utf8.h"

enum {
    MIN_HEX_LETTERS = 7, /* an id may chance to have no digit; hardly any word is so long in a-f */
};

enum byte_trait {
    TRAIT_VARIES = 1,
    TRAIT_NOT_ASCII = 2,
    TRAIT_ENDS_WORD = 4,
};

static uint8_t byte_traits[256];
static struct vocabulary calendar_words;

static void BEFORE_MAIN fill_tables(void) {
    for (unsigned i = 0; i < COUNT_OF(byte_traits); i++) {
        char byte = (char)i;
        if (ascii_is_digit(byte) || ascii_is_among(byte, "/\\@"))
            byte_traits[i] = TRAIT_VARIES;
        else if (ascii_is_blank(byte) || byte == '=')
            byte_traits[i] = TRAIT_ENDS_WORD;
        else if (i >= 0x80)
            byte_traits[i] = TRAIT_NOT_ASCII;
    }
    vocabulary_add(&calendar_words, 1,
                   "mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday "
                   "sunday jan feb mar apr may jun jul aug sep oct nov dec january february march "
                   "april june july august september october november december");
}

struct mask_writer {
    struct field_walk walk;
    char *out;
    size_t length;
    bool is_full;
};

static bool open_writer(struct mask_writer *writer, struct text_store *store) {
    *writer =
        (struct mask_writer){.walk.store = store, .out = text_store_reserve(store, MASK_MAX_BYTES)};
    if (writer->out)
        text_store_keep(store, MASK_MAX_BYTES);
    return writer->out != NULL;
}

static struct span written(const struct mask_writer *writer) {
    bool ends_in_space = writer->length > 0 && writer->out[writer->length - 1] == ' ';
    return (struct span){writer->out, writer->length - ends_in_space};
}

/* Adds as many whole characters as fit. */
static inline void add(struct mask_writer *writer, struct span text) {
    size_t room = writer->is_full ? 0 : MASK_MAX_BYTES - writer->length;
    if (text.length > room) {
        while (room > 0 && ((unsigned char)text.data[room] & 0xC0) == 0x80)
            room--;
        text.length = room;
        writer->is_full = true;
    }
    memcpy(writer->out + writer->length, text.data, text.length);
    writer->length += text.length;
}

static inline void add_byte(struct mask_writer *writer, char byte) {
    writer->is_full |= writer->length == MASK_MAX_BYTES;
    if (!writer->is_full)
        writer->out[writer->length++] = byte;
}

/* A run of variable words is one star, so that lists of any length have the same pattern. */
static inline void add_variable_word(struct mask_writer *writer) {
    if (writer->length < 2 || writer->out[writer->length - 2] != '*') {
        add_byte(writer, '*');
        add_byte(writer, ' ');
    }
}

static inline bool ends_in_hex(struct span word) {
    if (word.length < MIN_HEX_LETTERS)
        return false;
    for (size_t i = word.length - MIN_HEX_LETTERS; i < word.length; i++)
        if (word.data[i] < 'a' || word.data[i] > 'f')
            return false;
    return true;
}

static inline bool is_calendar_word(struct span word) {
    if (word.length == 0 || !ascii_is_upper(word.data[0]))
        return false;
    word.length -= word.data[word.length - 1] == ',';
    return vocabulary_find(&calendar_words, word) != 0;
}

static inline bool varies(struct span word, unsigned traits) {
    return (traits & TRAIT_VARIES) || ends_in_hex(word) ||
           ((traits & TRAIT_NOT_ASCII) && !utf8_is_valid(word));
}

/* Whether a name or a step of a path must be masked. */
static bool piece_varies(struct span piece) {
    unsigned traits = 0;
    for (size_t i = 0; i < piece.length; i++)
        if (piece.data[i] != ' ')
            traits |= byte_traits[(unsigned char)piece.data[i]];
    return (traits & TRAIT_ENDS_WORD) || varies(piece, traits);
}

static const char *skip_value(const char *at, const char *end) {
    if (at < end && *at == '"')
        at = ascii_find_quote(at + 1, end, '"');
    return ascii_find_blank(at, end);
}

/* Adds the word at `start`, and returns the position after it. */
static inline const char *add_word(struct mask_writer *writer, const char *start, const char *end) {
    const char *at = start;
    unsigned traits = 0;
    for (; at < end && byte_traits[(unsigned char)*at] != TRAIT_ENDS_WORD; at++)
        traits |= byte_traits[(unsigned char)*at];
    struct span word = ascii_between(start, at);
    bool is_key = at < end && *at == '=';
    const char *after = is_key ? skip_value(at + 1, end) : at;
    if (varies(word, traits) || is_calendar_word(word)) {
        add_variable_word(writer);
        return after;
    }
    add(writer, word);
    if (is_key)
        add(writer, span_of(word.length > 0 || after > at + 1 ? "=*" : "="));
    add_byte(writer, ' ');
    return after;
}

struct span mask_message(struct span message, struct text_store *store) {
    struct mask_writer writer;
    if (!open_writer(&writer, store))
        return (struct span){0};
    const char *end = ascii_end(message);
    const char *at = ascii_skip_blanks(message.data, end);
    while (at < end && *at != '\n' && !writer.is_full)
        at = ascii_is_blank(*at) ? at + 1 : add_word(&writer, at, end);
    return written(&writer);
}

static bool is_api_version(struct span step) {
    return step.length <= strlen("v10") && span_starts_with(step, "v") &&
           ascii_is_number(span_after(step, 1));
}

static void add_piece(struct mask_writer *writer, struct span piece) {
    add(writer, piece_varies(piece) && !is_api_version(piece) ? span_of("*") : piece);
}

struct span mask_request(struct span method, struct span path, struct text_store *store) {
    struct mask_writer writer;
    if (!open_writer(&writer, store))
        return (struct span){0};
    add_piece(&writer, method);
    add_byte(&writer, ' ');
    const char *end = ascii_find_byte(path.data, ascii_end(path), '?');
    for (const char *at = path.data; at < end && !writer.is_full;) {
        const char *start = at;
        while (at < end && *at != '/')
            at++;
        add_piece(&writer, ascii_between(start, at));
        if (at < end)
            add_byte(&writer, *at++);
    }
    return written(&writer);
}

static bool add_name(struct field_walk *walk, struct span name, const struct raw_value *value) {
    (void)value;
    struct mask_writer *writer = CONTAINER_OF(walk, struct mask_writer, walk);
    if (piece_varies(span_after(name, span_starts_with(name, "@")))) {
        add_variable_word(writer);
    } else {
        add(writer, name);
        add(writer, span_of("=* "));
    }
    return !writer->is_full;
}

struct span mask_fields(const struct form *form, struct text_store *store) {
    struct mask_writer writer;
    if (!open_writer(&writer, store))
        return (struct span){0};
    writer.walk.visit = add_name;
    form_walk(form, &writer.walk);
    if (writer.length == 0)
        add_variable_word(&writer);
    return written(&writer);
}
