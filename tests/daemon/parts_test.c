/* The daemon's small parts, with no loop. */
#include "daemon/base/map.h"
#include "daemon/base/memory.h"
#include "daemon/net/outbox.h"
#include "daemon/ops/guard.h"
#include "proto/wire/sniff.h"
#include "tests/support/harness/harness.h"

#include <fcntl.h>
#include <unistd.h>

enum {
    KIB = 1024
};

static struct memory memory;

START_TEST(a_map_finds_what_it_holds) {
    static struct map_entry entries[1000];
    memory_init(&memory, 1024 * KIB);
    memory.buffers.ceiling = CEILING_INSERT;
    struct map map = {.allocator = &memory.buffers.allocator};
    for (size_t i = 0; i < COUNT_OF(entries); i++) {
        entries[i].key = span_of(text("%zu", i));
        ck_assert(map_reserve(&map, i + 1));
        map_add(&map, &entries[i]);
    }
    for (size_t i = 0; i < COUNT_OF(entries); i += 2)
        map_remove(&map, &entries[i]);
    ck_assert(!map_reserve(&map, 1024 * KIB));
    for (size_t i = 0; i < COUNT_OF(entries); i++)
        ck_assert_ptr_eq(map_find(&map, entries[i].key), i % 2 ? &entries[i] : NULL);
    size_t visited = 0;
    for (struct map_entry *entry = NULL; (entry = map_next(&map, entry));)
        visited++;
    ck_assert_uint_eq(visited, COUNT_OF(entries) / 2);
    map_free(&map);
    ck_assert_uint_eq(memory_used(&memory), 0);
}
END_TEST

START_TEST(an_outbox_keeps_bytes_in_order) {
    memory_init(&memory, 4096 * KIB);
    struct outbox outbox;
    outbox_init(&outbox, &memory.buffers.allocator);
    struct buffer body = {.allocator = &memory.buffers.allocator};
    for (uint64_t first = 1; first < 5000; first += 1000) {
        outbox_add(&outbox, numbered_lines(first, 10));
        buffer_add_span(&body, numbered_lines(first + 10, 990));
        outbox_move(&outbox, &body);
    }
    struct span expected = numbered_lines(1, 5000);
    for (struct iovec piece; outbox_peek(&outbox, &piece, 1) > 0;) {
        size_t length = min_u64(piece.iov_len, 777);
        ck_assert(length <= expected.length && memcmp(piece.iov_base, expected.data, length) == 0);
        outbox_consume(&outbox, length);
        expected = span_after(expected, length);
    }
    ck_assert_uint_eq(expected.length + outbox.bytes + memory_used(&memory), 0);
}
END_TEST

static enum role role_of(const struct tokens *tokens, const char *token) {
    struct token_digest digest = token_digest_of(span_of(token));
    return tokens_role(tokens, &digest);
}

START_TEST(a_token_file_loads_whole_or_lets_no_one_in) {
    struct tokens tokens;
    struct error error = {0};
    file_write("tokens", span_of("\xEF\xBB\xBFread abc # ours\r\n\r\n\tadmin  xyz"));
    ck_assert(tokens_load(&tokens, "tokens", &error));
    ck_assert(role_of(&tokens, "abc") == ROLE_READ && role_of(&tokens, "xyz") == ROLE_ADMIN);
    ck_assert(role_of(&tokens, "ab") == ROLE_NONE && role_of(&tokens, "") == ROLE_NONE);
    tokens_free(&tokens);

    static const char *const BAD[] = {"", "read abc\nwrite abc", "read abc\nroot x", "read abc d"};
    for (size_t i = 0; i < COUNT_OF(BAD); i++) {
        file_write("tokens", span_of(BAD[i]));
        ck_assert(!tokens_load(&tokens, "tokens", &error));
        ck_assert(tokens.required && role_of(&tokens, "abc") == ROLE_NONE);
    }
}
END_TEST

START_TEST(a_browser_is_told_from_a_log) {
    ck_assert(sniff_browser(span_of("POST / HTTP/1.1\r\nHost: localhost\r\n")));
    ck_assert(sniff_browser(span_of("\x16\x03\x01\x02")));
    ck_assert(!sniff_browser(span_of("GET /a HTTP/1.1 200\nGET /b HTTP/1.1 404\n")));
}
END_TEST

START_TEST(the_log_is_limited_for_each_format_and_escapes) {
    int errors = dup(STDERR_FILENO);
    int file = creat("log", 0600);
    ck_assert(errors >= 0 && file >= 0 && dup2(file, STDERR_FILENO) >= 0);
    for (int i = 0; i < 100; i++)
        log_limited(LOG_LEVEL_WARNING, "flood %d", i);
    log_limited(LOG_LEVEL_WARNING, "other %s", "a\nb");
    dup2(errors, STDERR_FILENO);
    ck_assert_uint_eq(text_count(file_read("log").data, "flood"), 10);
    EXPECT_CONTAINS(file_read("log").data, "other a\\x0ab\n");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, a_map_finds_what_it_holds);
    tcase_add_test(tests, an_outbox_keeps_bytes_in_order);
    tcase_add_test(tests, a_token_file_loads_whole_or_lets_no_one_in);
    tcase_add_test(tests, a_browser_is_told_from_a_log);
    tcase_add_test(tests, the_log_is_limited_for_each_format_and_escapes);
}
