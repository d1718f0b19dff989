/* @time, @level, @status and @pattern. */
#include "proto/json/utf8.h"
#include "tests/proto/field/extract.h"

START_TEST(the_time_is_the_items_own_stamp) {
    static const struct line_case CASES[] = {
        {"{\"time\":12.5,\"date\":\"2001-01-01\",\"@timestamp\":\"2025-02-09T08:15:00Z\"}",
         "@time=2025-02-09T08:15:00Z"},
        {"{\"ts\":1739088900.25}", "@time=1739088900.25"},
        {"{\"__REALTIME_TIMESTAMP\":\"1739088900000000\"}", "@time=1739088900000000"},
        {"{\"time\":\"soon\",\"user\":{\"time\":\"2025-02-09T08:15:00Z\"}}", "@time"},
        {"a=1 time=\"2025-02-09 08:15:00\"", "@time=2025-02-09 08:15:00"},
        {"2025-02-09T08:15:00Z INFO expires time=1800000000", "@time=2025-02-09T08:15:00Z"},
        {"h - - [09/Feb/2025:08:15:00 +0100] \"-\" 400 0", "@time=09/Feb/2025:08:15:00 +0100"},
        {"<14>Feb  9 08:15:01 h a: up", "@time=Feb  9 08:15:01"},
        {"<14>Feb  9 08:15:01 h a: ts=2025-02-09T08:15:00Z", "@time=2025-02-09T08:15:00Z"},
        {"<14>1 2025-02-09T09:15:01+01:00 h a - - - ts=2025-02-09T08:15:00Z",
         "@time=2025-02-09T09:15:01+01:00"},
        {"no stamp", "@time"},
    };
    expect_cases(CASES, COUNT_OF(CASES));
}
END_TEST

START_TEST(the_level_comes_from_the_usual_members) {
    static const struct line_case CASES[] = {
        {"{\"Level\":\"Warning\"}", "@level=warn"},
        {"{\"log\":{\"level\":\"CRITICAL\"}}", "@level=fatal"},
        {"{\"level\":30,\"msg\":\"ERROR is only a word\"}", "@level=info"},
        {"{\"level\":60}", "@level=fatal"},
        {"{\"level\":3}", "@level=error"},
        {"{\"severityNumber\":13}", "@level=warn"},
        {"{\"level\":400,\"level_name\":\"ERROR\"}", "@level=error"},
        {"{\"PRIORITY\":\"4\",\"MESSAGE\":\"x\"}", "@level=warn"},
        {"{\"PRIORITY\":\"6\",\"MESSAGE\":\"[error] x\"}", "@level=error"},
        {"{\"priority\":1,\"game\":{\"level\":3}}", "@level"},
        {"{\"level\":\"ERROR+2\"}", "@level=error"},
        {"level=DEBUG-4", "@level=debug"},
        {"level=-4", "@level"},
        {"{\"@mt\":\"Sent {Id}\"}", "@level=info"},
        {"{\"@mt\":\"Lost {Id}\",\"@l\":\"Error\"}", "@level=error"},
        {"{\"@l\":\"Debug\",\"@m\":\"x\"}", "@level=debug"},
        {"{\"level\":\"WARN \",\"status\":\" 404\"}", "@level=warn|@status=404"},
        {"{\"level\":\"  \"}", "@level"},
        {"lvl=dbug msg=\"ERROR x\"", "@level=debug"},
        {"<12>a: slow", "@level=warn"},
        {"<14>a: level=error", "@level=error"},
        {"<14>a: {\"level\":3}", "@level=error"},
        {"<14>a: got ERROR from peer", "@level=info"},
        {"{\"log\":\"{\\\"level\\\":\\\"warn\\\",\\\"status\\\":429}\\n\",\"time\":\"2025-02-09T08:"
         "15:00Z\"}",
         "@level=warn|@status=429|@time=2025-02-09T08:15:00Z"},
        {"2025-02-09T08:15:00Z stdout F level=error msg=\"no 5\"", "@level=error|@pattern=no *"},
    };
    expect_cases(CASES, COUNT_OF(CASES));
}
END_TEST

START_TEST(the_level_is_a_word_near_the_start) {
    static const struct line_case CASES[] = {
        {"2025-02-09T08:15:00Z INFO retry after ERROR level=error", "@level=info"},
        {"2025/02/09 08:15:00 [crit] 7#7: x", "@level=fatal"},
        {"[Sun Feb 09 08:15:00 2025] [core:notice] x", "@level=info"},
        {"2025-02-09 08:15:00,123 - shop.db - WARNING - x", "@level=warn"},
        {"WARNING:root:x", "@level=warn"},
        {"[08:15:00 DBG] x", "@level=debug"},
        {"[2025-02-09 08:15:00] prod.ERROR: x", "@level=error"},
        {"2025-02-09T08:15:00Z\terror\tx", "@level=error"},
        {"2025-02-09T08:15:00Z warn x", "@level=warn"},
        {"fail: Shop.Cart[0]", "@level=error"},
        {"E0209 08:15:00.123456 7 a.go:1] x", "@level=error"},
        {"W/Radio( 12): x", "@level=warn"},
        {"02-09 08:15:00.123  12  34 D Radio: x", "@level=debug"},
        {"- 1739088900 2025.02.09 N1 2025-02-09-08.15.00.1 N1 RAS APP SEVERE x", "@level=error"},
        {"08:15:00 \033[31mFATAL\033[0m x", "@level=fatal"},
        {"[2025-02-09 08:15:00,123: ERROR/Worker-1] lost", "@level=error|@pattern=lost"},
        {"2025-02-09 08:15:00 UTC [7] ann@shop LOG:  ERROR x", "@level=info|@pattern=ERROR x"},
        {"2025-02-09 08:15:00 LOG: ERROR x", "@level=error"},
        {"2025-02-09 08:15:00 ERROR/WARN counts", "@level"},
        {"error rate is fine", "@level"},
        {"2025-02-09T08:15:00Z we saw no ERROR", "@level"},
        {"2025-02-09T08:15:00Z GET /error?x=[error] ok", "@level"},
        {"see http://h/a:ERROR:b", "@level"},
        {"I/O: slow", "@level"},
        {"2025-02-09 08:15:00 I am up", "@level"},
        {"up\nERROR x", "@level"},
        {"h - - [09/Feb/2025:08:15:00 +0100] \"GET /ERROR HTTP/1.1\" 500 1", "@level"},
    };
    expect_cases(CASES, COUNT_OF(CASES));
}
END_TEST

START_TEST(the_status_is_an_http_status) {
    static const struct line_case CASES[] = {
        {"{\"status\":\"ok\",\"http\":{\"response\":{\"status_code\":503}}}", "@status=503"},
        {"{\"res\":{\"statusCode\":404}}", "@status=404"},
        {"{\"http.status\":\"201\"}", "@status=201"},
        {"{\"status\":1,\"job\":{\"status\":200}}", "@status"},
        {"status=999 status_code=2000", "@status"},
        {"INFO done status=204", "@status=204"},
        {"<190>n: h - - [09/Feb/2025:08:15:00 +0100] \"-\" 499 0", "@status=499"},
    };
    expect_cases(CASES, COUNT_OF(CASES));
}
END_TEST

START_TEST(the_pattern_masks_what_varies) {
    static const struct line_case CASES[] = {
        {"{\"level\":\"error\",\"msg\":\"error in job 17\\n\\tat A.b\"}",
         "@pattern=error in job *"},
        {"ts=1 level=info msg=\"sent 1 2 3 to a@b via /x\" n=4", "@pattern=sent * to * via *"},
        {"2025-02-09T08:15:00Z [WARN] - due  Mon, 10 Feb 2025, may slip\nmore",
         "@pattern=due * may slip"},
        {"INFO login user=ann note=\"a b\" key:abcdefab ok", "@pattern=login user=* note=* ok"},
        {"<14>Feb  9 08:15:01 h a[1]: bad \377 byte, café", "@pattern=bad * byte, café"},
        {"I0209 08:15:00.1 7 a.go:1] synced pod-7", "@pattern=synced *"},
        {"h - - [09/Feb/2025:08:15:00 +0100] \"GET /v2/users/81/a.css?x=y HTTP/1.1\" 200 1",
         "@pattern=GET /v2/users/*/a.css"},
        {"h - - [09/Feb/2025:08:15:00 +0100] \"-\" 400 0", "@pattern=-"},
        {"{\"req\":{\"method\":\"PUT\",\"url\":\"/k/9?z\"}}", "@pattern=PUT /k/*"},
        {"{\"cpu\":0.5,\"mem\":{\"rss\":1},\"k9\":1,\"k8\":2}", "@pattern=cpu=* mem=*"},
        {"{\"Level\":\"Debug\",\"MessageTemplate\":\"Sent {Id}\"}", "@pattern=Sent {Id}"},
        {"cpu=high mem=low", "@pattern=cpu=* mem=*"},
        {"{\"log\":\"WARN disk 91% full\\n\"}", "@pattern=disk * full"},
    };
    expect_cases(CASES, COUNT_OF(CASES));
}
END_TEST

START_TEST(rows_and_groups_have_the_four_names) {
    struct field_context context = {.columns = BYTES("Timestamp,Severity,Status,Message")};
    expect_fields(BYTES("1739088900,ERR,500,\"job 7, again\""), ITEM_CSV, &context,
                  "@time=1739088900|@level=error|@status=500|@pattern=job * again");

    struct pattern *pattern = parse_compile(BYTES("at (?<ts>\\d+): (?<msg>.*)"), &HEAP, NULL);
    context = (struct field_context){.parse = {pattern}};
    expect_fields(BYTES("WARN shop at 1739088900: job 7"), ITEM_LINE, &context,
                  "@time=1739088900|@level=warn|@pattern=job *");
    pattern_free(pattern);
}
END_TEST

START_TEST(a_long_pattern_is_cut_between_characters) {
    struct buffer line = {.allocator = &HEAP};
    buffer_repeat(&line, BYTES("€"), 100);
    struct selector selector = selector_of(BYTES("@pattern"));
    struct selector_scratch scratch = selector_scratch_open(&HEAP, NULL);
    struct span text;
    riffle_item item = {line.data, (uint32_t)line.length, ITEM_LINE};
    ck_assert(selector_extract(&selector, item, &scratch, &text));
    ck_assert(text.length == 198 && utf8_is_valid(text));
    ck_assert(selector_scratch_close(&scratch, &(struct error){0}));
    buffer_free(&line);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, the_time_is_the_items_own_stamp);
    tcase_add_test(tests, the_level_comes_from_the_usual_members);
    tcase_add_test(tests, the_level_is_a_word_near_the_start);
    tcase_add_test(tests, the_status_is_an_http_status);
    tcase_add_test(tests, the_pattern_masks_what_varies);
    tcase_add_test(tests, rows_and_groups_have_the_four_names);
    tcase_add_test(tests, a_long_pattern_is_cut_between_characters);
}
