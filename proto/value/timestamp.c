#include "proto/value/timestamp.h"

#include "proto/value/ascii.h"
#include "proto/value/stamp.h"

enum {
    DAY_S = 24 * 3600,
    MEAN_YEAR_S = 31556952,
    MAX_AHEAD_S = 2 * DAY_S, /* of a stamp with no year: a day, and any zone's offset */
    MAX_DISORDER_MS = 60000, /* between neighbouring lines of one log */
    MAX_EXPONENT_DIGITS = 2,
};

/* It counts years from March, so that the leap day comes last. */
static int64_t days_since_1970(int year, int month, int day) {
    static const uint16_t DAYS_FROM_MARCH[] = {306, 337, 0,   31,  61,  92,
                                               122, 153, 184, 214, 245, 275};
    const int64_t days_before_1970 = 719468;
    uint32_t years = (uint32_t)(year - (month <= 2));
    uint32_t days = years * 365 + years / 4 - years / 100 + years / 400;
    return days - days_before_1970 + DAYS_FROM_MARCH[month - 1] + day - 1;
}

/* The latest year that has this date, and does not put it too far ahead. */
static int infer_year(const struct stamp *stamp, uint64_t now_ms) {
    int64_t latest_s = (int64_t)(now_ms / 1000) + MAX_AHEAD_S - stamp->ms_of_day / 1000;
    int year = 1971 + (int)(latest_s / MEAN_YEAR_S);
    while (stamp->day > days_in_month(year, stamp->month) ||
           days_since_1970(year, stamp->month, stamp->day) * DAY_S > latest_s)
        year--;
    return year;
}

/*
 * Where clocks went back, a local time has two readings: this takes the first that does not come
 * before the previous stamp. Where they went forward it has none, and keeps the old offset.
 */
static int64_t local_to_utc_ms(struct timestamp_reader *reader, int64_t day_s, int ms_of_day) {
    if (reader->zone && reader->cached_until_s != day_s + DAY_S) {
        reader->cached = zone_offsets_between(reader->zone, day_s - DAY_S, day_s + 2 * DAY_S);
        reader->cached_until_s = day_s + DAY_S;
    }
    int64_t change_ms = reader->cached.change_s * 1000;
    int64_t before_ms = (day_s - reader->cached.before_s) * 1000 + ms_of_day;
    int64_t after_ms = (day_s - reader->cached.after_s) * 1000 + ms_of_day;
    if (after_ms < change_ms)
        return before_ms;
    bool can_be_before =
        before_ms < change_ms && before_ms + MAX_DISORDER_MS >= (int64_t)reader->previous_ms;
    return can_be_before ? before_ms : after_ms;
}

/* Go follows an offset with the zone's name, and perhaps a reading of its monotonic clock. */
static bool is_go_suffix(struct span rest) {
    size_t name = ascii_run(rest, 1, ascii_is_upper);
    if (ascii_at(rest, 1) == '+' || ascii_at(rest, 1) == '-')
        name = 1 + ascii_run(rest, 2, ascii_is_digit);
    if (ascii_at(rest, 0) != ' ' || name < 3 || name > 5)
        return false;
    rest = span_after(rest, 1 + name);
    return rest.length == 0 || span_starts_with(rest, " m=");
}

/* These two return a negative number if the text is not of their kind. */
static int64_t read_date_ms(struct timestamp_reader *reader, struct span text) {
    struct stamp stamp;
    size_t length = stamp_scan(text, &stamp);
    if (length == 0 ||
        (length < text.length && !(stamp.has_offset && is_go_suffix(span_after(text, length)))))
        return -1;
    int year = stamp.year > 0 ? stamp.year : infer_year(&stamp, reader->now_ms);
    int64_t day_s = days_since_1970(year, stamp.month, stamp.day) * DAY_S;
    return stamp.has_offset ? (day_s - stamp.offset_s) * 1000 + stamp.ms_of_day
                            : local_to_utc_ms(reader, day_s, stamp.ms_of_day);
}

/* All of the text as e9 or E+09, or as nothing. */
static bool read_exponent(struct span text, size_t *exponent) {
    *exponent = 0;
    if (text.length == 0)
        return true;
    size_t start = ascii_at(text, 1) == '+' ? 2 : 1;
    size_t digits = ascii_run(text, start, ascii_is_digit);
    if ((text.data[0] | ' ') != 'e' || digits == 0 || digits > MAX_EXPONENT_DIGITS ||
        start + digits != text.length)
        return false;
    for (size_t i = start; i < text.length; i++)
        *exponent = *exponent * 10 + (size_t)(text.data[i] - '0');
    return true;
}

/* Seconds have 9 or 10 digits and each finer unit three more, so the first 12 or 13 are the ms. */
static int64_t read_epoch_ms(struct span text) {
    size_t whole = ascii_run(text, 0, ascii_is_digit);
    size_t fraction = ascii_at(text, whole) == '.' ? ascii_run(text, whole + 1, ascii_is_digit) : 0;
    size_t exponent = 0;
    if (whole == 0 || text.data[0] == '0' ||
        !read_exponent(span_after(text, whole + (fraction > 0) + fraction), &exponent))
        return -1;
    size_t magnitude = whole + exponent;
    if (magnitude < 9 || magnitude > 19 || magnitude % 3 == 2)
        return -1;
    int64_t time_ms = 0;
    for (size_t i = 0; i < 12 + magnitude % 3; i++)
        time_ms = time_ms * 10 + (i < whole + fraction ? text.data[i + (i >= whole)] - '0' : 0);
    return time_ms;
}

bool timestamp_read(struct timestamp_reader *reader, struct span text, uint64_t *time_ms) {
    if (text.length == 0)
        return false;
    if (text.data[0] == '[' && text.data[text.length - 1] == ']')
        text = (struct span){text.data + 1, text.length - 2};
    int64_t read_ms = read_date_ms(reader, text);
    if (read_ms < 0 && (read_ms = read_epoch_ms(text)) < 0)
        return false;
    *time_ms = reader->previous_ms = (uint64_t)read_ms;
    return true;
}
