/* Files as people have them. */
#include "tests/support/harness/harness.h"

#include <linux/sockios.h>
#include <sys/ioctl.h>

static const char TEXT[] = "café\nnaïve €5\nlast\n";
static const char ITEMS[] = "\"café\",\"naïve €5\",\"last\"";

/* Each is a filter that turns TEXT into another form of the same three items. */
static const struct form {
    const char *filter;
    const char *fields;
    const char *headers; /* NULL if JSON lines can send it too */
} FORMS[] = {
    {"sed 's/$/\\r/'", "", NULL},
    {"sed 'G;G'", "", NULL},
    {"head -c -1", "", NULL},
    {"printf '\\357\\273\\277'; cat", "", NULL},
    {"printf '\\377\\376'; sed 's/$/\\r/' | iconv -f utf-8 -t utf-16le", "", NULL},
    {"printf '\\376\\377'; iconv -f utf-8 -t utf-16be", "", NULL},
    {"iconv -f utf-8 -t utf-16le", ",'charset':'utf-16le'", NULL},
    {"iconv -f utf-8 -t windows-1252", ",'charset':'windows-1252'", NULL},
    {"gzip", "", NULL},
    {"zstd", "", NULL},
    {"iconv -f utf-8 -t latin-9", "", "Content-Type: text/plain; charset=ISO-8859-15\r\n"},
    {"gzip", "", "Content-Encoding: gzip\r\n"},
    {"split -b 7 --filter zstd", "", "Content-Encoding: zstd\r\n"},
    {"split -b 7 --filter gzip", "", "Content-Encoding: gzip\r\n"},
    {"iconv -f utf-8 -t utf-16 | gzip", "", "Content-Encoding: gzip\r\n"},
    {"sed 's/.*/\"&\"\\r/'", "", "Content-Type: application/x-ndjson\r\n"},
};

static struct span filtered(const char *filter) {
    file_write("plain", span_of(TEXT));
    run_ok("{ %s; } <plain >filtered", filter);
    return file_read("filtered");
}

/* On a Unix socket, the sender can tell when its bytes have been read. */
static void send_byte_by_byte(struct client *client, struct span bytes) {
    for (size_t i = 0; i < bytes.length; i++) {
        client_send(client, (struct span){bytes.data + i, 1});
        uint64_t deadline_ms = clock_ms() + PATIENCE_MS;
        for (int unread; ioctl(client->socket, SIOCOUTQ, &unread) == 0 && unread > 0; pause_ms(0))
            REQUIRE(clock_ms() < deadline_ms, "byte %zu was never read", i);
    }
}

static const char *items_of(struct client *client, const char *name) {
    const char *reply = ask(client, "{'op':'sample','name':'%s'}", name);
    EXPECT_OK(ask(client, "{'op':'drop','name':'%s'}", name));
    return answer_in_order(reply);
}

static void expect_form_to_work(const struct riffled *daemon, enum dialect dialect,
                                const struct form *form, struct span file) {
    struct client *reader = client_open(daemon->local, JSON_LINES);
    struct client *client = client_open(daemon->local, dialect);
    client->headers = form->headers ? form->headers : "";
    EXPECT(ask_with(client, file, "{'op':'push','name':'a'%s}", form->fields), "{'count':3}");
    ck_assert_str_eq(items_of(reader, "a"), ITEMS);

    stream_begin(client, "{'op':'stream','name':'a'%s}", form->fields);
    send_byte_by_byte(client, stream_bytes(client, file));
    EXPECT(stream_finish(client), "{'count':3}");
    ck_assert_str_eq(items_of(reader, "a"), ITEMS);
}

START_TEST(each_form_gives_the_same_items_wherever_reads_end) {
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct span file = filtered(FORMS[_i].filter);
    expect_form_to_work(daemon, HTTP, &FORMS[_i], file);
    if (!FORMS[_i].headers)
        expect_form_to_work(daemon, JSON_LINES, &FORMS[_i], file);
}
END_TEST

START_TEST(a_file_that_cannot_be_read_is_refused_with_the_cause) {
    static const struct {
        struct form form;
        const char *cause;
    } REFUSED[] = {
        {{"cat", "", "Content-Encoding: gzip\r\n"}, "gzip"},
        {{"gzip | head -c -4", "", "Content-Encoding: gzip\r\n"}, "truncated"},
        {{"cat", "", "Content-Encoding: br\r\n"}, "Content-Encoding"},
        {{"iconv -f utf-8 -t utf-16 | head -c -1", "", ""}, "UTF-16"},
        {{"cat", ",'charset':'us-ascii'", ""}, "us-ascii"},
        {{"cat", "", "Content-Type: application/json\r\n"}, "JSON"},
        {{"cat", "", "Content-Type: multipart/form-data; boundary=x\r\n"}, "--data-binary"},
    };
    struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, HTTP);
    for (size_t i = 0; i < COUNT_OF(REFUSED); i++) {
        const struct form *form = &REFUSED[i].form;
        client->headers = form->headers;
        EXPECT_ERROR(
            ask_with(client, filtered(form->filter), "{'op':'push','name':'a'%s}", form->fields),
            "bad_request", REFUSED[i].cause);
        client->headers = "";
        EXPECT(ask(client, "{'op':'list'}"), "{'samplers':[]}");
    }
}
END_TEST

START_TEST(odd_bytes_are_kept_exactly) {
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct client *client = client_open(daemon->tcp, _i);
    EXPECT_OK(ask_with(client, BYTES("a line with \0 and \r in it\n"), "{'op':'push','name':'a'}"));
    EXPECT(ask(client, "{'op':'sample','name':'a'}"),
           "{'items':['a line with \\u0000 and \\r in it'],'raw':null,'warning':null}");

    EXPECT_OK(ask_with(client, span_of("caf\xE9\n"), "{'op':'push','name':'b'}"));
    const char *reply = ask(client, "{'op':'sample','name':'b'}");
    EXPECT(reply, "{'items':['caf\uFFFD'],'raw':{'0':'Y2Fm6Q=='}}");
    EXPECT_CONTAINS(answer_text(reply, "warning"), "charset");
    ck_assert_str_eq(
        ask(client_open(daemon->tcp, HTTP), "{'op':'sample','name':'b','output':'lines'}"),
        "caf\xE9\n");
}
END_TEST

START_TEST(a_pretty_printed_body_is_its_items) {
    struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, HTTP);
    client->headers = "Content-Type: application/json\r\n";
    EXPECT(ask_with(client,
                    span_of("\xEF\xBB\xBF[\r\n  {\r\n    \"a\": 3.10\r\n  },\r\n  2\r\n]\r\n"),
                    "{'op':'push','name':'a'}"),
           "{'count':2}");
    EXPECT(ask_with(client, span_of("{\n  \"b\": \"x y\"\n}\n"), "{'op':'push','name':'a'}"),
           "{'count':1}");
    ck_assert_str_eq(items_of(client, "a"), "{\"a\":3.10},2,{\"b\":\"x y\"}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, each_form_gives_the_same_items_wherever_reads_end, 0,
                        COUNT_OF(FORMS));
    tcase_add_test(tests, a_file_that_cannot_be_read_is_refused_with_the_cause);
    add_in_both(tests, odd_bytes_are_kept_exactly);
    tcase_add_test(tests, a_pretty_printed_body_is_its_items);
}
