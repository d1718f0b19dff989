/* What an intake holds, what it does without memory, and sealing in parallel. */
#include "tests/core/workers.h"
#include "tests/proto/support/pour.h"
#include "tests/support/suite.h"

enum {
    KIB = 1024,
    MIB = 1024 * 1024,
};

static struct buffer text = {.allocator = &HEAP};

static void free_text(void) {
    buffer_free(&text);
}

static void add_lines(size_t bytes) {
    for (size_t end = text.length + bytes; text.length < end;) {
        buffer_add_text(&text, "\"one of many lines in a log of some length, this one at ");
        buffer_add_u64(&text, text.length);
        buffer_add_text(&text, "\",\n");
    }
}

/* Returns it without its items. */
static struct poured measure(struct pouring pouring) {
    struct poured poured = pour(pouring, buffer_span(&text));
    ck_assert_str_eq(poured.error.message, "");
    buffer_free(&poured.items);
    return poured;
}

START_TEST(a_claimed_size_reserves_nothing) {
    struct pouring pouring = {.config.expected_bytes = 1000 * MIB, .cuts = {10, 500, true, false}};
    for (size_t bytes = 10; bytes < 4 * MIB; bytes *= 8) {
        add_lines(bytes);
        size_t index = text.length / 60;
        size_t spare = min_u64(9 * text.length + 6 * KIB, 400 * KIB);
        ck_assert_uint_lt(measure(pouring).peak_bytes, text.length + index + spare);
    }
}
END_TEST

START_TEST(a_small_push_is_one_block_that_fits) {
    add_lines(100 * KIB);
    struct poured poured = measure((struct pouring){.config.expected_bytes = text.length});
    ck_assert_uint_eq(poured.allocations, 2);
    ck_assert_uint_lt(poured.peak_bytes, 103 * KIB);
}
END_TEST

START_TEST(a_stream_holds_about_one_block) {
    add_lines(4 * MIB);
    struct poured poured =
        measure((struct pouring){.config.streaming = true, .cuts = {0, 60000, _i, false}});
    ck_assert_uint_eq(poured.bytes, text.length);
    ck_assert_uint_le(poured.largest_list_bytes, 256 * KIB);
    ck_assert_uint_lt(poured.peak_bytes, 520 * KIB);
}
END_TEST

START_TEST(a_trickle_holds_little) {
    add_lines(100 * KIB);
    struct pouring pouring = {.config.streaming = true, .cuts = {0, 100, true, true}};
    ck_assert_uint_lt(measure(pouring).peak_bytes, 8 * KIB);
}
END_TEST

/* A seeded sampler's choices may depend on this figure. */
START_TEST(a_push_has_the_same_bytes_however_it_is_cut) {
    buffer_repeat(&text, BYTES("\n"), 600 * KIB);
    add_lines(KIB);
    buffer_add_text(&text, "last");
    for (size_t size = 1000; size < MIB; size *= 10)
        ck_assert_uint_eq(measure((struct pouring){.cuts.size = size}).bytes, text.length);
}
END_TEST

static void expect_all_or_a_prefix(struct pouring pouring, const struct poured *usual) {
    struct poured poured = pour(pouring, buffer_span(&text));
    if (!poured_alike(&poured, usual)) {
        ck_assert_int_eq(poured.error.code, ERROR_NO_MEMORY);
        ck_assert_uint_le(poured.items.length, usual->items.length);
        ck_assert(span_equals(buffer_span(&poured.items),
                              (struct span){usual->items.data, poured.items.length}));
    }
    buffer_free(&poured.items);
}

static void pack_text(void) {
    struct buffer packed = {.allocator = &HEAP};
    buffer_add_gzip(&packed, buffer_span(&text));
    buffer_free(&text);
    text = packed;
}

/* pour() checks that nothing leaks, and that a refused push has no items. */
START_TEST(a_failed_allocation_refuses_a_push_and_ends_a_stream_between_items) {
    static const struct intake_config CONFIGS[] = {
        {.format = PAYLOAD_LINES},
        {.streaming = true},
        {.streaming = true, .compression = COMPRESSION_GZIP, .charset = "latin1"},
        {.format = PAYLOAD_RECORDS, .record_size = 1000},
        {.format = PAYLOAD_JSON, .compression = COMPRESSION_GZIP},
    };
    struct pouring pouring = {.config = CONFIGS[_i / 2], .cuts = {50, 30000, _i % 2, _i % 2}};
    buffer_add_text(&text, "[");
    add_lines(280000);
    buffer_repeat(&text, BYTES("1"), 290000 - 1 - text.length);
    buffer_add_text(&text, "]");
    if (pouring.config.compression == COMPRESSION_GZIP)
        pack_text();
    struct poured usual = pour(pouring, buffer_span(&text));
    ck_assert_uint_gt(usual.count, 0);
    for (pouring.fail_at = 1; pouring.fail_at <= usual.allocations; pouring.fail_at++)
        expect_all_or_a_prefix(pouring, &usual);
    buffer_free(&usual.items);
}
END_TEST

START_TEST(sealing_in_parallel_equals_sealing_serially) {
    add_lines(2 * MIB);
    buffer_repeat(&text, BYTES("\r\n\n\n"), MIB / 4);
    add_lines(2 * MIB);
    buffer_repeat(&text, BYTES("\r\n\n\n"), MIB / 4);
    struct test_workers threads = {.threads = (size_t)_i * 3};
    riffle_workers workers = test_workers_of(&threads);
    struct poured streamed = pour((struct pouring){.config.streaming = true}, buffer_span(&text));
    struct poured serial = pour((struct pouring){.cuts.size = 70000}, buffer_span(&text));
    struct poured parallel =
        pour((struct pouring){.cuts.size = 70000, .workers = &workers}, buffer_span(&text));
    ck_assert_uint_ge(threads.tasks, 4);
    ck_assert(poured_alike(&parallel, &serial) && poured_alike(&serial, &streamed));
    buffer_free(&streamed.items);
    buffer_free(&serial.items);
    buffer_free(&parallel.items);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, free_text);
    tcase_add_test(tests, a_claimed_size_reserves_nothing);
    tcase_add_test(tests, a_small_push_is_one_block_that_fits);
    tcase_add_loop_test(tests, a_stream_holds_about_one_block, 0, 2);
    tcase_add_test(tests, a_trickle_holds_little);
    tcase_add_test(tests, a_push_has_the_same_bytes_however_it_is_cut);
    tcase_add_loop_test(tests, a_failed_allocation_refuses_a_push_and_ends_a_stream_between_items,
                        0, 10);
    tcase_add_loop_test(tests, sealing_in_parallel_equals_sealing_serially, 0, 2);
}
