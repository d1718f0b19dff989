#include "proto/json/scan.h"
#include "proto/json/utf8.h"

enum {
    UNIT_ESCAPE_BYTES = 6, /* \uXXXX */
    HIGH_SURROGATES = 0xD800,
    LOW_SURROGATES = 0xDC00,
    SURROGATE_BITS = 10,
};

static uint32_t read_unit(const char *escape) {
    uint32_t unit = 0;
    for (size_t i = 2; i < UNIT_ESCAPE_BYTES; i++) {
        char digit = escape[i];
        unit = unit * 16 + (uint32_t)(digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10);
    }
    return unit;
}

static bool is_among(uint32_t unit, uint32_t surrogates) {
    return unit >> SURROGATE_BITS == surrogates >> SURROGATE_BITS;
}

/* Decodes the \u escape that starts `text`, or a surrogate pair. Returns the bytes consumed. */
static size_t decode_units(struct span text, struct buffer *out) {
    uint32_t unit = read_unit(text.data);
    struct span rest = span_after(text, UNIT_ESCAPE_BYTES);
    uint32_t next = span_starts_with(rest, "\\u") ? read_unit(rest.data) : 0;
    if (is_among(unit, HIGH_SURROGATES) && is_among(next, LOW_SURROGATES)) {
        uint32_t high_bits = (unit - HIGH_SURROGATES) << SURROGATE_BITS;
        utf8_write(out, 0x10000 + high_bits + (next - LOW_SURROGATES));
        return (size_t)2 * UNIT_ESCAPE_BYTES;
    }
    bool lone = is_among(unit, HIGH_SURROGATES) || is_among(unit, LOW_SURROGATES);
    utf8_write(out, lone ? UTF8_REPLACEMENT : unit);
    return UNIT_ESCAPE_BYTES;
}

static size_t decode_escape(struct span text, struct buffer *out) {
    static const char MEANINGS[128] = {
        ['"'] = '"',  ['\\'] = '\\', ['/'] = '/',  ['b'] = '\b',
        ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r', ['t'] = '\t',
    };
    if (text.data[1] == 'u')
        return decode_units(text, out);
    buffer_add(out, &MEANINGS[(unsigned char)text.data[1]], 1);
    return 2;
}

__attribute__((noinline)) static struct span unescape(struct span text, const char *escape,
                                                      struct buffer *scratch) {
    scratch->length = 0;
    for (; escape; escape = memchr(text.data, '\\', text.length)) {
        size_t before = (size_t)(escape - text.data);
        buffer_add(scratch, text.data, before);
        text = span_after(text, before);
        text = span_after(text, decode_escape(text, scratch));
    }
    buffer_add_span(scratch, text);
    return buffer_span(scratch);
}

struct span json_unquote(struct span quoted, struct buffer *scratch) {
    struct span text = {quoted.data + 1, quoted.length - 2};
    const char *escape = memchr(text.data, '\\', text.length);
    return escape ? unescape(text, escape, scratch) : text;
}
