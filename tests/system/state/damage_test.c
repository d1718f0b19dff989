/* Files that must not be loaded, overwritten or deleted. */
#include "tests/system/state/disk.h"

#include <xxhash.h>

enum {
    FORMAT_OFFSET = 8,
    CHECKSUM_BYTES = 8,
};

/* Leaves good.snapshot in the directory, and returns its bytes. */
static struct span make_snapshot(void) {
    struct riffled *daemon = riffled_start("--state-dir state");
    EXPECT_OK(ask(client_open(daemon->tcp, JSON_LINES),
                  "{'op':'push','name':'good','items':[1,2,3],'producer':'p','seq':1}"));
    riffled_stop(daemon);
    return file_read("state/good.snapshot");
}

static struct span flipped(struct span bytes, size_t offset, char mask) {
    char *copy = text_of(bytes);
    copy[offset] = (char)(copy[offset] ^ mask);
    return (struct span){copy, bytes.length};
}

static struct span resealed(struct span bytes) {
    char *copy = text_of(bytes);
    size_t summed = bytes.length - CHECKSUM_BYTES;
    uint64_t sum = XXH3_64bits(copy, summed);
    for (size_t i = 0; i < CHECKSUM_BYTES; i++)
        copy[summed + i] = (char)(sum >> 8 * i);
    return (struct span){copy, bytes.length};
}

static void expect_file(const char *path, struct span expected) {
    struct span found = file_read(path);
    REQUIRE(found.length == expected.length && memcmp(found.data, expected.data, found.length) == 0,
            "%s has changed", path);
}

struct damage {
    struct span bytes;
    const char *cause;
};

static struct damage damage_of(struct span good, int which) {
    const char *core = memmem(good.data, good.length, "RIFL", 4);
    ck_assert_ptr_nonnull(core);
    const struct damage damages[] = {
        {{good.data, 0}, "cut short"},
        {{good.data, good.length - 1}, "cut short"},
        {flipped(good, good.length / 2, 1), "checksum is wrong"},
        {flipped(good, FORMAT_OFFSET, 0x40), "checksum is wrong"},
        {span_of("This is a text file, and long enough.\n"), "not a snapshot"},
        {resealed(flipped(good, FORMAT_OFFSET, 0x40)), "newer format 66"},
        {resealed(flipped(good, (size_t)(core - good.data) + 4, 0x40)), "newer format"},
        {resealed((struct span){good.data, good.length - 1}), "not valid"},
    };
    return damages[which];
}

enum {
    DAMAGE_COUNT = 8
};

static void expect_unavailable(struct client *client, const char *cause) {
    static const char *const REQUESTS[] = {"'info'", "'sample'", "'create'", "'save'",
                                           "'push','items':[1]"};
    for (size_t i = 0; i < COUNT_OF(REQUESTS); i++)
        EXPECT_ERROR(ask(client, "{'name':'bad','op':%s}", REQUESTS[i]), "unavailable", cause);
}

START_TEST(a_damaged_file_is_named_and_kept_until_dropped) {
    struct damage damage = damage_of(make_snapshot(), _i);
    file_write("state/bad.snapshot", damage.bytes);
    struct riffled *daemon = riffled_start("--state-dir state --save-interval 1ms");
    struct client *client = client_open(daemon->tcp, _i % DIALECTS);
    EXPECT_CONTAINS(riffled_log(daemon), "state/bad.snapshot did not load");
    EXPECT_CONTAINS(riffled_log(daemon), damage.cause);
    expect_unavailable(client, damage.cause);
    EXPECT(ask(client, "{'op':'list'}"),
           "{'samplers/0/error':'unavailable','samplers/0/seen':null,'samplers/1/seen':3}");
    EXPECT(ask_http(client_open(daemon->tcp, HTTP), "GET /healthz", span_of("")), "{'damaged':1}");
    EXPECT(ask(client, "{'op':'push','name':'good','items':[4]}"), "{'seen':4}");
    EXPECT_OK(ask(client, "{'op':'save'}"));
    stream_begin(client, "{'op':'stream','name':'bad'}");
    EXPECT_ERROR(stream_finish(client), "unavailable", damage.cause);
    client_close_all();
    riffled_stop(daemon);
    expect_file("state/bad.snapshot", damage.bytes);

    client = client_open(riffled_start("--state-dir state")->tcp, HTTP);
    EXPECT_OK(ask(client, "{'op':'drop','name':'bad'}"));
    EXPECT(ask_http(client, "GET /healthz", span_of("")), "{'damaged':null}");
    EXPECT(ask(client, "{'op':'create','name':'bad'}"), "{'created':true}");
    ck_assert_str_eq(disk_files(), "bad.damaged-1 bad.snapshot good.snapshot ");
    expect_file("state/bad.damaged-1", damage.bytes);
}
END_TEST

START_TEST(every_cut_and_every_flipped_byte_is_noticed) {
    struct span good = make_snapshot();
    for (size_t i = 0; i < good.length; i++) {
        file_write(text("state/cut-%zu.snapshot", i), (struct span){good.data, i});
        file_write(text("state/flip-%zu.snapshot", i), flipped(good, i, (char)(1 << i % 8)));
    }
    struct client *client = client_open(riffled_start("--state-dir state")->tcp, HTTP);
    EXPECT(ask_http(client, "GET /healthz", span_of("")), "{'damaged':%zu}", 2 * good.length);
    ck_assert_uint_eq(ask_seen(client, "good"), 3);
}
END_TEST

START_TEST(what_cannot_be_read_is_damaged_too) {
    run_ok("mkdir -p state/folder.snapshot && mkfifo state/pipe.snapshot && "
           "ln -s nowhere state/link.snapshot");
    struct client *client = client_open(riffled_start("--state-dir state")->tcp, JSON_LINES);
    static const char *const NAMES[] = {"folder", "link", "pipe"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        EXPECT_ERROR(ask(client, "{'op':'create','name':'%s'}", NAMES[i]), "unavailable", NAMES[i]);
        EXPECT_OK(ask(client, "{'op':'drop','name':'%s'}", NAMES[i]));
    }
    ck_assert_str_eq(disk_files(), "folder.damaged-1 link.damaged-1 pipe.damaged-1 ");
}
END_TEST

START_TEST(moving_aside_overwrites_nothing_and_may_fail) {
    run_ok("mkdir state && cd state && printf new >a.snapshot && printf old >a.damaged-1");
    struct client *client = client_open(disk_start("")->tcp, JSON_LINES);
    disk_fail("rename", EROFS);
    EXPECT_ERROR(ask(client, "{'op':'drop','name':'a'}"), "io_error", strerror(EROFS));
    EXPECT_ERROR(ask(client, "{'op':'create','name':'a'}"), "unavailable", "a.snapshot");
    disk_heal("rename");
    disk_trace();
    EXPECT_OK(ask(client, "{'op':'drop','name':'a'}"));
    ck_assert_str_eq(disk_trace(), "rename directory ");
    expect_file("state/a.damaged-1", span_of("old"));
    expect_file("state/a.damaged-2", span_of("new"));
}
END_TEST

START_TEST(a_snapshot_too_big_for_memory_waits_for_more) {
    struct riffled *daemon = riffled_start("--state-dir state");
    struct span lines = text_repeat(text("%s\n", text_repeat("x", 3000).data), 1000);
    EXPECT_OK(ask_with(client_open(daemon->tcp, JSON_LINES), lines, "{'op':'push','name':'bad'}"));
    riffled_stop(daemon);
    daemon = riffled_start("--state-dir state --max-memory 1M");
    expect_unavailable(client_open(daemon->tcp, JSON_LINES), "max_memory");
    riffled_stop(daemon);
    daemon = riffled_start("--state-dir state");
    ck_assert_uint_eq(ask_seen(client_open(daemon->tcp, JSON_LINES), "bad"), 1000);
}
END_TEST

START_TEST(a_file_that_comes_while_it_runs_is_left_for_the_next_start) {
    struct span good = make_snapshot();
    struct riffled *daemon = riffled_start("--state-dir state");
    struct client *client = client_open(daemon->tcp, JSON_LINES);
    file_write("state/backup.snapshot", good);
    EXPECT_ERROR(ask(client, "{'op':'create','name':'backup'}"), "io_error", "in the way");
    EXPECT_ERROR(ask(client, "{'op':'push','name':'backup','items':[1],'durable':true}"),
                 "io_error", "in the way");
    EXPECT_OK(ask(client, "{'op':'drop','name':'backup'}"));
    riffled_stop(daemon);
    daemon = riffled_start("--state-dir state");
    ck_assert_uint_eq(ask_seen(client_open(daemon->tcp, JSON_LINES), "backup"), 3);
}
END_TEST

START_TEST(other_files_are_ignored) {
    run_ok("mkdir -p state/lost+found && cd state && touch .snapshot .a.snapshot 'a b.snapshot' "
           "a.snapshot.bak");
    struct client *client = client_open(riffled_start("--state-dir state")->tcp, JSON_LINES);
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers':[]}");
    ck_assert_str_eq(disk_files(), ".a.snapshot .snapshot a b.snapshot a.snapshot.bak lost+found ");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, a_damaged_file_is_named_and_kept_until_dropped, 0, DAMAGE_COUNT);
    tcase_add_test(tests, every_cut_and_every_flipped_byte_is_noticed);
    tcase_add_test(tests, what_cannot_be_read_is_damaged_too);
    tcase_add_test(tests, moving_aside_overwrites_nothing_and_may_fail);
    tcase_add_test(tests, a_snapshot_too_big_for_memory_waits_for_more);
    tcase_add_test(tests, a_file_that_comes_while_it_runs_is_left_for_the_next_start);
    tcase_add_test(tests, other_files_are_ignored);
}
