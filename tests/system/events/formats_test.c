/* Each kind of file gives its items with the right setting, and a warning without it. */
#include "tests/support/harness/harness.h"

static const struct file {
    struct span content;
    const char *fields;
    const char *items;
    const char *warning;
} FILES[] = {
    {BYTES_INIT(
         "8:00 ERROR lost\r\nio.GoneException: x\r\n\tat a.B.c(B.java:7)\r\n8:01 INFO up\r\n"),
     "'multiline':'auto'",
     "'8:00 ERROR lost\\nio.GoneException: x\\n\\tat a.B.c(B.java:7)','8:01 INFO up'",
     "multiline=auto"},
    {BYTES_INIT("#1\nmain.f()\n\t/f.go:2\n#2\n"), "'multiline':'^#'",
     "'#1\\nmain.f()\\n\\t/f.go:2','#2'", "multiline=auto"},
    {BYTES_INIT("town,note,people\nBern,\"a,\nb\",134000\nChur,,38000\n"), "'format':'csv'",
     "'Bern,\\'a,\\nb\\',134000','Chur,,38000'", "format=csv"},
    {BYTES_INIT("a\t\t1\nb\tx y\t2\nc\t\t3\n"), "'format':'tsv','columns':'id,note,count'",
     "'a\\t\\t1','b\\tx y\\t2','c\\t\\t3'", "format=tsv"},
    {BYTES_INIT("2027-01-05T08:00:00Z stdout P sta\n2027-01-05T08:00:00Z stderr F oh\n"
                "2027-01-05T08:00:00Z stdout F rted\n"),
     "'format':'container'", "'oh','started'", "format=container"},
    {BYTES_INIT("{\"log\":\"up\\n\",\"stream\":\"stdout\",\"time\":\"2027-01-05T08:00:00Z\"}\n"),
     "'format':'container'", "'up'", "format=container"},
    {BYTES_INIT("7 <13>a\nb5 <13>c"), "'format':'syslog'", "'<13>a\\nb','<13>c'", "format=syslog"},
    {BYTES_INIT("<13>a\0<13>b\0"), "'format':'syslog'", "'<13>a','<13>b'", "format=syslog"},
    {BYTES_INIT("{\"n\":1}{\"n\":2}"), "'format':'json'", "{'n':1},{'n':2}", "format=json"},
    {BYTES_INIT("{\n \"n\": 1\n}\n{\n \"n\": 2\n}\n"), "'format':'json'", "{'n':1},{'n':2}",
     "format=json"},
};

static void expect_items(struct client *client, const char *items) {
    ck_assert_str_eq(answer_in_order(ask(client, "{'op':'sample','name':'a'}")),
                     text_requote(text("%s", items)));
    EXPECT_OK(ask(client, "{'op':'drop','name':'a'}"));
}

START_TEST(the_setting_gives_whole_items) {
    struct riffled *daemon = riffled_start(NO_FLAGS);
    struct client *client = client_open(daemon->tcp, _i);
    for (const struct file *file = FILES; file < FILES + COUNT_OF(FILES); file++) {
        file_write("plain", file->content);
        run_ok("zstd -qf plain -o packed");
        EXPECT(ask_with(client, file_read("packed"), "{'op':'push','name':'a',%s}", file->fields),
               "{'warning':null}");
        expect_items(client, file->items);
        if (strstr(file->fields, "'json'"))
            continue;
        struct client *producer = client_open(daemon->tcp, _i);
        stream_begin(producer, "{'op':'stream','name':'a',%s}", file->fields);
        stream_send(producer, file->content);
        EXPECT(stream_finish(producer), "{'too_long':0,'warning':null}");
        expect_items(client, file->items);
    }
}
END_TEST

START_TEST(without_it_the_reply_names_it) {
    struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, _i);
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        const char *reply = ask_with(client, FILES[i].content, "{'op':'push','name':'a%zu'}", i);
        EXPECT_CONTAINS(answer_text(reply, "warning"), FILES[i].warning);
    }
}
END_TEST

START_TEST(bad_input_changes_nothing) {
    static const char *const REFUSED[][2] = {
        {"'multiline':'(a'", "multiline is not a valid"},
        {"'multiline':'auto','format':'csv'", "\"multiline\" goes only with"},
        {"'columns':'a,b'", "\"columns\" goes only with"},
        {"'columns':',','format':'csv'", "no names"},
        {"'format':'csv'", "quote in row 3"},
    };
    struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, _i);
    for (size_t i = 0; i < COUNT_OF(REFUSED); i++) {
        EXPECT_ERROR(ask_with(client, span_of("a,b\n1,2\n3,\"4\n"), "{'op':'push','name':'a',%s}",
                              REFUSED[i][0]),
                     "bad_request", REFUSED[i][1]);
        EXPECT(ask(client, "{'op':'list'}"), "{'samplers':[]}");
    }
}
END_TEST

START_TEST(a_samplers_multiline_is_only_a_default) {
    struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, _i);
    struct span lines = span_of("a\n b\n c\n");
    EXPECT_OK(ask(client, "{'op':'create','name':'a','multiline':'auto'}"));
    EXPECT(ask_with(client, lines, "{'op':'push','name':'a'}"), "{'count':1}");
    EXPECT(ask_with(client, lines, "{'op':'push','name':'a','multiline':'off'}"), "{'count':3}");
    EXPECT(ask_with(client, lines, "{'op':'push','name':'a','format':'csv'}"), "{'count':2}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, the_setting_gives_whole_items);
    add_in_both(tests, without_it_the_reply_names_it);
    add_in_both(tests, bad_input_changes_nothing);
    add_in_both(tests, a_samplers_multiline_is_only_a_default);
}
