/* Random items, written in each format, come back as they were: at any size, and packed or not. */
#include "core/random/rng.h"
#include "proto/json/write.h"
#include "tests/proto/support/pour.h"
#include "tests/support/suite.h"

enum {
    KIB = 1024,
    MIB = 1024 * 1024,
};

static struct buffer text = {.allocator = &HEAP};
static struct buffer items = {.allocator = &HEAP};
static struct rng rng;

static void free_buffers(void) {
    buffer_free(&text);
    buffer_free(&items);
}

static size_t below(size_t limit) {
    return rng_below(&rng, limit);
}

/* Adds to the expected items, and returns what it added. Now and then that is long. */
static struct span add_random(const char *start, const char *alphabet, const char *end) {
    size_t offset = items.length;
    buffer_add_text(&items, start);
    for (size_t left = below(below(50) == 0 ? 5000 : 60); left > 0; left--)
        buffer_add(&items, alphabet + below(strlen(alphabet)), 1);
    buffer_add_text(&items, end);
    return span_after(buffer_span(&items), offset);
}

static void write_syslog(void) {
    bool is_counted = below(2);
    struct span message = add_random("<13>", is_counted ? "a1 <>\n" : "a1 <>", ".");
    if (is_counted)
        buffer_add_format(&text, "%zu %.*s", message.length, SPAN_ARGS(message));
    else
        buffer_add_format(&text, "%.*s%c", SPAN_ARGS(message), below(2) ? '\n' : '\0');
}

static void write_event(void) {
    buffer_add_span(&text, add_random("1", "ab :", ""));
    while (below(3) == 0)
        buffer_add_span(&text, add_random(below(4) ? "\n\t" : "\n\n ", "ab :", ""));
    buffer_add_text(&text, below(4) ? "\n" : "\r\n\n");
}

static void write_row(void) {
    buffer_add_span(&text, add_random("1", "a\" ", ",\""));
    while (below(2))
        buffer_add_span(&text, add_random("", "a,;\r\n", "\"\""));
    buffer_add_span(&text, add_random("", "a,", "\""));
    buffer_add_text(&text, below(2) ? "\n" : "\r\n");
}

static void write_container(void) {
    for (bool is_partial = true; is_partial;) {
        is_partial = below(3) == 0;
        struct span part = add_random("1", "a \"\\", "");
        if (below(2)) {
            buffer_add_format(&text, "2027-01-05T08:00:00Z stdout %c %.*s\n",
                              is_partial ? 'P' : 'F', SPAN_ARGS(part));
            continue;
        }
        buffer_add_text(&text, "{\"stream\":\"stdout\",\"time\":\"\",\"log\":");
        json_write_string(&text, part);
        text.length--;
        buffer_add_text(&text, is_partial ? "\"}\n" : "\\n\"}\n");
    }
}

static const struct {
    struct pouring pouring;
    void (*write)(void);
    struct span endless[2]; /* the start of an item, and a piece that goes on with it */
} FORMATS[] = {
    {{.config.format = PAYLOAD_SYSLOG}, write_syslog, {LITERAL("<1>\0<1>"), LITERAL("line\n")}},
    {{.multiline = "auto"}, write_event, {LITERAL("a\n"), LITERAL("\tmore\n\n")}},
    {{.multiline = "^1"}, write_event, {LITERAL("a"), LITERAL("more")}},
    {{.config.format = PAYLOAD_CSV, .columns = "a,b"}, write_row, {LITERAL("\""), LITERAL("a,\n")}},
    {{.config.format = PAYLOAD_CONTAINER},
     write_container,
     {LITERAL(""), LITERAL("2027-01-05T08:00:00Z stdout P more and more and more\n")}},
};

static void write_items(size_t format, size_t bytes, enum compression compression) {
    text.length = items.length = 0;
    while (text.length < bytes) {
        FORMATS[format].write();
        buffer_add_text(&items, "|");
    }
    if (compression == COMPRESSION_NONE)
        return;
    struct buffer packed = {.allocator = &HEAP};
    (compression == COMPRESSION_GZIP ? buffer_add_gzip : buffer_add_zstd)(&packed,
                                                                          buffer_span(&text));
    buffer_free(&text);
    text = packed;
}

START_TEST(items_come_back_wherever_reads_end) {
    for (unsigned seed = 0; seed < 60; seed++) {
        rng = rng_keyed(&(riffle_seed){0}, seed, 0, 0, 0);
        write_items((size_t)_i, seed < 6 ? 600 * KIB : 4 * KIB, seed % 3);
        struct pouring pouring = FORMATS[_i].pouring;
        pouring.config.streaming = seed % 2;
        pouring.config.charset = below(4) ? NULL : "latin1";
        pouring.cuts = (struct cuts){below(99), 1 + below(text.length / 9), below(2), below(2)};
        struct poured poured = pour(pouring, buffer_span(&text));
        ck_assert_msg(span_equals(buffer_span(&poured.items), buffer_span(&items)), "seed %u",
                      seed);
        ck_assert_uint_eq(poured.bytes, items.length - poured.count);
        buffer_free(&poured.items);
    }
}
END_TEST

/* A stream's last event may lack its last lines, as when a connection breaks. */
START_TEST(a_failed_allocation_refuses_a_push_and_ends_a_stream) {
    rng = rng_keyed(&(riffle_seed){0}, (uint64_t)_i, 0, 0, 0);
    write_items((size_t)_i / 2, 20 * KIB, (unsigned)_i % 3);
    struct pouring pouring = FORMATS[_i / 2].pouring;
    pouring.config.streaming = _i % 2;
    pouring.cuts = (struct cuts){.size = text.length / 5, .flush = true};
    for (bool failed = true; failed;) {
        pouring.fail_at++;
        struct poured poured = pour(pouring, buffer_span(&text));
        failed = poured.allocations >= pouring.fail_at;
        size_t length = poured.items.length;
        ck_assert(poured.error.code == ERROR_NO_MEMORY || length == items.length);
        ck_assert(length == 0 || (length <= items.length &&
                                  memcmp(poured.items.data, items.data, length - 1) == 0 &&
                                  strchr(pouring.multiline ? "|\n" : "|", items.data[length - 1])));
        buffer_free(&poured.items);
    }
}
END_TEST

START_TEST(an_item_that_never_ends_takes_little_memory) {
    buffer_add_span(&text, FORMATS[_i].endless[0]);
    buffer_repeat(&text, FORMATS[_i].endless[1], 4 * MIB / FORMATS[_i].endless[1].length);
    struct pouring pouring = FORMATS[_i].pouring;
    pouring.config.streaming = pouring.reset = true;
    pouring.config.max_item = 100 * KIB;
    pouring.cuts.size = 50000;
    struct poured poured = pour(pouring, buffer_span(&text));
    ck_assert_uint_lt(poured.peak_bytes, MIB);
    ck_assert(poured.too_long == 1 || poured.bytes > text.length - KIB);
    buffer_free(&poured.items);
}
END_TEST

START_TEST(max_batch_limits_a_push) {
    rng = rng_keyed(&(riffle_seed){0}, 0, 0, 0, 0);
    write_items((size_t)_i, KIB, COMPRESSION_NONE);
    struct pouring pouring = FORMATS[_i].pouring;
    for (size_t missing = 0; missing < 2; missing++) {
        pouring.config.max_batch = text.length - missing;
        struct poured poured = pour(pouring, buffer_span(&text));
        ck_assert_int_eq(poured.error.code, missing ? ERROR_TOO_LARGE : ERROR_NONE);
        buffer_free(&poured.items);
    }
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, free_buffers);
    tcase_add_loop_test(tests, items_come_back_wherever_reads_end, 0, COUNT_OF(FORMATS));
    tcase_add_loop_test(tests, a_failed_allocation_refuses_a_push_and_ends_a_stream, 0,
                        2 * COUNT_OF(FORMATS));
    tcase_add_loop_test(tests, an_item_that_never_ends_takes_little_memory, 0, COUNT_OF(FORMATS));
    tcase_add_loop_test(tests, max_batch_limits_a_push, 0, COUNT_OF(FORMATS));
}
