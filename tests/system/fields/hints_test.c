/* A zero, or a figure that is not what was meant, comes with a hint. A right answer has none. */
#include "tests/system/fields/venue.h"

static const char JSON_LOG[] = "{'level':'info','status':200}\n{'level':'error','status':503}\n";

/* For both ops, as they differ in how they write it. */
static void expect_hint(struct venue venue, const char *members, const char *piece) {
    const char *replies[] = {venue_estimate(venue, members), venue_sample(venue, members)};
    for (size_t i = 0; i < COUNT_OF(replies); i++) {
        EXPECT_HINT(replies[i], piece);
        ck_assert_uint_eq(text_count(replies[i], "\"hint\":"), 1);
    }
}

static void expect_field_hint(struct venue venue, const char *field, const char *piece) {
    EXPECT_HINT(venue_estimate(venue, text("'field':'%s'", field)), piece);
    expect_hint(venue, text("'field':'%s','match':'0'", field), piece);
}

static void expect_no_hint(struct venue venue, const char *members) {
    EXPECT(venue_estimate(venue, members), "{'hint':null}");
}

START_TEST(an_absent_field_gets_the_names_that_there_are) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "", JSON_LOG);
    expect_field_hint(venue, "stauts",
                      "no examined item has this field; the nearest names that they have: status");
    expect_field_hint(venue, "/Level", "nearest names that they have: level");
    expect_field_hint(venue, "user", "commonest names that they have: level, status");
    expect_no_hint(venue, "'field':'status','match':'404'");
    venue_fill(venue, "", ACCESS_LOG);
    expect_field_hint(venue, "/status", "use `field=status`");
    venue_fill(venue, "", "just some words\nand more\n");
    expect_field_hint(venue, "status", "name a part with `parse`");
}
END_TEST

START_TEST(wrapped_messages_get_the_name_and_the_format) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "",
               text_repeat("{'log':'{\\'level\\':\\'error\\'}\\n','stream':'stderr'}\n", 2).data);
    expect_field_hint(venue, "level", "use `field=log.level`");
    expect_field_hint(venue, "/level", "format=container");
    expect_hint(venue, "'match':'level=error'", "use `where=log.level=error`");
    venue_fill(venue, "", text_repeat("2025-06-09T08:15:00Z stderr F {'level':'error'}\n", 2).data);
    expect_field_hint(venue, "/level", "format=container");
    expect_hint(venue, "'match':'^.level'", "format=container");
}
END_TEST

START_TEST(a_shifted_column_gets_the_name_or_the_format) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "", text("%s%s", ACCESS_LOG, ACCESS_LOG));
    expect_field_hint(venue, "9", "shift column 9 in some items; use `field=status`");
    expect_no_hint(venue, "'field':1");
    expect_no_hint(venue, "'field':'-4'");
    venue_fill(venue, "", "a 'b c' 1 'd'\na 'b' 2 'd e'\n");
    expect_field_hint(venue, "-2", "with `parse`");
    venue_fill(venue, "", "PUT\tann\t201\t7\nPUT\t\t500\t8\nPUT\tBo Li\t201\t9\n");
    expect_field_hint(venue, "3", "format=tsv");
    expect_no_hint(venue, "'field':1");
    venue_fill(venue, "", "n,note,ms\n1,'a, b',10\n2,fine,20\n");
    expect_field_hint(venue, "2", "format=csv");
    expect_field_hint(venue, "3", "format=csv");
    expect_field_hint(venue, "ms", "format=csv");
}
END_TEST

START_TEST(a_misspelt_name_in_where_is_named_even_if_items_pass) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "", JSON_LOG);
    expect_hint(venue, "'where':'levle=error'", "has the field levle; the nearest names");
    expect_hint(venue, "'where':'status>0 and not levle=error'", "has the field levle");
    expect_no_hint(venue, "'where':'status>0 and not level=error'");
}
END_TEST

START_TEST(a_comparison_in_match_gets_the_way_to_ask_it) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "", JSON_LOG);
    expect_hint(venue, "'match':'status>=500'",
                "does not compare numbers; use `where=status>=500`");
    expect_hint(venue, "'field':'/status','match':'> 499'", "use `where=/status>499`");
    expect_hint(venue, "'match':'level=error'", "use `where=level=error`");
    expect_hint(venue, "'match':'level != info'", "use `where=level!=info`");
    expect_no_hint(venue, "'match':'user=ann'");
    expect_no_hint(venue, "'match':'<html>'");
    venue_fill(venue, "", "level=info n=1\nlevel=warn n=2\n");
    expect_no_hint(venue, "'match':'level=error'");
    expect_hint(venue, "'match':'level==warn'", "use `where=level==warn`");
}
END_TEST

START_TEST(colours_that_foil_a_match_are_named) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "", "08:15 \033[31mERROR\033[0m a\n08:16 \033[32mINFO\033[0m b\n");
    expect_hint(venue, "'match':' ERROR '", "field=@level");
    expect_no_hint(venue, "'match':'ERROR'");
    expect_no_hint(venue, "'field':'@level','match':'fatal'");
}
END_TEST

START_TEST(a_level_in_other_words_gets_the_usual_ones) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "", "08:15 WARNING a\n08:16 INFO b\n");
    expect_field_hint(venue, "level", "use `field=@level`");
    expect_hint(venue, "'field':'@level','match':'WARNING'", "one of trace, debug, info, warn,");
    expect_hint(venue, "'match':'level=warn'", "use `where=@level=warn`");
}
END_TEST

START_TEST(numbers_that_are_left_out_are_explained) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, "", "x 7,25\ny 4\nz 0,5\n");
    EXPECT_HINT(venue_estimate(venue, "'field':2"), "decimal comma");
    venue_fill(venue, "", "2s\n4s\n0\n1500\n3MB\n");
    const char *reply = venue_estimate(venue, "'field':1");
    EXPECT(reply, "{'unit':'seconds','mean':" EXACTLY(2) ",'not_numbers':" EXACTLY(2) "}");
    EXPECT_HINT(reply, "bare numbers (1 of those examined)");
    EXPECT_HINT(reply, "sizes (1 of those examined)");
    venue_fill(venue, "", "10\n20\n4s\n");
    reply = venue_estimate(venue, "'field':1");
    EXPECT(reply, "{'unit':null,'mean':" EXACTLY(15) ",'not_numbers':" EXACTLY(1) "}");
    EXPECT_HINT(reply, "times (1 of those examined)");
}
END_TEST

START_TEST(each_key_has_its_own_hint) {
    struct venue venue = venue_start(_i);
    venue_fill(venue, ",'by':'/k'", "{'k':'a','sizes':1}\n{'k':'b','size':2}\n");
    const char *reply = venue_estimate(venue, "'field':'size','per_key':true");
    EXPECT_CONTAINS(answer_text(reply, "groups/a/hint"), "sizes");
    EXPECT(reply, "{'groups/b/hint':null,'hint':null}");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_all(tests, an_absent_field_gets_the_names_that_there_are);
    add_in_all(tests, wrapped_messages_get_the_name_and_the_format);
    add_in_all(tests, a_shifted_column_gets_the_name_or_the_format);
    add_in_all(tests, a_misspelt_name_in_where_is_named_even_if_items_pass);
    add_in_all(tests, a_comparison_in_match_gets_the_way_to_ask_it);
    add_in_all(tests, colours_that_foil_a_match_are_named);
    add_in_all(tests, a_level_in_other_words_gets_the_usual_ones);
    add_in_all(tests, numbers_that_are_left_out_are_explained);
    add_in_all(tests, each_key_has_its_own_hint);
}
