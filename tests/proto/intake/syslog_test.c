/* The framings of syslog on a stream. */
#include "tests/proto/intake/expect.h"
#include "tests/support/suite.h"

#define TWENTY "twenty bytes of text"

static const struct example FRAMES[] = {
    {GIVES("", "")},
    {GIVES("<13>one\n<13>two\r\n\n<13>last", "<13>one|<13>two|<13>last|")},
    {GIVES("7 <13>one11 <13>two\nmid8 <13>end\n", "<13>one|<13>two\nmid|<13>end|")},
    {GIVES("7 <13>one\n7 <13>two\r\n", "<13>one|<13>two|")},
    {GIVES("<13>one\0<13>two\n<b>lines\0<13>end\n\0", "<13>one|<13>two\n<b>lines|<13>end|")},
    {GIVES("<1>a\n4 <1>b<1>c\0<1>d\n<1>e\0<1>f\n4 <1>g", "<1>a|<1>b|<1>c|<1>d|<1>e|<1>f|<1>g|")},

    /* Whole messages wait for nothing, and a broken connection adds no half of one. */
    {GIVES("<13>one\n<13>tw", "<13>one|"), .reset = true},
    {GIVES("<13>one\0", "<13>one|"), .reset = true},
    {GIVES("7 <13>one", "<13>one|"), .reset = true},
    {GIVES("7 <13>one7 <13>t", "<13>one|"), .reset = true},
    {GIVES("<13>one\0<13>two\n", "<13>one|<13>two|"), .reset = true},

    /* Malformed input. */
    {GIVES("404 <html>\n12\n07 <1>x\n<13>ok\n", "404 <html>|12|07 <1>x|<13>ok|")},
    {GIVES("99999999999 <1>a\n<13>ok\n", "99999999999 <1>a|<13>ok|")},
    {GIVES("6 <13>short7 <13>two", "<13>sh|ort|<13>two|")},
    {GIVES("50 <13>cut off", "<13>cut off|")},
    {GIVES("<13>has 5 <1>ab\nplain 5 <1>ab\n", "<13>has 5 <1>ab|plain 5 <1>ab|")},
    {GIVES("<13>a\0b\n<13>c\n", "<13>a|b|<13>c|"), .reset = true},

    /* Too long: just so, and by more than is ever held. */
    {GIVES("5 <1>ab6 <1>abc5 <1>cd", "<1>ab|<1>cd|"), .config.max_item = 5, .too_long = 1},
    {GIVES("64 <1>" TWENTY "\n" TWENTY TWENTY "4 <1>a", "<1>a|"), .config.max_item = 5,
     .too_long = 1},
    {GIVES("<1>" TWENTY TWENTY TWENTY "\0<1>a\0", "<1>a|"), .config.max_item = 5, .too_long = 1},
};

START_TEST(a_stream_gives_its_messages) {
    struct example example = FRAMES[_i];
    example.config.format = PAYLOAD_SYSLOG;
    example.config.streaming = true;
    expect_example(example);
}
END_TEST

START_TEST(a_push_with_a_long_message_is_refused) {
    expect_example((struct example){GIVES("4 <1>a6 <1>abc", ""),
                                    .config = {PAYLOAD_SYSLOG, .max_item = 5},
                                    TOO_LARGE("the message that starts with \"<1>abc\"")});
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_stream_gives_its_messages, 0, COUNT_OF(FRAMES));
    tcase_add_test(tests, a_push_with_a_long_message_is_refused);
}
