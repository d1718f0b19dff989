/* Large input, pauses and memory, in both protocols. */
#include "tests/proto/wire/dialogue.h"
#include "tests/support/suite.h"

#define LINE "a line of a log"
#define HTTP_PUSH "POST /v1/samplers/a/push HTTP/1.1\r\n"

enum {
    KIB = 1024,
    MIB = 1024 * 1024,
    LINES = 100000,
    LINE_BYTES = sizeof LINE,
};

static struct buffer said = {.allocator = &HEAP};
static struct buffer heard = {.allocator = &HEAP};

static void free_buffers(void) {
    buffer_free(&said);
    buffer_free(&heard);
}

static struct talked play(struct talking talking) {
    return expect_heard(talking, buffer_span(&said), buffer_string(&heard));
}

static void add_chunks(struct span body, size_t chunk_length) {
    buffer_add_text(&said, "Transfer-Encoding: chunked\r\n\r\n");
    while (body.length > 0) {
        size_t length = min_u64(body.length, chunk_length);
        buffer_add_format(&said, "%zx\r\n", length);
        buffer_add(&said, body.data, length);
        buffer_add_text(&said, "\r\n");
        body = span_after(body, length);
    }
    buffer_add_text(&said, "0\r\n\r\n");
}

static const struct {
    const char *head;
    const char *before_items;
    const char *next;
    const char *after_items;
} LARGE[] = {
    {"{\"op\":\"stream\",\"name\":\"a\"}\n", "stream a [", "", "] (closes)"},
    {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":1600000}\n", "push a [", "{\"op\":\"ping\"}",
     "]\nping"},
    {"PUT /v1/samplers/a/stream HTTP/1.1\r\nContent-Length: 1600000\r\n\r\n", "200 stream a [",
     "GET / HTTP/1.1\r\n\r\n", "]\n200 page"},
};

/* talk() checks that one call consumes what was read into the space. */
START_TEST(a_large_payload_is_read_in_place) {
    buffer_add_text(&said, LARGE[_i].head);
    buffer_repeat(&said, BYTES(LINE "\n"), LINES);
    buffer_add_text(&said, LARGE[_i].next);
    buffer_add_text(&heard, LARGE[_i].before_items);
    buffer_repeat(&heard, BYTES(LINE "|"), LINES);
    buffer_add_text(&heard, LARGE[_i].after_items);
    for (size_t size = 5000; size < MIB / 2; size *= 7) {
        struct cuts cuts = {.first = KIB, .size = size, .direct = true, .flush = size == 5000};
        ck_assert_uint_gt(play((struct talking){.cuts = cuts}).direct_bytes,
                          LINES * LINE_BYTES - 10 * KIB);
    }
}
END_TEST

START_TEST(large_chunks_are_read_in_place) {
    struct buffer body = {.allocator = &HEAP};
    buffer_repeat(&body, BYTES(LINE "\n"), LINES);
    buffer_add_text(&said, "PUT /v1/samplers/a/stream HTTP/1.1\r\n");
    add_chunks(buffer_span(&body), 65524);
    buffer_add_text(&heard, "200 stream a [");
    buffer_repeat(&heard, BYTES(LINE "|"), LINES);
    buffer_add_text(&heard, "]");
    struct talked talked = play((struct talking){.cuts = {.size = 20000, .direct = true}});
    ck_assert_uint_gt(talked.direct_bytes, body.length / 2);
    ck_assert_uint_lt(talked.peak_bytes, MIB);
    buffer_free(&body);
}
END_TEST

START_TEST(a_long_request_line_is_parsed_off_the_loop) {
    for (int i = 0; i < 2; i++) {
        buffer_add_text(&said, "{\"op\":\"push\",\"name\":\"a\",\"items\":[");
        buffer_repeat(&said, BYTES("1234567890,"), LINES);
        buffer_add_text(&said, i == 0 ? "0]}\n" : "0]}");
        buffer_add_text(&heard, "push a [");
        buffer_repeat(&heard, BYTES("1234567890|"), LINES);
        buffer_add_text(&heard, "0|]\n");
    }
    ck_assert_uint_eq(play((struct talking){.cuts.size = 64 * KIB}).events[WIRE_SLOW], 2);
}
END_TEST

START_TEST(a_long_request_line_may_be_blank_or_have_a_payload) {
    buffer_repeat(&said, BYTES("        "), LINES);
    buffer_add_text(&said, "\n{\"op\":\"push\",\"name\":\"a\",\"bytes\":2");
    buffer_repeat(&said, BYTES("        "), LINES);
    buffer_add_text(&said, "}\nx\n{\"op\":\"ping\"}");
    buffer_add_text(&heard, "push a [x|]\nping");
    ck_assert_uint_eq(play((struct talking){.cuts.size = 64 * KIB}).events[WIRE_SLOW], 2);
}
END_TEST

START_TEST(a_gzip_bomb_pauses_however_it_is_chunked) {
    struct buffer plain = {.allocator = &HEAP};
    struct buffer bomb = {.allocator = &HEAP};
    buffer_repeat(&plain, BYTES("\n\n\n\n\n\n\n\n"), MIB / 8);
    for (int i = 0; i < 8; i++)
        buffer_add_gzip(&bomb, buffer_span(&plain));
    buffer_add_text(&said, HTTP_PUSH "Content-Encoding: gzip\r\n");
    add_chunks(buffer_span(&bomb), _i == 0 ? 50 : bomb.length);
    buffer_add_text(&said, "GET / HTTP/1.1\r\n\r\n");
    buffer_add_text(&heard, "413 too_large: *max_batch*\n200 page");
    struct talked talked = play((struct talking){.limits.max_batch = 4 * MIB});
    ck_assert_uint_ge(talked.events[WIRE_PAUSE], 8);
    ck_assert_uint_lt(talked.peak_bytes, 5 * MIB);
    buffer_free(&plain);
    buffer_free(&bomb);
}
END_TEST

START_TEST(a_claimed_length_reserves_nothing) {
    static const char *const CLAIMS[] = {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":1e9}\nsome\n",
                                         HTTP_PUSH "Content-Length: 1000000000\r\n\r\nsome\n",
                                         HTTP_PUSH
                                         "Transfer-Encoding: chunked\r\n\r\nfffffff\r\nsome"};
    struct talking talking = {.cuts = {.size = 1, .direct = true}, .ending = ENDING_NONE};
    struct talked talked = expect_heard(talking, span_of(CLAIMS[_i]), "");
    ck_assert_uint_lt(talked.peak_bytes, 8 * KIB);
}
END_TEST

START_TEST(a_half_sent_request_can_be_told_from_silence) {
    static const struct turn WHOLE[] = {
        {"{\"op\":\"push\",\"name\":\"a\",\"bytes\":2}\nx\n", "push a [x|]"},
        {HTTP_PUSH "Transfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n\r\n", "200 push a [x|]"},
    };
    struct span input = span_of(WHOLE[_i].said);
    struct talking talking = {.ending = ENDING_NONE};
    ck_assert(!expect_heard(talking, input, WHOLE[_i].heard).mid_request);
    while (--input.length > 0)
        ck_assert(expect_heard(talking, input, "").mid_request);
    ck_assert(!expect_heard(talking, input, "").mid_request);
}
END_TEST

START_TEST(a_skipped_line_is_counted_while_the_stream_goes_on) {
    struct request_limits limits = limits_or_defaults((struct request_limits){.max_item = 4});
    struct span input = span_of("{\"op\":\"stream\",\"name\":\"a\"}\ntoo long");
    struct request request;
    struct wire wire;
    request_init(&request, &HEAP);
    wire_init(&wire, &limits, &HEAP);
    ck_assert_int_eq(wire_read(&wire, &input, &request), WIRE_HEAD);
    ck_assert_int_eq(wire_read(&wire, &input, &request), WIRE_MORE);
    ck_assert_uint_eq(request.too_long, 1);
    wire_free(&wire);
    request_free(&request);
}
END_TEST

/* Whichever allocation fails, any request that is not refused must be heard as it is here. */
static const struct turn FRAGILE[] = {
    {"{\"op\":\"push\",\"name\":\"\\u0061\",\"id\":1,\"items\":[1,2]}\n"
     "{\"op\":\"push\",\"name\":\"a\",\"charset\":\"latin1\",\"\\u0062ytes\":4}\nx\ny\n"
     "{\"op\":\"stream\",\"name\":\"a\"}\nz",
     "push a id=1 [1|2|]\npush a [x|y|]\nstream a [z|] (closes)\n"},
    {HTTP_PUSH "Host: h\r\nContent-Type: application/json\r\nContent-Length: 5\r\n\r\n[1,2]"
               "PUT /v1/samplers/a?id=1 HTTP/1.1\r\nContent-Length: 2\r\n\r\n{}",
     "200 push a [1|2|]\n200 create a id=\"1\"\n"},
};

static void expect_one_lack_of_memory(char *transcript, const char *usual) {
    size_t refusals = 0;
    for (char *line = NULL; (line = strsep(&transcript, "\n")) && *line;) {
        if (strstr(line, "no_memory"))
            refusals++;
        else
            ck_assert_msg(strstr(usual, line), "heard %s", line);
    }
    ck_assert_uint_le(refusals, 1);
}

START_TEST(lack_of_memory_refuses_one_request_and_garbles_none) {
    struct span input = span_of(FRAGILE[_i].said);
    for (size_t size = 0; size < 8; size += 7) {
        struct talking talking = {.cuts.size = size};
        size_t allocations = expect_heard(talking, input, FRAGILE[_i].heard).allocations;
        for (talking.fail_at = 1; talking.fail_at <= allocations; talking.fail_at++) {
            struct buffer transcript = talk(talking, input).transcript;
            const char *text = buffer_string(&transcript);
            ck_assert(strstr(text, "no_memory") || strcmp(text, FRAGILE[_i].heard) == 0);
            expect_one_lack_of_memory(transcript.data, FRAGILE[_i].heard);
            buffer_free(&transcript);
        }
    }
}
END_TEST

START_TEST(a_stream_is_warned_once_before_any_item_ends) {
    buffer_add_text(&said, "{\"op\":\"stream\",\"name\":\"a\"}\n");
    buffer_repeat(&said, BYTES("9 <13>hello"), 100);
    for (size_t size = 0; size < 3; size++) {
        struct talked talked =
            talk((struct talking){.cuts.size = size, .ending = ENDING_NONE}, buffer_span(&said));
        ck_assert_uint_eq(talked.events[WIRE_WARNING], 1);
        ck_assert_uint_eq(talked.events[WIRE_BATCH], 0);
        buffer_free(&talked.transcript);
    }
}
END_TEST

START_TEST(a_bad_multiline_is_refused_before_the_body_is_asked_for) {
    buffer_add_text(&said, "POST /v1/samplers/a/push?multiline=( HTTP/1.1\r\n"
                           "Expect: 100-continue\r\nContent-Length: 2\r\n\r\n");
    buffer_add_text(&heard, "400 bad_request (closes): multiline is not a valid regular *");
    ck_assert_uint_eq(play((struct talking){0}).events[WIRE_HEAD], 0);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, free_buffers);
    tcase_add_loop_test(tests, a_large_payload_is_read_in_place, 0, COUNT_OF(LARGE));
    tcase_add_test(tests, a_stream_is_warned_once_before_any_item_ends);
    tcase_add_test(tests, a_bad_multiline_is_refused_before_the_body_is_asked_for);
    tcase_add_test(tests, large_chunks_are_read_in_place);
    tcase_add_test(tests, a_long_request_line_is_parsed_off_the_loop);
    tcase_add_test(tests, a_long_request_line_may_be_blank_or_have_a_payload);
    tcase_add_loop_test(tests, a_gzip_bomb_pauses_however_it_is_chunked, 0, 2);
    tcase_add_loop_test(tests, a_claimed_length_reserves_nothing, 0, 3);
    tcase_add_loop_test(tests, a_half_sent_request_can_be_told_from_silence, 0, 2);
    tcase_add_test(tests, a_skipped_line_is_counted_while_the_stream_goes_on);
    tcase_add_loop_test(tests, lack_of_memory_refuses_one_request_and_garbles_none, 0,
                        COUNT_OF(FRAGILE));
}
