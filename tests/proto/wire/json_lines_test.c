#include "tests/proto/wire/dialogue.h"
#include "tests/support/suite.h"

/* Data that would do harm if it were read as a request. It has 25 bytes. */
#define TRAP "{\"op\":\"drop\",\"name\":\"x\"}\n"

static const struct dialogue REQUESTS[] = {
    {.turns =
         {
             {"{\"op\":\"ping\"}\n", "ping"},
             {"{\"op\":\"help\"}\n", "help"},
             {"{\"op\":\"create\",\"name\":\"logs\",\"size\":10}\n", "create logs"},
             {"{\"op\":\"sample\",\"name\":\"logs\",\"q\":2}\n", "sample logs"},
             {"{\"name\":\"logs\",\"op\":\"info\"}\n", "info logs"},
             {"{\"op\":\"list\"}\n", "list"},
             {"{\"op\":\"save\"}\n", "save"},
             {"{\"op\":\"auth\",\"token\":\"t\"}\n", "auth"},
             {TRAP, "drop x"},
         }},
    {.turns =
         {
             {"\xef\xbb\xbf{\"op\":\"ping\"}\r\n", "ping"},
             {"\n\r\n \t\n", NULL},
             {"  { \"op\" : \"p\\u0069ng\" }  \n", "ping"},
         }},
    {.turns =
         {
             {"{\"op\":\"ping\",\"id\":9007199254740993}\n", "ping id=9007199254740993"},
             {"{\"id\":{ \"a\" : [null] },\"op\":\"ping\"}\n", "ping id={\"a\":[null]}"},
             {"{\"op\":\"nope\",\"id\":\"x\"}\n", "bad_request id=\"x\": \"op\" must be*\"nope\""},
         }},
    {.turns =
         {
             {"{\"op\":\"push\",\"name\":\"a\",\"items\":[\"a\",{\"id\":9007199254740993},3.10]}\n",
              "push a [\"a\"|{\"id\":9007199254740993}|3.10|]"},
             {"{\"op\":\"push\",\"name\":\"a\",\"items\":[]}\n", "push a"},
             {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":12}\nfirst\nother\n",
              "push a [first|other|]"},
             {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":4}\r\nx\r\ny", "push a [x|y|]"},
             {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":0}\n", "push a"},
             {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":25,\"format\":\"jsonl\"}\n" TRAP,
              "push a [{\"op\":\"drop\",\"name\":\"x\"}|]"},
         }},
    {.turns =
         {
             {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":4,\"format\":\"records\",\"record_size\":"
              "2}\nab\rd",
              "push a [ab|\rd|]"},
             {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":1,\"charset\":\"latin1\"}\n\xe9",
              "push a [\xc3\xa9|]"},
             {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":3}\na\rb",
              "push a [a\rb|] warning=*CR but no LF*"},
         }},
    {.turns =
         {
             {"{\"op\":\"stream\",\"name\":\"a\"}\n", NULL},
             {"one\r\n\n" TRAP "last",
              "stream a [one|{\"op\":\"drop\",\"name\":\"x\"}|last|] (closes)"},
         }},
    {.turns = {{"{\"op\":\"stream\",\"name\":\"a\"}", "stream a (closes)"}}},
};

static const struct dialogue MISTAKES[] = {
    {.turns =
         {
             {"hello\n", "bad_request: *try {\"op\":\"help\"}"},
             {"GE\n", "bad_request: *try {\"op\":\"help\"}"},
             {"[1]\n", "bad_request: send one JSON object a line*"},
             {"{}\n", "bad_request: a request needs \"op\"*"},
             {"{\"op\":\"ping\"\n", "bad_request: *JSON*"},
             {"{\"op\":\"ping\"}{\"op\":\"ping\"}\n", "bad_request: *JSON*"},
             {"{\"op\":\"info\",\"name\":\"\xff\"}\n", "bad_request: *UTF-8*"},
             {"{\"op\":\"info\",\"name\":\"upstream.bytes_in\",}\n", "bad_request: *JSON*"},
         }},
    {.turns =
         {
             {"{\"op\":\"ping\",\"colour\":1}\n", "bad_request: unknown field \"colour\"*"},
             {"{\"op\":\"info\",\"name\":\"a\",\"name\":\"b\"}\n",
              "bad_request: *\"name\" is given twice"},
             {"{\"op\":\"push\",\"name\":\"a\"}\n", "bad_request: push needs \"items\"*"},
             {"{\"op\":\"push\",\"name\":\"a\",\"items\":[1,01]}\n", "bad_request: *JSON*"},
             {"{\"op\":\"health\"}\n", "bad_request: \"op\" must be*"},
         }},
    {.turns = {{"\x16\x03\x01\x02", "bad_request (closes): this is TLS*"}}},
    {.turns = {{"PRI * HTTP/2.0\r\n", "bad_request (closes): this is HTTP/2*"}}},
    {.turns = {{"\xff\xfe{", "bad_request (closes): *this is UTF-16"}}},
};

/* The refusal comes before the payload, which is then skipped. */
static const struct turn REFUSED_HEADS[] = {
    {"{\"op\":\"push\",\"name\":\"locked\",\"bytes\":25}\n", "forbidden: it is locked"},
    {"{\"op\":\"push\",\"name\":\".a\",\"bytes\":25}\n", "bad_request: \"name\" must be*"},
    {"{\"op\":\"push\",\"bytes\":25}\n", "bad_request: push needs \"name\"*"},
    {"{\"op\":\"psuh\",\"name\":\"a\",\"bytes\":25}\n", "bad_request: \"op\" must be*"},
    {"{\"op\":\"ping\",\"bytes\":25}\n", "bad_request: ping has no field \"bytes\"*"},
    {"{\"bytes\":25}\n", "bad_request: a request needs \"op\"*"},
    {"{\"op\":\"push\",\"x\":[{}],\"name\":\"a\",\"bytes\":2.5e1}\n",
     "bad_request: unknown field \"x\"*"},
    {"{\"op\":\"push\",\"name\":\"a\",\"items\":[1],\"bytes\":25}\n",
     "bad_request: *do not go together*"},
    {"{\"op\":\"push\",\"name\":\"a\",\"format\":\"xml\",\"bytes\":25}\n",
     "bad_request: \"format\" must be*"},
    {"{\"op\":\"push\",\"name\":\"a\",\"charset\":\"x\",\"bytes\":25}\n",
     "bad_request: unknown charset*"},
    {"{\"op\":\"push\",\"name\":\"a\",\"charset\":\"utf8\\u0000\",\"bytes\":25}\n",
     "bad_request: *NUL*"},
    {"{\"op\":\"push\",\"name\":\"a\",\"format\":\"records\",\"record_size\":4294967297,\"bytes\":"
     "25}\n",
     "too_large: record_size is over max_item*"},
};

/* Nothing says where the data after these ends. */
static const char *const LOST_HEADS[] = {
    "{\"op\":\"push\",\"name\":\"a\",\"bytes\":\"25\"}\n",
    "{\"op\":\"push\",\"name\":\"a\",\"bytes\":-25}\n",
    "{\"op\":\"push\",\"name\":\"a\",\"bytes\":2.5}\n",
    "{\"op\":\"push\",\"name\":\"a\",\"bytes\":1e20}\n",
    "{\"op\":\"push\",\"name\":\"a\",\"bytes\":0,\"bytes\":25}\n",
    "{\"op\":\"push\",\"name\":\"a\",\"bytes\":25\n",
    "{\"op\":\"push\",\"name\":\"a\",\"\\u0062ytes\":25,}\n",
    "{\"op\":\"push\",\"name\":a,\"bytes\":25}\n",
    "{'op':'push','name':'a','bytes':25}\n",
    "{\"op\":\"stream\"}\n",
    "{\"op\":\"stream\",\"name\":\"a\",\"format\":\"json\"}\n",
    "{\"op\":\"ping\",\"op\":\"stream\"}\n",
    "{\"op\":\"\\u0073tream\",}\n",
    "{op:stream,name:a}\n",
};

static const struct dialogue LIMITS[] = {
    {.talking.limits.max_item = 4,
     .turns =
         {
             {"{\"op\":\"push\",\"name\":\"a\",\"items\":[1234]}\n", "push a [1234|]"},
             {"{\"op\":\"push\",\"name\":\"a\",\"items\":[1,12345],\"id\":7}\n",
              "too_large id=7: *max_item (4 *"},
             {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":34}\nok\n12345\n",
              "too_large: *max_item (4 *"},
             {TRAP, NULL},
             {"{\"op\":\"stream\",\"name\":\"a\"}\n1234\n12345\nok\n123456",
              "stream a [1234|ok|] too_long=2 (closes)"},
         }},
    {.talking.limits.max_batch = 24,
     .turns =
         {
             {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":25}\n", "too_large: *max_batch (24 *"},
             {TRAP, NULL},
             {"{\"op\":\"push\",\"name\":\"a\",\"items\":[1234567890123,123456789012]}\n",
              "too_large: *max_batch (24*"},
             {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":24}\n123456789012345678901234",
              "push a [1*4|]"},
         }},
    {.talking.limits.max_request = 13,
     .turns =
         {
             {"{\"op\":\"ping\"}\n", "ping"},
             {"{\"op\":\"ping\"} ", "too_large (closes): *max_request (13 *"},
             {"\n" TRAP, NULL},
         }},
    {.talking.limits.max_depth = 3,
     .turns =
         {
             {"{\"op\":\"push\",\"name\":\"a\",\"items\":[[1]]}\n", "push a [[1]|]"},
             {"{\"op\":\"push\",\"name\":\"a\",\"items\":[[[1]]]}\n", "too_large: *max_depth*"},
         }},
};

static const struct dialogue ENDINGS[] = {
    {.turns = {{"{\"op\":\"push\",\"name\":\"a\",\"bytes\":9}\none\n",
                "bad_request (closes): the input ended 5 short of the 9 *"}}},
    {.talking.ending = ENDING_RESET,
     .turns = {{"{\"op\":\"push\",\"name\":\"a\",\"bytes\":9}\none\n",
                "io_error (closes): reset"}}},
    {.talking.ending = ENDING_RESET,
     .turns = {{"{\"op\":\"stream\",\"name\":\"a\"}\none\nhal",
                "io_error [one|] (closes): reset"}}},
    {.talking.ending = ENDING_RESET,
     .turns = {{"{\"op\":\"drop\",\"name\":\"a\"}", "io_error (closes): reset"}}},
    {.turns = {{"{\"op\":\"stream\",\"name\":\"locked\"}\n", "forbidden (closes): *"},
               {TRAP, NULL}}},
    {.turns = {{"{\"op\":\"stream\",\"name\":\"a\",\"format\":\"records\",\"record_size\":2}\nabc",
                "bad_request [ab|] (closes): *not a multiple of record_size*"}}},
    {.turns = {{"{\"op\":\"stream\",\"name\":\"a\",\"charset\":\"ascii\"}\nok\n\xff\n",
                "bad_request [ok|] (closes): *not valid ascii*"},
               {TRAP, NULL}}},
};

START_TEST(requests_are_heard) {
    expect_dialogue(&REQUESTS[_i]);
}
END_TEST

START_TEST(mistakes_are_explained) {
    expect_dialogue(&MISTAKES[_i]);
}
END_TEST

START_TEST(the_payload_of_a_refused_push_is_skipped) {
    expect_dialogue(&(struct dialogue){.turns = {REFUSED_HEADS[_i], {TRAP, NULL}}});
}
END_TEST

START_TEST(lost_framing_ends_the_connection) {
    expect_dialogue(
        &(struct dialogue){.turns = {{LOST_HEADS[_i], "bad_request (closes): *"}, {TRAP, NULL}}});
}
END_TEST

START_TEST(limits_are_exact_and_named) {
    expect_dialogue(&LIMITS[_i]);
}
END_TEST

START_TEST(only_whole_input_counts) {
    expect_dialogue(&ENDINGS[_i]);
}
END_TEST

START_TEST(the_end_of_input_ends_a_last_request) {
    static const struct turn LAST[] = {
        {"", ""},
        {"{\"op\":\"ping\"}", "ping"},
        {"{\"op\":\"ping\"}\n \r", "ping"},
        {"GET", "bad_request: *{\"op\":\"help\"}"},
        {"{\"op\":\"push\",\"name\":\"locked\",\"bytes\":9}\none", "forbidden: *"},
    };
    for (size_t i = 0; i < COUNT_OF(LAST); i++)
        for (size_t j = 0; j < cuts_count(strlen(LAST[i].said)); j++)
            expect_heard((struct talking){.cuts = cuts_nth(j)}, span_of(LAST[i].said),
                         LAST[i].heard);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, requests_are_heard, 0, COUNT_OF(REQUESTS));
    tcase_add_loop_test(tests, mistakes_are_explained, 0, COUNT_OF(MISTAKES));
    tcase_add_loop_test(tests, the_payload_of_a_refused_push_is_skipped, 0,
                        COUNT_OF(REFUSED_HEADS));
    tcase_add_loop_test(tests, lost_framing_ends_the_connection, 0, COUNT_OF(LOST_HEADS));
    tcase_add_loop_test(tests, limits_are_exact_and_named, 0, COUNT_OF(LIMITS));
    tcase_add_loop_test(tests, only_whole_input_counts, 0, COUNT_OF(ENDINGS));
    tcase_add_test(tests, the_end_of_input_ends_a_last_request);
}
