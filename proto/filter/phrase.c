#include "proto/filter/phrase.h"

#include "proto/field/ascii_scan.h"
#include "proto/json/utf8.h"

#include <glib.h>

enum {
    UNIT_ESCAPE_LENGTH = 6, /* \uXXXX */
    MAX_FALSE_STARTS = 8,
};

/* Returns whether all of the text is ASCII, without which the result is of no use. */
static bool fold_blocks(struct span text, char *out) {
    plain_block all = {0};
    for (size_t i = 0; i < text.length; i += PLAIN_BLOCK_BYTES) {
        size_t at = min_u64(i, text.length - PLAIN_BLOCK_BYTES);
        plain_block bytes;
        memcpy(&bytes, text.data + at, sizeof bytes);
        all |= bytes;
        bytes |= (plain_block)((bytes >= 'A') & (bytes <= 'Z')) & ('a' - 'A');
        memcpy(out + at, &bytes, sizeof bytes);
    }
    return text_block_part_mask((plain_block)(all < 0)) == 0;
}

/* Going by the capital gives one result for letters with two small forms, such as sigma. */
static size_t fold_characters(struct span text, char *out) {
    size_t length = 0;
    for (const char *at = text.data; at < ascii_end(text);) {
        struct utf8_sequence sequence = {0};
        if ((signed char)*at < 0 && (sequence = utf8_read(at, ascii_end(text))).valid) {
            gunichar folded = g_unichar_tolower(g_unichar_toupper(g_utf8_get_char(at)));
            length += (size_t)g_unichar_to_utf8(folded, out + length);
            at += sequence.length;
        } else {
            out[length++] = (char)(ascii_is_upper(*at) ? *at - 'A' + 'a' : *at);
            at++;
        }
    }
    return length;
}

struct span phrase_fold(struct span text, struct buffer *out) {
    out->length = 0;
    char *room = buffer_reserve(out, 2 * text.length + 1); /* a few letters grow by a byte */
    if (room && text.length >= PLAIN_BLOCK_BYTES && fold_blocks(text, room))
        out->length = text.length;
    else if (room)
        out->length = fold_characters(text, room);
    return buffer_span(out);
}

/* Takes a \uXXXX off the text. */
static bool take_unit(struct span *text, uint32_t *unit) {
    if (text->length < UNIT_ESCAPE_LENGTH || !span_starts_with(*text, "\\u"))
        return false;
    *unit = 0;
    for (size_t i = strlen("\\u"); i < UNIT_ESCAPE_LENGTH; i++) {
        int digit = g_ascii_xdigit_value(text->data[i]);
        if (digit < 0)
            return false;
        *unit = *unit * 16 + (uint32_t)digit;
    }
    *text = span_after(*text, UNIT_ESCAPE_LENGTH);
    return true;
}

/* `text` starts with a backslash. Returns what follows the escape. */
static struct span decode_escape(struct span text, struct buffer *out) {
    static const char MEANINGS[256] = {
        ['"'] = '"', ['\\'] = '\\', ['/'] = '/', ['n'] = '\n', ['r'] = '\r', ['t'] = '\t'};
    uint32_t unit = 0;
    if (!take_unit(&text, &unit)) {
        const char *meaning = &MEANINGS[(unsigned char)ascii_at(text, 1)];
        buffer_add(out, *meaning ? meaning : "\\", 1);
        return span_after(text, *meaning ? 2 : 1);
    }
    struct span rest = text;
    uint32_t low = 0;
    bool is_pair = (unit & 0xFC00) == 0xD800 && take_unit(&rest, &low) && (low & 0xFC00) == 0xDC00;
    utf8_write(out, is_pair ? 0x10000 + ((unit & 0x3FF) << 10 | (low & 0x3FF)) : unit);
    return is_pair ? rest : text;
}

struct span phrase_unescape(struct span text, struct buffer *out) {
    out->length = 0;
    for (const char *escape; (escape = memchr(text.data, '\\', text.length));) {
        buffer_add_span(out, ascii_between(text.data, escape));
        text = decode_escape(ascii_between(escape, ascii_end(text)), out);
    }
    buffer_add_span(out, text);
    return buffer_span(out);
}

static bool is_never_escaped(char byte) {
    return ascii_is_letter(byte) || ascii_is_digit(byte) || ascii_is_among(byte, " .:_-*");
}

bool phrase_may_be_escaped(struct span phrase) {
    return ascii_run(phrase, 0, is_never_escaped) < phrase.length;
}

/*
 * Tries 16 places at once, by the part's first and last bytes. memmem() takes long to start, but
 * stays linear, so it takes over if those bytes prove common.
 */
static const char *find(struct span part, struct span text) {
    if (part.length == 0 || text.length < part.length + PLAIN_BLOCK_BYTES)
        return memmem(text.data, text.length, part.data, part.length);
    size_t places = text.length - part.length + 1;
    unsigned false_starts = 0;
    for (size_t i = 0; i < places; i += PLAIN_BLOCK_BYTES) {
        const char *at = text.data + min_u64(i, places - PLAIN_BLOCK_BYTES);
        plain_block firsts;
        plain_block lasts;
        memcpy(&firsts, at, sizeof firsts);
        memcpy(&lasts, at + part.length - 1, sizeof lasts);
        uint64_t hits = text_block_part_mask(equal_to(firsts, part.data[0]) &
                                             equal_to(lasts, part.data[part.length - 1]));
        for (; hits; hits &= hits - 1) {
            const char *start = at + __builtin_ctzll(hits);
            if (memcmp(start, part.data, part.length) == 0)
                return start;
            if (++false_starts == MAX_FALSE_STARTS)
                return memmem(start, (size_t)(ascii_end(text) - start), part.data, part.length);
        }
    }
    return NULL;
}

bool phrase_is_in(struct span phrase, bool has_wildcards, struct span text) {
    for (const char *star; has_wildcards && (star = memchr(phrase.data, '*', phrase.length));) {
        struct span part = ascii_between(phrase.data, star);
        const char *found = find(part, text);
        if (!found)
            return false;
        text = ascii_between(found + part.length, ascii_end(text));
        phrase = span_after(phrase, part.length + 1);
    }
    return find(phrase, text) != NULL;
}
