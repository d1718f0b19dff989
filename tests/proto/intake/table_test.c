/* CSV, TSV and the names of columns. */
#include "proto/intake/columns.h"
#include "proto/item.h"
#include "tests/proto/intake/expect.h"
#include "tests/support/suite.h"

#define BOM "\xef\xbb\xbf"
#define TWENTY "twenty bytes of text"

static const struct example TABLES[] = {
    {GIVES("", ""), .header = ""},
    {GIVES("a,b", ""), .header = "a,b"},
    {GIVES("a,b\r\n1,\"x\r\n\r\n\"\"y,\"\r\n\r\n,\n5\" disk,2",
           "1,\"x\r\n\r\n\"\"y,\"|,|5\" disk,2|")},
    {GIVES("\"a\"; b ;\"c,\"\"\"\n1,5;\"x\n\";3\n", "1,5;\"x\n\";3|"), .header = "a,b,\"c,\"\"\""},
    {GIVES(BOM "sep=;\r\na,b\r\n1,2\r\n", "1,2|"), .header = "\"a,b\""},
    {GIVES(",a\n0,1\n", "0,1|"), .header = ",a"},
    {GIVES("x,y\n1,2\n" BOM "sep=,\n" BOM "\"x\", y\nx,yz\nx,\n", "1,2|x,yz|x,|")},
    {GIVES("1,2\na,b\n", "1,2|"), .columns = "a,b", .header = ""},
    {GIVES("1,5;2,5\na;b\n", "1,5;2,5|"), .columns = "a,b"},
    {GIVES("a\tb c\nx \"y\t\"z\n\"\n\t\n", "x \"y\t\"z\n\"|\t|"), .config.format = PAYLOAD_TSV,
     .header = "a,b c"},

    {GIVES("Report\na,b\n1,2\n", "a,b|1,2|"), .warning = "title"},
    {GIVES("a,b\n1,2,3\n", "1,2,3|"), .warning = "more or fewer cells"},
    {GIVES("GET,200\nPUT,500\n", "PUT,500|"), .warning = "`columns`"},
    {GIVES("2027-01-05T08:00:00Z,up\n", ""), .warning = "`columns`"},
    {GIVES("p99,ipv4,2xx\n", "")},
    {GIVES("a\tb\n", ""), .warning = "format=tsv"},
    {GIVES("a,b\n", ""), .config.format = PAYLOAD_TSV, .warning = "format=csv"},
    {GIVES("a,b\n1,\"x\n2,\"y\"\n", "1,\"x\n2,\"y\"|"), .warning = "not to be closed"},

    {GIVES("a,b\n1,2\n3,\"x\n4,5\n", "1,2|"), REFUSED("a quote in row 3 is not closed")},
    {GIVES(",,\n1,2,3\n", ""), REFUSED("the header has no names")},
    {GIVES("a\0,\0b\0\n", ""), REFUSED("charset")},
    {GIVES(TWENTY TWENTY "\n1\n", ""), .config.max_item = 5, TOO_LARGE("the header")},
};

START_TEST(a_table_gives_its_rows) {
    struct example example = TABLES[_i];
    if (example.config.format != PAYLOAD_TSV)
        example.config.format = PAYLOAD_CSV;
    expect_pushed_and_streamed(example);
}
END_TEST

START_TEST(a_rows_tag_names_its_separator) {
    static const struct {
        enum payload_format format;
        const char *text;
        enum item_format tag;
    } CASES[] = {{PAYLOAD_CSV, "a,\"b;c;d\"\n1,2", ITEM_CSV},
                 {PAYLOAD_CSV, "a;b\n1,5;2,5", ITEM_CSV_SEMICOLON},
                 {PAYLOAD_TSV, "a\tb\n1\t2", ITEM_TSV}};
    struct poured poured =
        pour((struct pouring){.config.format = CASES[_i].format}, span_of(CASES[_i].text));
    ck_assert_uint_eq(poured.tag, CASES[_i].tag);
    buffer_free(&poured.items);
}
END_TEST

START_TEST(a_long_row_is_skipped_whole_or_refuses_a_push) {
    struct span payload = BYTES("a\n\"1\n" TWENTY "\n" TWENTY "\"\n2\n" TWENTY "\n3\n");
    struct intake_config config = {PAYLOAD_CSV, .max_item = 5};
    expect_example((struct example){payload, .config = config, TOO_LARGE("quote in row 2")});
    config.streaming = true;
    expect_example((struct example){payload, BYTES("2|3|"), config, .too_long = 2,
                                    .warning = "not to be closed"});
}
END_TEST

START_TEST(a_quote_that_never_closes_ends_a_stream) {
    struct buffer text = {.allocator = &HEAP};
    buffer_add_text(&text, "a\n1\n\"");
    buffer_repeat(&text, BYTES(TWENTY "\n"), 500000);
    expect_with_cuts((struct example){buffer_span(&text),
                                      BYTES("1|"),
                                      {PAYLOAD_CSV, .streaming = true},
                                      .too_long = 1,
                                      .reset = true,
                                      TOO_LARGE("quote in row 3")},
                     (struct cuts){.size = 60000});
    buffer_free(&text);
}
END_TEST

static const struct {
    const char *given;
    const char *row; /* or NULL, and then a part of the message */
    const char *message;
} NAMES[] = {
    {"a, b ,\"c\"", "a,b,c", NULL},
    {"\"a,b\",5\" disk,", "\"a,b\",\"5\"\" disk\",", NULL},
    {"[\"a\", \"b,c\", \"\\u00e9\\n\"]", "a,\"b,c\",\"\xc3\xa9\n\"", NULL},
    {"", NULL, "no names"},
    {" , ", NULL, "no names"},
    {"[]", NULL, "no names"},
    {"[\"a\",1]", NULL, "list of strings"},
    {"[\"\\u0000\"]", NULL, "NUL"},
    {"a,\"b", NULL, "quote"},
    {"a\nb", NULL, "one line"},
};

START_TEST(equal_names_give_equal_text) {
    struct buffer row = {.allocator = &HEAP};
    struct error error = {0};
    const char *given = NAMES[_i].given;
    ck_assert(columns_read(&row, span_of(given), given[0] == '[', &error) == !NAMES[_i].message);
    if (NAMES[_i].row)
        ck_assert_str_eq(buffer_string(&row), NAMES[_i].row);
    else
        ck_assert_ptr_nonnull(strstr(error.message, NAMES[_i].message));
    buffer_free(&row);
}
END_TEST

START_TEST(names_are_limited) {
    struct buffer given = {.allocator = &HEAP};
    struct buffer row = {.allocator = &HEAP};
    struct error error = {0};
    buffer_repeat(&given, BYTES("a,"), COLUMNS_MAX_LENGTH / 2);
    ck_assert(columns_read(&row, buffer_span(&given), false, &error));
    buffer_add_text(&given, ",");
    row.length = 0;
    ck_assert(!columns_read(&row, buffer_span(&given), false, &error));
    ck_assert_int_eq(error.code, ERROR_TOO_LARGE);
    buffer_free(&given);
    buffer_free(&row);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_table_gives_its_rows, 0, COUNT_OF(TABLES));
    tcase_add_loop_test(tests, a_rows_tag_names_its_separator, 0, 3);
    tcase_add_test(tests, a_long_row_is_skipped_whole_or_refuses_a_push);
    tcase_add_test(tests, a_quote_that_never_closes_ends_a_stream);
    tcase_add_loop_test(tests, equal_names_give_equal_text, 0, COUNT_OF(NAMES));
    tcase_add_test(tests, names_are_limited);
}
