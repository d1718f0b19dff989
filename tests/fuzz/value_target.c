/* The input is read as a timestamp, searched for one, and read as a number with a unit. */
#include "proto/number.h"
#include "proto/value/quantity.h"
#include "proto/value/timestamp.h"
#include "tests/fuzz/target.h"

#include <math.h>

#define NOW_MS UINT64_C(1772532001000)
#define DAY_MS UINT64_C(86400000)

const unsigned FUZZ_QUICK_RUNS = 200000;

static const char *const SEEDS[] = {
    "2026-10-25T02:30:01.123456789+02:00",
    "2026-03-29 02:30:01,5 +0100 CET m=+0.1",
    "192.0.2.1 - al [03/Mar/2026:10:00:01 -0700] \"GET /\"",
    "<14>Feb 29 10:00:01 host app: up",
    "[Tue Mar  3 10:00:01.5 UTC 2026]",
    "Tue, 3 Mar 2026 10:00:01 PM GMT",
    "\033[31mE0303 10:00:01.000123\033[0m",
    "20260303T100001Z",
    "260303 100001 77 INFO up",
    "26/03/03 10:00:01 WARN slow",
    "- 1772532001 2026.03.03 node",
    "1.772532001123e+09",
    "-1h2m30.5s",
    "850\u00b5s",
    "1.5e3 KiB",
};

void fuzz_add_seeds(void) {
    fuzz_seed_all(SEEDS, COUNT_OF(SEEDS));
}

/* A zone moves a time by less than a day, and what the reader has cached changes nothing. */
static void check_zone(struct span text, uint64_t utc_ms) {
    static struct zone *zone;
    if (!zone)
        REQUIRE(zone = zone_open("America/St_Johns", &(struct error){0}));
    struct timestamp_reader reader = {.zone = zone, .now_ms = NOW_MS};
    uint64_t local_ms = 0;
    uint64_t again_ms = 0;
    REQUIRE(timestamp_read(&reader, text, &local_ms) && local_ms - utc_ms < DAY_MS);
    REQUIRE(timestamp_read(&reader, text, &again_ms) && again_ms == local_ms);
}

static bool check_stamp(struct span text) {
    uint64_t time_ms = 0;
    if (!timestamp_read(&(struct timestamp_reader){.now_ms = NOW_MS}, text, &time_ms))
        return false;
    check_zone(text, time_ms);
    return true;
}

static void check_quantity(struct span text) {
    struct quantity quantity = {0};
    double number = 0;
    bool read = quantity_read(text, &quantity);
    REQUIRE(isfinite(quantity.value));
    REQUIRE(decimal_read(text, &number) == (read && quantity.dimension == DIMENSION_NONE));
    REQUIRE(quantity.dimension != DIMENSION_NONE || quantity.value == number);
}

void fuzz_check(struct span input) {
    check_stamp(input);
    check_quantity(input);
    struct span found = timestamp_find(input);
    if (!found.data)
        return;
    REQUIRE(found.data >= input.data && found.data + found.length <= input.data + input.length);
    /* An offset can put a stamp of 1970 before the epoch. */
    REQUIRE(check_stamp(found) || memmem(found.data, found.length, "1970", 4));
}
