#include "tests/proto/intake/expect.h"
#include "tests/support/suite.h"

#define FAILED "2027-01-05 08:00:00 ERROR it failed\n"
#define TWENTY "twenty bytes of text"

/* Logs with a bar in place of each LF that ends an event. */
static const char *const LOGS[] = {
    "plain|words here|Note: more|README.md|level=info msg=x|[1] x|{}|at noon (about)|",
    "one\n  two\n\tthree|four\n\n\n  five|",
    " INFO aligned| WARN aligned|ERROR aligned|",
    "Error: the disk is full|Error: it still is|sshd.service: stopped|",
    "{\"msg\":\"a\"}|java.io.IOException: x\n\tat a.B.c(B.java:1)|{\"msg\":\"b\"}|",
    "{\n  \"a\": {\n  }\n}|next|",

    FAILED "java.io.IOException: closed\n\tat a.B.c(B.java:1)\n\tSuppressed: a.Oops\n"
           "\t\tat a.B.d(B.java:2)\nCaused by: a.RootException: deep\n\t... 3 more|next|",
    "level=error msg=failed\njava.sql.SQLException: none\nat a.B.c(B.java:1)\n... 2 "
    "more|level=info|",
    FAILED "\ncom.example.Pool$Exhausted: all 8\n\tat a.B.c(B.java:1)|next|",
    FAILED "a.LinkException: it broke\n\nThe last packet was lost.\n\tat a.B.c(B.java:1)|next|",
    "a.OneException\n\tat a.B.c(B.java:1)|a.TwoException\n\tat a.B.c(B.java:1)|",
    FAILED "java.lang.NullPointerException|plain|plain|",
    "INFO up|Exception in thread \"main\" a.BadError: x\n\tat a.B.main(B.java:1)|",

    "ERROR:root:failed\nTraceback (most recent call last):\n  File \"a.py\", line 1, in f\n"
    "    g()\nKeyError: 'k'\n\nDuring handling of the above exception, another exception "
    "occurred:\n\nTraceback (most recent call last):\n  File \"a.py\", line 3, in f\n"
    "shop.Empty: no stock\n\nThe above exception was the direct cause of the following "
    "exception:\n\nTraceback (most recent call last):\n  File \"a.py\", line 5, in f\n"
    "KeyboardInterrupt|INFO:root:next|",
    "Traceback (most recent call last):\n  File \"a.py\", line 1\nOSError: x|"
    "Traceback (most recent call last):\n  File \"a.py\", line 1\nOSError: y|Done|",

    "INFO up|panic: no entry\n[signal SIGSEGV: code=0x1]\n\ngoroutine 7 [running]:\n"
    "main.(*Shop).sell(0x0, {0x1, 0x2})\n\t/src/shop.go:9 +0x1d\ncreated by main.main in "
    "goroutine 1\n\t/src/main.go:4 +0x2\n\ngoroutine 1 [sleep]:\npanic({0x1})\n"
    "\t/go/panic.go:1\nexit status 2|restarting|",
    FAILED "panic: it failed\n\ngoroutine 1 [running]:\nmain.main()\n\t/m.go:1|next|",
    "2027/01/05 http: panic serving\ngoroutine 9 [running]:\nnet/http.f()\n\t/s.go:1|next|",
    FAILED "example.com/shop.Sell\n\t/src/shop.go:9\nmain.main\n\t/src/main.go:4|next|",

    FAILED "System.IO.IOException (0x80004005): outer\n ---> System.Exception: inner\n"
           "   at A.B() in /a.cs:line 1\n   --- End of inner exception stack trace ---\n"
           "--- End of stack trace from previous location ---\n   at A.C()|next|",
    "up|Unhandled exception. System.Exception: x\n   at A.Main()|",

    FAILED "TypeError: x is null\n    at f (/a.js:1:2)\n    at /a.js:3:4 {\n  code: 'X'\n}|next|",
    "up|/a.js:1\n  throw e;\n  ^\n\nError [ERR_X]: gone\n    at f (/a.js:1:2)\n\nNode.js v20.1.0|",
};

START_TEST(auto_finds_the_events) {
    struct buffer log = {.allocator = &HEAP};
    for (const char *at = LOGS[_i]; *at; at++)
        buffer_add(&log, *at == '|' ? "\n" : at, 1);
    expect_pushed_and_streamed(
        (struct example){buffer_span(&log), span_of(LOGS[_i]), .multiline = "auto"});
    buffer_free(&log);
}
END_TEST

static const struct example EDGES[] = {
    {GIVES("\n\r\n a\r\n b\r\n\r\n c\r\n\r\nd\r", " a\n b\n\n c|d\r|"), .multiline = "auto"},
    {GIVES("a\n b\n", "a| b|"), .multiline = "off"},
    {GIVES("x\n1\nb\n\nc\n\n2\n3\n d", "x|1\nb\n\nc|2|3\n d|"), .multiline = "^\\d"},
    {GIVES("a\n", ""), .multiline = "(", REFUSED("multiline is not a valid")},
    {GIVES("a\n b\n c\n\n d\n e\n", "a\n b\n c| d\n e|"), .multiline = "auto",
     .config.max_item = 7},
    {GIVES("\xff\xfe\xe9\0\n\0 \0b\0", "\xc3\xa9\n b|"), .multiline = "auto"},
    {GIVES("a\n b", "a\n| b|"), .multiline = "auto", .config = {PAYLOAD_RECORDS, .record_size = 2}},
};

START_TEST(line_ends_patterns_and_limits) {
    expect_pushed_and_streamed(EDGES[_i]);
}
END_TEST

START_TEST(a_long_line_ends_its_event_or_refuses_a_push) {
    static const struct span PAYLOADS[] = {LITERAL("a\n123456\n b\n"),
                                           LITERAL("a\n" TWENTY TWENTY "\n b\n")};
    struct example example = {PAYLOADS[_i], .multiline = "auto", .config.max_item = 5,
                              TOO_LARGE("max_item (5 bytes)")};
    expect_example(example);
    expect_example((struct example){PAYLOADS[_i], BYTES("a| b|"), .multiline = "auto",
                                    .config = {.max_item = 5, .streaming = true}, .too_long = 1});
}
END_TEST

START_TEST(a_broken_stream_keeps_its_last_event) {
    expect_example((struct example){GIVES("a\n b\nError: c\n hal", "a\n b|Error: c|"),
                                    .multiline = "auto", .config.streaming = true, .reset = true});
    expect_example((struct example){GIVES("a\n b\n\xff", "a\n b|"), .multiline = "auto",
                                    .config = {.streaming = true, .charset = "ascii"},
                                    REFUSED("ascii")});
}
END_TEST

static void tick(struct intake *intake, unsigned times) {
    for (unsigned i = 0; i < times; i++) {
        ck_assert(intake_holds_items(intake) && !intake_has_batch(intake));
        intake_tick(intake);
        intake_flush(intake);
    }
}

START_TEST(only_silence_ends_the_last_event) {
    struct error error = {0};
    struct intake *intake = intake_open(
        &(struct intake_config){.streaming = true, .max_item = 100, .allocator = &HEAP}, &error);
    ck_assert(intake_begin(intake, &(struct splitting){.multiline = "auto"}));
    intake_write(intake, BYTES("a\n"));
    tick(intake, INTAKE_QUIET_TICKS);
    intake_write(intake, BYTES(" b\n"));
    tick(intake, INTAKE_QUIET_TICKS + 1);

    struct item_list list = {0};
    struct buffer items = {.allocator = &HEAP};
    ck_assert(intake_take(intake, &list) && !intake_holds_items(intake));
    item_list_describe(&list, &items);
    ck_assert_str_eq(buffer_string(&items), "a\n b|");
    buffer_free(&items);
    item_list_free(&list);
    intake_close(intake);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, auto_finds_the_events, 0, COUNT_OF(LOGS));
    tcase_add_loop_test(tests, line_ends_patterns_and_limits, 0, COUNT_OF(EDGES));
    tcase_add_loop_test(tests, a_long_line_ends_its_event_or_refuses_a_push, 0, 2);
    tcase_add_test(tests, a_broken_stream_keeps_its_last_event);
    tcase_add_test(tests, only_silence_ends_the_last_event);
}
