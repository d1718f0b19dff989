/*
 * The input is two bytes of settings and a payload, which may be zstd. It gives the same items
 * however it is cut, `multiline` loses no text, and a header's names are a fixed point.
 */
#include "proto/intake/columns.h"
#include "tests/fuzz/target.h"
#include "tests/proto/support/pour.h"

const unsigned FUZZ_QUICK_RUNS = 20000;

enum {
    STREAMING = 1,
    TIGHT = 2,
    RESET = 4,
    STARVED = 8,
};

#define CRI "2027-01-05T08:00:00Z "

static const struct {
    struct pouring pouring;
    struct span seed;
} KINDS[] = {
    {{.config.format = PAYLOAD_SYSLOG}, LITERAL("7 <13>a\nb<1>c\0<1>d\n e\0<1>f\n5 <1>long4 <1>g")},
    {{.multiline = "auto"},
     LITERAL(
         "1 error\na.BError: c\n\tat d(e)\nCaused by: f\n\nError: g\n at h:1 {\n}\nNode.js v\n")},
    {{.multiline = "auto"},
     LITERAL("{}\nTraceback (most recent call last)\n File \"a\", line 1\nB\npanic: c\n"
             "goroutine 1 [x]:\nd.e()\n\t/f.go:1\nexit status 2")},
    {{.multiline = "^\\d+ "}, LITERAL("a\n1 b\r\n\nc\xff\n2 d")},
    {{.config.format = PAYLOAD_CSV},
     LITERAL("sep=;\n\"a\"; b\r\n1;\"x\n\"\"y\"\n\xef\xbb\xbf"
             "a;b\n2")},
    {{.config.format = PAYLOAD_CSV, .columns = "a,b"}, LITERAL("1,5;2\na;b\n\"\n\"x")},
    {{.config.format = PAYLOAD_TSV}, LITERAL("a\tb\n\"1\n\"\t2\"\n")},
    {{.config.format = PAYLOAD_CONTAINER},
     LITERAL(
         "{\"log\":\"a\\u00e9\\n\",\"stream\":\"stderr\",\"time\":\"2027-01-05T08:00:00Z\"}\nb")},
    {{.config.format = PAYLOAD_CONTAINER, .multiline = "auto"},
     LITERAL(CRI "stdout P a\n" CRI "stderr F b\n" CRI "stdout F c\n" CRI "stdout F  d\n")},
    {{.config.format = PAYLOAD_LINES}, LITERAL("a,b\n1,2\n{\"a\":1}{}\n\x81\xa1k\1")},
    {{.config.format = PAYLOAD_JSON}, LITERAL("{}[1, 2]\n\"a\" 3")},
};

void fuzz_add_seeds(void) {
    struct buffer seed = {.allocator = &HEAP};
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        buffer_add(&seed, (char[]){(char)i, i % 2 ? STREAMING | TIGHT : 0}, 2);
        buffer_add_span(&seed, KINDS[i].seed);
        fuzz_seed(buffer_span(&seed));
        seed.length = 2;
        seed.data[1] ^= STREAMING;
        buffer_add_zstd(&seed, KINDS[i].seed);
        buffer_add_zstd(&seed, BYTES("\n\n"));
        fuzz_seed(buffer_span(&seed));
        buffer_free(&seed);
    }
}

static struct pouring read_settings(unsigned char kind, unsigned char flags) {
    struct pouring pouring = KINDS[kind % COUNT_OF(KINDS)].pouring;
    pouring.config.streaming = flags & STREAMING;
    pouring.config.max_item = flags & TIGHT ? 6 : 5000;
    pouring.config.max_batch = flags & TIGHT ? 200 : 100000;
    pouring.reset = flags & RESET;
    return pouring;
}

static void require_alike(struct pouring pouring, struct span payload, const struct poured *whole) {
    struct poured poured = pour(pouring, payload);
    REQUIRE(poured_alike(&poured, whole));
    REQUIRE(pouring.config.streaming || poured.bytes == whole->bytes);
    buffer_free(&poured.items);
}

static void drop_line_ends(struct buffer *items) {
    size_t kept = 0;
    for (size_t i = 0; i < items->length; i++)
        if (items->data[i] != '\n' && items->data[i] != '|')
            items->data[kept++] = items->data[i];
    items->length = kept;
}

static void require_same_text_as_lines(struct pouring pouring, struct span payload,
                                       struct poured *events) {
    pouring.multiline = NULL;
    struct poured lines = pour(pouring, payload);
    drop_line_ends(&lines.items);
    drop_line_ends(&events->items);
    REQUIRE(lines.error.code == ERROR_NONE && lines.too_long == events->too_long &&
            span_equals(buffer_span(&lines.items), buffer_span(&events->items)));
    buffer_free(&lines.items);
}

static void require_fixed_names(struct span header) {
    struct buffer once = {.allocator = &HEAP};
    struct buffer twice = {.allocator = &HEAP};
    struct error error = {0};
    if (columns_read_header(&once, header, ';', &error))
        REQUIRE(columns_match(buffer_span(&once), header, ';') &&
                columns_read(&twice, buffer_span(&once), false, &error) &&
                span_equals(buffer_span(&once), buffer_span(&twice)));
    buffer_free(&once);
    buffer_free(&twice);
}

void fuzz_check(struct span input) {
    if (input.length < 2)
        return;
    struct pouring pouring = read_settings((uint8_t)input.data[0], (uint8_t)input.data[1]);
    struct span payload = span_after(input, 2);
    struct poured whole = pour(pouring, payload);
    pouring.cuts = (struct cuts){.size = 1};
    require_alike(pouring, payload, &whole);
    pouring.cuts = fuzz_cuts(input);
    require_alike(pouring, payload, &whole);
    if (pouring.multiline && !pouring.reset && whole.error.code == ERROR_NONE)
        require_same_text_as_lines(pouring, payload, &whole);
    if (payload_is_table(pouring.config.format))
        require_fixed_names(payload);
    buffer_free(&whole.items);

    if (input.data[1] & STARVED) { /* pour() itself checks that nothing leaks */
        pouring.fail_at = 1 + fuzz_hash(input) % (whole.allocations + 1);
        struct poured starved = pour(pouring, payload);
        buffer_free(&starved.items);
    }
}
