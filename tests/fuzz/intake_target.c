/*
 * The input is two bytes of settings and a payload. The payload gives the same items however it is
 * cut or compressed, and plain lines give what a naive reading does.
 */
#include "proto/intake/signature.h"
#include "tests/fuzz/target.h"
#include "tests/proto/support/pour.h"

#include <iconv.h>

const unsigned FUZZ_QUICK_RUNS = 30000;

enum {
    FORMAT_MASK = 3,
    STREAMING = 4,
    GZIP = 8,
    TIGHT = 16,
    RESET = 32,
};

static const char *const CHARSETS[] = {NULL,        "latin1",      "cp1252",  "utf-16le", "utf-16",
                                       "shift_jis", "iso-2022-jp", "gb18030", "cp1255",   "utf-7"};

static const struct {
    char settings[2];
    struct span payload;
} SEEDS[] = {
    {{PAYLOAD_LINES}, LITERAL("one\r\n\n\r\ntwo\0\xff\n\r\r\nlast")},
    {{PAYLOAD_LINES | TIGHT}, LITERAL("\xef\xbb\xbfsix...\r\nok\n")},
    {{PAYLOAD_JSONL | STREAMING | TIGHT}, LITERAL("{}\n1234567890123\r\n123456\r\n[1]\n1234567")},
    {{PAYLOAD_LINES | STREAMING | RESET}, LITERAL("\xff\xfeh\0\r\0\n\0\x3c\xd8\xb2\xdf\n\0x\0")},
    {{PAYLOAD_RECORDS | STREAMING, 20}, LITERAL("abcdefghi")},
    {{PAYLOAD_JSON}, LITERAL("[1, \"two\",\n {\"a\": [null]}]\n")},
    {{PAYLOAD_JSON | TIGHT}, LITERAL("{}\n{}")},
    {{PAYLOAD_LINES, 2}, LITERAL("caf\xe9\n\x80")},
    {{PAYLOAD_LINES | STREAMING, 6}, LITERAL("\x1b$BF|\x1b(B\nx")},
    {{PAYLOAD_LINES, 7}, LITERAL("\x84\x31\x95\x33hi\n\xc4\xe3")},
};

void fuzz_add_seeds(void) {
    struct buffer seed = {.allocator = &HEAP};
    for (size_t i = 0; i < COUNT_OF(SEEDS); i++) {
        buffer_add(&seed, SEEDS[i].settings, 2);
        buffer_add_span(&seed, SEEDS[i].payload);
        fuzz_seed(buffer_span(&seed));
        seed.length = 2;
        seed.data[0] |= i % 2 ? GZIP : 0;
        buffer_add_gzip(&seed, SEEDS[i].payload);
        buffer_add_gzip(&seed, BYTES("\n\n"));
        fuzz_seed(buffer_span(&seed));
        buffer_free(&seed);
    }
}

/*
 * The C library unloads a charset that is not in use, and reloading it would
 * take most of the time.
 */
static void keep_charsets_loaded(void) {
    static iconv_t converters[COUNT_OF(CHARSETS)];
    for (size_t i = 0; i < COUNT_OF(CHARSETS); i++)
        if (CHARSETS[i] && !converters[i])
            converters[i] = iconv_open("UTF-8", CHARSETS[i]);
}

static struct pouring read_settings(unsigned char flags, unsigned char choice) {
    return (struct pouring){
        .config = {.format = flags & FORMAT_MASK,
                   .streaming = flags & STREAMING,
                   .compression = flags & GZIP ? COMPRESSION_GZIP : COMPRESSION_NONE,
                   .charset = CHARSETS[choice % COUNT_OF(CHARSETS)],
                   .record_size = 1 + choice / COUNT_OF(CHARSETS),
                   .max_item = flags & TIGHT ? 6 : 5000,
                   .max_batch = flags & TIGHT ? 60 : 100000},
        .reset = flags & RESET};
}

static void require_alike(struct pouring pouring, struct span payload, const struct poured *whole) {
    struct poured poured = pour(pouring, payload);
    REQUIRE(poured_alike(&poured, whole));
    REQUIRE(pouring.config.streaming || poured.bytes == whole->bytes);
    buffer_free(&poured.items);
}

static void require_naive_lines(struct pouring pouring, struct span text,
                                const struct poured *poured) {
    struct buffer items = {.allocator = &HEAP};
    bool refused = !pouring.config.streaming && text.length > pouring.config.max_batch;
    uint64_t too_long = 0;
    while (text.length > 0) {
        const char *newline = memchr(text.data, '\n', text.length);
        struct span line = {text.data, newline ? (size_t)(newline - text.data) : text.length};
        text = span_after(text, line.length + (newline != NULL));
        line.length -= newline && line.length > 0 && newline[-1] == '\r';
        if (line.length > pouring.config.max_item) {
            too_long++;
        } else if (line.length > 0) {
            buffer_add_span(&items, line);
            buffer_add_text(&items, "|");
        }
    }
    refused |= !pouring.config.streaming && too_long > 0;
    REQUIRE(poured->error.code == (refused ? ERROR_TOO_LARGE : ERROR_NONE));
    REQUIRE(refused || (poured->too_long == too_long &&
                        span_equals(buffer_span(&poured->items), buffer_span(&items))));
    buffer_free(&items);
}

static void require_alike_when_packed(struct pouring pouring, struct span payload,
                                      const struct poured *whole) {
    struct buffer packed = {.allocator = &HEAP};
    buffer_add_gzip(&packed, payload);
    pouring.config.compression = COMPRESSION_GZIP;
    require_alike(pouring, buffer_span(&packed), whole);
    buffer_free(&packed);
}

void fuzz_check(struct span input) {
    if (input.length < 2)
        return;
    keep_charsets_loaded();
    struct pouring pouring = read_settings((uint8_t)input.data[0], (uint8_t)input.data[1]);
    struct span payload = span_after(input, 2);
    struct poured whole = pour(pouring, payload);
    pouring.cuts = (struct cuts){.size = 1};
    require_alike(pouring, payload, &whole);
    pouring.cuts = fuzz_cuts(input);
    require_alike(pouring, payload, &whole);

    bool is_plain = pouring.config.compression == COMPRESSION_NONE;
    enum signature_kind start = signature_find(payload, true)->kind;
    if (is_plain && start != SIGNATURE_GZIP && start != SIGNATURE_ZSTD)
        require_alike_when_packed(pouring, payload, &whole);
    if (is_plain && start == SIGNATURE_NONE && !pouring.config.charset && !pouring.reset &&
        pouring.config.format <= PAYLOAD_JSONL)
        require_naive_lines(pouring, payload, &whole);
    buffer_free(&whole.items);
}
