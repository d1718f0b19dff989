/* `fields` lists the names that items have, on one daemon and through a fleet. */
#include "tests/system/fields/venue.h"

static const char MIXED_LOG[] =
    "{'ts':1741000000,'level':'warn','job':{'size':1741000000},'ok':true,'took':'-'}\n"
    "{'ts':1741000001,'level':'info','job':{'size':7},'ok':false,'took':'3ms'}\n"
    "level=info seen=2025-03-01T10:00:00Z took=- ok=true\n"
    "level=info took=- ok=unknown\n";

static const char *list(struct venue venue, const char *members) {
    return ask(venue.asker, "{'op':'fields','name':'a'%s%s}", members, venue.scope);
}

static const char *field_of(const char *reply, const char *name) {
    EXPECT_OK(reply);
    struct values fields = answer_values(reply, "fields");
    for (size_t i = 0; i < fields.count; i++)
        if (text_equals(answer_text(fields.at[i], "name"), name))
            return text("{\"ok\":true,%s", fields.at[i] + 1);
    return NULL;
}

START_TEST(each_name_has_a_share_a_type_and_an_example) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "", MIXED_LOG);
    const char *reply = list(venue, "");
    EXPECT(reply, "{'fields/0/share':1,'omitted':null,'hint':null}");
    EXPECT(field_of(reply, "took"), "{'share':1,'type':'number','unit':'seconds','example':'3ms'}");
    EXPECT(field_of(reply, "job.size"), "{'share':0.5,'type':'number','unit':null}");
    EXPECT(field_of(reply, "ts"), "{'share':0.5,'type':'time'}");
    EXPECT(field_of(reply, "seen"), "{'share':0.25,'type':'time'}");
    EXPECT(field_of(reply, "ok"), "{'type':'boolean'}");
    EXPECT(field_of(reply, "@level"), "{'share':1,'type':'text'}");
    EXPECT(field_of(reply, "@time"), "{'type':'time'}");
    ck_assert_ptr_null(field_of(reply, "@status"));
}
END_TEST

START_TEST(where_and_limit_narrow_the_list) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "", MIXED_LOG);
    const char *reply = list(venue, ",'where':'level=warn'");
    EXPECT(field_of(reply, "job.size"), "{'share':1,'example':'1741000000'}");
    ck_assert_ptr_null(field_of(reply, "seen"));
    EXPECT(list(venue, ",'limit':3"), "{'fields/2/name':'level','fields/3':null,'omitted':6}");
    reply = list(venue, ",'where':'level=fatal'");
    EXPECT(reply, "{'fields':[]}");
    EXPECT_HINT(reply, "no held item");
}
END_TEST

START_TEST(plain_text_gets_its_names_from_parse) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "", "copied 12 files\ncopied 12 files\n");
    EXPECT_HINT(list(venue, ""), "make some with `parse`");
    const char *reply = list(venue, ",'parse':'(?<files>[0-9]+)'");
    EXPECT(reply, "{'hint':null}");
    EXPECT(field_of(reply, "files"), "{'share':1,'type':'number','example':'12'}");
}
END_TEST

START_TEST(a_long_example_is_cut_between_characters) {
    struct venue venue = venue_start(_i);
    const char *line = text("note=%s\n", text_repeat("€", 50).data);
    venue_fill(venue, "", text("%s%s", line, line));
    EXPECT(field_of(list(venue, ""), "note"), "{'example':'%s'}", text_repeat("€", 33).data);
}
END_TEST

START_TEST(it_has_a_route) {
    struct venue venue = venue_start(HTTP);
    venue_fill(venue, "", MIXED_LOG);
    EXPECT(ask_http(venue.asker, "GET /v1/samplers/a/fields?limit=3", span_of("")),
           "{'fields/2/name':'level','omitted':6}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, it_has_a_route);
    add_in_all(tests, each_name_has_a_share_a_type_and_an_example);
    add_in_all(tests, where_and_limit_narrow_the_list);
    add_in_all(tests, plain_text_gets_its_names_from_parse);
    add_in_all(tests, a_long_example_is_cut_between_characters);
}
