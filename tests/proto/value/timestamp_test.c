#include "core/random/rng.h"
#include "proto/value/timestamp.h"
#include "tests/proto/support/basics.h"
#include "tests/support/suite.h"

#include <stdlib.h>
#include <time.h>

#define TUESDAY_MS INT64_C(1772532001000) /* 2026-03-03T10:00:01Z */
#define HOUR_MS INT64_C(3600000)
#define REFUSED INT64_C(-1)

static int64_t read_with(struct timestamp_reader *reader, const char *text) {
    char *copy = exact_copy(span_of(text));
    uint64_t time_ms = 0;
    bool read = timestamp_read(reader, (struct span){copy, strlen(text)}, &time_ms);
    free(copy);
    return read ? (int64_t)time_ms : REFUSED;
}

static int64_t read_at(int64_t now_ms, const char *text) {
    return read_with(&(struct timestamp_reader){.now_ms = (uint64_t)now_ms}, text);
}

static int64_t read_utc(const char *text) {
    return read_at(TUESDAY_MS, text);
}

static struct zone *open_zone(const char *name) {
    struct error error = {0};
    struct zone *zone = zone_open(name, &error);
    ck_assert_msg(zone, "%s", error.message);
    return zone;
}

START_TEST(every_form_is_read) {
    static const struct {
        const char *text;
        int64_t later_ms;
    } CASES[] = {
        {"2026-03-03T10:00:01Z", 0},
        {"2026-03-03t10:00:01.5z", 500},
        {"2026-03-03 10:00:01,25", 250},
        {"2026-03-03T10:00:01.123999999Z", 123},
        {"2026-03-03T10:00", -1000},
        {"2026-03-03", -10 * HOUR_MS - 1000},
        {"2026-03-03T12:00:01+02:00", 0},
        {"2026-03-03T04:30:01-0530", 0},
        {"2026-03-03 12:00:01+02", 0},
        {"2026-03-03 12:00:01 +02", 0},
        {"2026-03-03 10:00:01 UTC", 0},
        {"2026-03-03 11:00:01 CET", 0},
        {"2026-03-03 10:00:01 CST", 0},
        {"2026-03-03 10:00:01.5 +0000 UTC", 500},
        {"2026-03-03 13:00:01 +0300 +03 m=+0.001", 0},
        {"2026/03/03 10:00:01", 0},
        {"2026/03/03 - 10:00:01", 0},
        {"2026.03.03 10:00:01", 0},
        {"20260303T100001Z", 0},
        {"[03/Mar/2026:11:00:01 +0100]", 0},
        {"03/Mar/2026:10:00:01.042", 42},
        {"Mar  3 10:00:01", 0},
        {"Mar 3 10:00:01.007", 7},
        {"Tue Mar  3 10:00:01 2026", 0},
        {"Tue Mar  3 05:00:01 EST 2026", 0},
        {"[Tue Mar 03 10:00:01.123456 2026]", 123},
        {"Tue Mar 03 2026 11:00:01 GMT+0100", 0},
        {"Tue, 3 Mar 2026 10:00:01 GMT", 0},
        {"03 Mar 2026 10:00:01.123", 123},
        {"03-MAR-2026 10:00:01", 0},
        {"Mar 03, 2026 10:00:01 PM", 12 * HOUR_MS},
        {"Mar 03, 2026 12:00:01 AM", -10 * HOUR_MS},
        {"I0303 10:00:01.000999", 0},
        {"E20260303 10:00:01.5", 500},
        {"260303 100001", 0},
        {"26/03/03 10:00:01", 0},
        {"1772532001", 0},
        {"1772532001.12", 120},
        {"1.772532001123456e+09", 123},
        {"1772532001123", 123},
        {"1772532001123.9", 123},
        {"1772532001123456", 123},
        {"1772532001123456789", 123},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        ck_assert_msg(read_utc(CASES[i].text) == TUESDAY_MS + CASES[i].later_ms, "%s",
                      CASES[i].text);
}
END_TEST

START_TEST(what_is_invalid_or_ambiguous_is_refused) {
    static const char *const TEXTS[] = {
        "",
        "[",
        "[]",
        "10:00:01",
        "01/02/2024",
        "01/02/2024 10:00:01",
        "01/02/24 10:00:01",
        "2026-02-29",
        "2100-02-29",
        "2026-13-01",
        "2026-00-01",
        "2026-04-31",
        "2026-04-00",
        "2026-03/03",
        "2026-03-03T",
        "2026-03-03T24:00:00",
        "2026-03-03T10:60:00",
        "2026-03-03T10:00:61",
        "2026-03-03T10:00:1",
        "2026-03-03T10:00:01+25:00",
        "2026-03-03T10:00:01.Z",
        "2026-03-03T10:00:01.1234567890Z",
        "2026-03-03 10:00:01 up",
        "0001-01-01T00:00:00Z",
        "1970-01-01T00:00:00+01:00",
        "Feb 30 10:00:01",
        "Mai  3 10:00:01",
        "0",
        "200",
        "20260303",
        "20260303100001",
        "-1772532001",
        "1772532001.",
        "1772532001s",
        "17725320011",
        "1e99",
        "0772532001",
    };
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++)
        ck_assert_msg(read_utc(TEXTS[i]) == REFUSED, "%s", TEXTS[i]);
}
END_TEST

START_TEST(a_missing_year_is_the_latest_that_is_not_ahead) {
    ck_assert_int_eq(read_utc("Mar  4 10:00:00"), read_utc("2026-03-04 10:00"));
    ck_assert_int_eq(read_utc("Mar  6 10:00:00"), read_utc("2025-03-06 10:00"));
    ck_assert_int_eq(read_utc("Feb 29 10:00:00"), read_utc("2024-02-29 10:00"));
    ck_assert_int_eq(read_at(read_utc("2027-01-01 00:01"), "Dec 31 23:59:00"),
                     read_utc("2026-12-31 23:59"));
    ck_assert_int_eq(read_at(read_utc("2026-12-31 23:59"), "Jan  1 00:01:00"),
                     read_utc("2027-01-01 00:01"));
}
END_TEST

START_TEST(dates_agree_with_the_c_library) {
    struct rng rng = rng_keyed(&(riffle_seed){{1}}, 0, 0, 0, 0);
    for (int i = 0; i < 50000; i++) {
        time_t time_s = (time_t)rng_below(&rng, UINT64_C(253402300800));
        struct tm parts;
        gmtime_r(&time_s, &parts);
        char texts[4][64];
        REQUIRE(strftime(texts[0], sizeof texts[0], "%Y-%m-%dT%H:%M:%SZ", &parts) &&
                strftime(texts[1], sizeof texts[1], "%d/%b/%Y:%H:%M:%S +0000", &parts) &&
                strftime(texts[2], sizeof texts[2], "%a %b %e %H:%M:%S %Y", &parts) &&
                strftime(texts[3], sizeof texts[3], "%b %d, %Y %I:%M:%S %p", &parts));
        for (size_t form = 0; form < COUNT_OF(texts); form++)
            if (read_utc(texts[form]) != time_s * 1000)
                ck_abort_msg("%s", texts[form]);
    }
}
END_TEST

static const char *const ZONES[] = {"Europe/Berlin", "America/St_Johns", "Australia/Lord_Howe",
                                    "Pacific/Apia", "Asia/Kathmandu"};

/* A log of several years, with a line at least every 25 minutes, reads back exactly. */
START_TEST(local_times_agree_with_the_c_library) {
    setenv("TZ", ZONES[_i], 1);
    tzset();
    struct zone *zone = open_zone(_i % 2 ? ZONES[_i] : NULL);
    struct timestamp_reader reader = {.zone = zone};
    struct rng rng = rng_keyed(&(riffle_seed){{2}}, 0, 0, 0, 0);
    for (time_t time_s = 1262304000; time_s < 1362304000; time_s += (time_t)rng_below(&rng, 1500)) {
        struct tm parts;
        char text[32];
        REQUIRE(strftime(text, sizeof text, "%Y-%m-%d %H:%M:%S", localtime_r(&time_s, &parts)));
        if (read_with(&reader, text) != time_s * 1000)
            ck_abort_msg("%s in %s", text, ZONES[_i]);
    }
    zone_close(zone);
}
END_TEST

START_TEST(changes_of_the_clocks_keep_the_order) {
    static const char *const LOCAL_AND_UTC[][2] = {
        {"2026-03-29 02:30:00", "2026-03-29 01:30:00"}, /* skipped */
        {"2026-10-25 02:30:01", "2026-10-25 00:30:01"},
        {"2026-10-25 02:30:00", "2026-10-25 00:30:00"}, /* a little out of order */
        {"2026-10-25 02:00:00", "2026-10-25 01:00:00"},
        {"2026-10-25 02:59:59", "2026-10-25 00:59:59"}, /* likewise */
        {"2026-10-25 02:30:00", "2026-10-25 01:30:00"},
        {"2050-07-01 12:00:00", "2050-07-01 10:00:00"},
    };
    struct zone *zone = open_zone("Europe/Berlin");
    struct timestamp_reader reader = {.zone = zone};
    for (size_t i = 0; i < COUNT_OF(LOCAL_AND_UTC); i++)
        ck_assert_int_eq(read_with(&reader, LOCAL_AND_UTC[i][0]), read_utc(LOCAL_AND_UTC[i][1]));
    zone_close(zone);
}
END_TEST

START_TEST(zones_are_offsets_or_known_names) {
    static const char *const SAME[][2] = {{"UTC", "2026-03-03 10:00:01"},
                                          {"+02:00", "2026-03-03 12:00:01"},
                                          {"-0530", "2026-03-03 04:30:01"},
                                          {"Etc/GMT-2", "2026-03-03 12:00:01"}};
    for (size_t i = 0; i < COUNT_OF(SAME); i++) {
        struct zone *zone = open_zone(SAME[i][0]);
        ck_assert_int_eq(read_with(&(struct timestamp_reader){.zone = zone}, SAME[i][1]),
                         TUESDAY_MS);
        zone_close(zone);
    }
    static const char *const WRONG[] = {
        "",       "Europe",   "Europe/Atlantis",         "Mars",         "UTC+2", "+",
        "+99:00", "zone.tab", "/usr/share/zoneinfo/UTC", "Europe/../UTC"};
    for (size_t i = 0; i < COUNT_OF(WRONG); i++) {
        struct error error = {0};
        ck_assert_msg(!zone_open(WRONG[i], &error), "%s", WRONG[i]);
        ck_assert_ptr_nonnull(strstr(error.message, "timezone"));
    }
}
END_TEST

START_TEST(the_own_zone_follows_tz) {
    static const char *const SAME[][2] = {{"", "2026-03-03 10:00:01"},
                                          {":Asia/Tokyo", "2026-03-03 19:00:01"},
                                          {"EST5", "2026-03-03 05:00:01"}};
    for (size_t i = 0; i < COUNT_OF(SAME); i++) {
        setenv("TZ", SAME[i][0], 1);
        struct zone *zone = open_zone(NULL);
        ck_assert_int_eq(read_with(&(struct timestamp_reader){.zone = zone}, SAME[i][1]),
                         TUESDAY_MS);
        zone_close(zone);
    }
    setenv("TZ", "Europe/Atlantis", 1);
    ck_assert_ptr_null(zone_open(NULL, &(struct error){0}));
}
END_TEST

START_TEST(a_stamp_is_found_near_the_start) {
    static const char *const CASES[][3] = {
        {"", "2026-03-03T10:00:01Z", " INFO up"},
        {"", "2026-03-03 10:00:01,747", " - INFO  [main] up"},
        {"", "2026-03-03 10:00:01", ",200,fine"},
        {"", "2026-03-03 10:00:01", " -12 degrees"},
        {"", "2026-03-03 10:00:01", " ESTABLISHED"},
        {"", "2026-03-03 10:00:01 +0000", " INFO up"},
        {"", "2026-03-03 10:00:01.5 -03", " [77] LOG: up"},
        {"[error] web-1 [77] ", "2026/03/03 10:00:01", ": down"},
        {"I, [", "2026-03-03T10:00:01.5", " #77] up"},
        {"\033[90m", "2026-03-03 10:00:01", "\033[0m up"},
        {"<14>", "Mar  3 10:00:01", " 2001 app: up"},
        {"<14>1 ", "2026-03-03T10:00:01+01:00", " host app"},
        {"localhost - alice [", "03/Mar/2026:10:00:01 +0000", "] \"GET / HTTP/1.1\""},
        {"77:M ", "03 Mar 2026 10:00:01.123", " * Ready"},
        {"", "W0303 10:00:01.000123", "      77 main.go:1] slow"},
        {"", "260303 100001", " 77 INFO up"},
        {"", "26/03/03 10:00:01", " WARN slow"},
        {"", "1772532001.123", "    77 192.0.2.1 TCP_MISS"},
        {"[", "1772532001", "] ALERT"},
        {"- ", "1772532001", " 2026.03.03 node"},
        {"FAULT ", "1772532001", " 2026.03.03 node"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct buffer line = {.allocator = &HEAP};
        buffer_add_format(&line, "%s%s%s", CASES[i][0], CASES[i][1], CASES[i][2]);
        ck_assert_msg(span_is(timestamp_find(buffer_span(&line)), CASES[i][1]), "%s", CASES[i][1]);
        ck_assert_int_ne(read_utc(CASES[i][1]), REFUSED);
        buffer_free(&line);
    }
}
END_TEST

START_TEST(other_numbers_and_dates_are_no_stamp) {
    static const char *const LINES[] = {
        "Tue 3 Mar 1024Mar 2 1:00:01.5",
        "",
        "10:00:01 INFO up",
        "2026-03-03",
        "2026-03-03 is a Tuesday",
        "order 1772532001 failed",
        "5551234567 called",
        "1772532001abc",
        "the token expires at 2026-03-03T10:00:01Z",
        "expires=2026-03-03T10:00:01Z",
        "{\"born\":\"2026-03-03T10:00:01Z\"}",
        "17/03/26 10:00:01 up",
        "110101 120000 rows",
        "first line\n2026-03-03T10:00:01Z",
        "2026-03-03 10:00:011",
    };
    for (size_t i = 0; i < COUNT_OF(LINES); i++)
        ck_assert_msg(!timestamp_find(span_of(LINES[i])).data, "%s", LINES[i]);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, every_form_is_read);
    tcase_add_test(tests, what_is_invalid_or_ambiguous_is_refused);
    tcase_add_test(tests, a_missing_year_is_the_latest_that_is_not_ahead);
    tcase_add_test(tests, dates_agree_with_the_c_library);
    tcase_add_loop_test(tests, local_times_agree_with_the_c_library, 0, COUNT_OF(ZONES));
    tcase_add_test(tests, changes_of_the_clocks_keep_the_order);
    tcase_add_test(tests, zones_are_offsets_or_known_names);
    tcase_add_test(tests, the_own_zone_follows_tz);
    tcase_add_test(tests, a_stamp_is_found_near_the_start);
    tcase_add_test(tests, other_numbers_and_dates_are_no_stamp);
}
