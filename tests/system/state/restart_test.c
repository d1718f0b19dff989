/* What comes back after a stop or a kill, on the real disk. */
#include "tests/system/state/disk.h"
#include "tests/system/state/subjects.h"

#include <sys/stat.h>

static struct riffled *riffled;

static struct client *start(const char *flags) {
    riffled = riffled_start("--state-dir state %s", flags);
    return client_open(riffled->tcp, JSON_LINES);
}

static struct client *restart(int signal, const char *flags) {
    ck_assert_int_eq(process_stop(riffled->process, signal).status,
                     signal == SIGKILL ? 128 + SIGKILL : 0);
    return start(flags);
}

START_TEST(a_restarted_sampler_goes_on_as_an_unbroken_one) {
    static const uint64_t COUNTS[] = {2, 200, 4000, 1, 30000, 650};
    const struct subject *subject = &SUBJECTS[_i];
    struct client *unbroken = client_open(riffled_start("--workers 2")->tcp, JSON_LINES);
    struct client *client = start("");
    subject_create(unbroken, subject, 50);
    subject_create(client, subject, 50);
    for (size_t i = 0; i < COUNT_OF(COUNTS); i++) {
        subject_push(unbroken, subject, COUNTS[i]);
        subject_push(client, subject, COUNTS[i]);
        if (i % 2 == 1)
            EXPECT_OK(ask(client, "{'op':'save'}"));
        client = restart(i % 2 == 1 ? SIGKILL : SIGTERM, text("--workers %zu", 1 + i % 3));
        EXPECT_SAME(subject_describe(client, subject), subject_describe(unbroken, subject));
    }
    EXPECT(ask(client, "{'op':'create','name':'%s','size':50,'seed':7,%s}", subject->name,
               subject->settings),
           "{'created':false}");
    EXPECT_ERROR(ask(client, "{'op':'create','name':'%s','size':50,'seed':8,%s}", subject->name,
                     subject->settings),
                 "exists", "seed");
}
END_TEST

START_TEST(an_unseeded_sampler_keeps_its_random_state) {
    struct client *client = start("");
    EXPECT_OK(ask(client, "{'op':'create','name':'sliding','size':20,'window':5000}"));
    subject_push(client, &SUBJECTS[0], 3000);
    EXPECT_OK(ask(client, "{'op':'save'}"));
    subject_push(client, &SUBJECTS[0], 3000);
    const char *first_time = subject_describe(client, &SUBJECTS[0]);

    client = restart(SIGKILL, "");
    subject_push(client, &SUBJECTS[0], 3000);
    EXPECT_SAME(subject_describe(client, &SUBJECTS[0]), first_time);
}
END_TEST

START_TEST(items_of_every_form_come_back_unchanged) {
    static const char QUERY[] = "{'op':'sample','name':'a','q':100,'seed':1}";
    struct client *client = start("");
    EXPECT_OK(ask(client, "{'op':'push','name':'a','items':['',9007199254740993,3.10,{'a':[]}]}"));
    EXPECT_OK(ask_with(client, BYTES("nul\0\nnot \xFF text\n"), "{'op':'push','name':'a'}"));
    EXPECT_OK(ask_with(client, BYTES("[1]\n[\n"), "{'op':'push','name':'a','format':'jsonl'}"));
    EXPECT_OK(ask_with(client, BYTES("\n\0\r\xFF"),
                       "{'op':'push','name':'a','format':'records','record_size':2}"));
    EXPECT(ask_with(client, text_repeat("long ", 40000), "{'op':'push','name':'a'}"),
           "{'seen':11}");
    const char *before = ask(client, QUERY);
    ck_assert_uint_eq(answer_values(before, "items").count, 11);
    EXPECT_SAME(ask(restart(SIGINT, ""), QUERY), before);
}
END_TEST

static uint64_t metric(const char *name) {
    const char *page = ask_http(client_open(riffled->tcp, HTTP), "GET /metrics", span_of(""));
    const char *line = strstr(page, text("\nriffle_%s ", name));
    REQUIRE(line, "there is no metric %s", name);
    line = strchr(line, ' ') + 1;
    return answer_count(text_of((struct span){line, strcspn(line, "\n")}), "");
}

static ino_t inode_of(const char *path) {
    struct stat status;
    REQUIRE(stat(path, &status) == 0, "there is no %s", path);
    return status.st_ino;
}

START_TEST(the_interval_saves_changed_samplers_only) {
    struct client *client = start("--save-interval 5ms");
    EXPECT_OK(ask(client, "{'op':'create','name':'idle'}"));
    ino_t idle = inode_of("state/idle.snapshot");
    for (uint64_t pushes = 1; pushes <= 3; pushes++) {
        EXPECT_OK(ask(client, "{'op':'push','name':'busy','items':[1]}"));
        WAIT_UNTIL(metric("snapshots_total") == 1 + pushes);
    }
    client = restart(SIGKILL, "");
    ck_assert_uint_eq(ask_seen(client, "busy"), 3);
    EXPECT_OK(ask(client, "{'op':'save'}"));
    ck_assert_uint_eq(metric("snapshots_total"), 0);
    ck_assert_uint_eq(inode_of("state/idle.snapshot"), idle);
}
END_TEST

START_TEST(save_takes_one_sampler_or_all) {
    start("");
    struct client *client = client_open(riffled->tcp, _i);
    for (int i = 0; i < 40; i++)
        EXPECT_OK(ask(client, "{'op':'push','name':'s%d','items':[1,2]}", i));
    EXPECT_ERROR(ask(client, "{'op':'save','name':'none'}"), "not_found", "none");
    EXPECT_OK(ask(client, "{'op':'save','name':'s7'}"));
    ck_assert_str_eq(disk_files(), "s7.snapshot ");
    EXPECT_OK(ask(client, "{'op':'save'}"));

    client = restart(SIGKILL, "--max-samplers 5");
    for (int i = 0; i < 40; i++)
        ck_assert_uint_eq(ask_seen(client, text("s%d", i)), 2);
}
END_TEST

START_TEST(a_stop_saves_an_open_stream) {
    struct client *client = start("");
    struct client *producer = client_open(riffled->tcp, _i);
    stream_begin(producer, "{'op':'stream','name':'a'}");
    stream_send(producer, numbered_lines(1, 500));
    WAIT_UNTIL(ask_seen(client, "a") == 500);
    const char *reply = ask(restart(SIGTERM, ""), "{'op':'sample','name':'a','q':500}");
    EXPECT_SAMPLE(reply, 500);
}
END_TEST

START_TEST(a_durable_stream_is_safe_when_answered) {
    start("");
    struct client *producer = client_open(riffled->tcp, _i);
    stream_begin(producer, "{'op':'stream','name':'a','durable':true}");
    stream_send(producer, numbered_lines(1, 100000));
    EXPECT(stream_finish(producer), "{'count':100000}");
    ck_assert_uint_eq(ask_seen(restart(SIGKILL, ""), "a"), 100000);
}
END_TEST

static const char *push_as(struct client *client, const char *producer, const char *seq) {
    return ask(client, "{'op':'push','name':'a','items':[1],'producer':'%s','seq':%s}", producer,
               seq);
}

START_TEST(producers_are_remembered_and_bounded) {
    static const char LAST[] = "18446744073709551615";
    struct client *client = start("--max-producers 2");
    EXPECT(push_as(client, "p", "0"), "{'seen':1,'duplicate':null}");
    EXPECT(push_as(client, "q", LAST), "{'seen':2}");
    EXPECT_ERROR(push_as(client, "r", "1"), "too_large", "max_producers");

    client = restart(SIGTERM, "--max-producers 1");
    EXPECT(ask(client, "{'op':'info','name':'a'}"),
           "{'producers/p':0,'producers/q':%s,'producers/r':null}", LAST);
    EXPECT(push_as(client, "p", "0"), "{'count':0,'seen':2,'duplicate':true}");
    EXPECT(push_as(client, "q", "5"), "{'seen':2,'duplicate':true}");
    EXPECT_ERROR(push_as(client, "r", "1"), "too_large", "max_producers");
    EXPECT_OK(
        ask(client, "{'op':'push','name':'a','items':[],'producer':'p','seq':9,'durable':true}"));

    client = restart(SIGKILL, "");
    EXPECT(push_as(client, "p", "9"), "{'seen':2,'duplicate':true}");
    EXPECT_OK(ask(client, "{'op':'drop','name':'a'}"));
    EXPECT(push_as(client, "p", "9"), "{'seen':1,'duplicate':null}");
}
END_TEST

START_TEST(one_daemon_has_the_directory) {
    struct client *client = start("");
    file_write("state/.draft-99", span_of("being written"));
    struct outcome second = run("riffled --listen 127.0.0.1:0 --state-dir ./state/");
    ck_assert_int_eq(second.status, 1);
    EXPECT_CONTAINS(second.errors, "another riffled has it locked");
    ck_assert_str_eq(disk_files(), ".draft-99 ");
    EXPECT_OK(ask(client, "{'op':'create','name':'a'}"));

    EXPECT_OK(ask(restart(SIGKILL, ""), "{'op':'info','name':'a'}"));
    ck_assert_str_eq(disk_files(), "a.snapshot ");
    ck_assert_str_eq(run_ok("stat -c %%a state state/a.snapshot"), "700\n600\n");
}
END_TEST

START_TEST(a_directory_that_cannot_be_used_is_named) {
    file_write("file", span_of(""));
    struct outcome outcome = run("riffled --listen 127.0.0.1:0 --state-dir file");
    ck_assert_int_eq(outcome.status, 1);
    EXPECT_CONTAINS(outcome.errors, "state_dir file: Not a directory");
}
END_TEST

START_TEST(nothing_is_promised_without_a_directory) {
    struct client *client = client_open(riffled_start("--workers 1")->tcp, _i);
    EXPECT_ERROR(ask(client, "{'op':'push','name':'a','items':[1],'durable':true}"), "unavailable",
                 "state-dir");
    EXPECT_ERROR(ask(client, "{'op':'save'}"), "unavailable", "state-dir");
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers':[]}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, a_restarted_sampler_goes_on_as_an_unbroken_one, 0, SUBJECT_COUNT);
    tcase_add_test(tests, an_unseeded_sampler_keeps_its_random_state);
    tcase_add_test(tests, items_of_every_form_come_back_unchanged);
    tcase_add_test(tests, the_interval_saves_changed_samplers_only);
    tcase_add_loop_test(tests, save_takes_one_sampler_or_all, 0, DIALECTS);
    tcase_add_loop_test(tests, a_stop_saves_an_open_stream, 0, DIALECTS);
    tcase_add_loop_test(tests, a_durable_stream_is_safe_when_answered, 0, DIALECTS);
    tcase_add_test(tests, producers_are_remembered_and_bounded);
    tcase_add_test(tests, one_daemon_has_the_directory);
    tcase_add_test(tests, a_directory_that_cannot_be_used_is_named);
    tcase_add_loop_test(tests, nothing_is_promised_without_a_directory, 0, DIALECTS);
}
