/* Each take_ function removes what it reads from the start of `text`. */
#include "proto/value/stamp.h"

#include "proto/value/ascii.h"

enum {
    NAME_LENGTH = 3,
    MAX_FRACTION_DIGITS = 9,
    MAX_OFFSET_HOURS = 14,
    LOCAL = INT16_MAX,
};

static const char MONTHS[] = "janfebmaraprmayjunjulaugsepoctnovdec";
static const char WEEKDAYS[] = "montuewedthufrisatsun";

/* Those that several zones share are left to the reader's zone. */
static const struct {
    char name[5];
    int16_t offset_min;
} ABBREVIATIONS[] = {
    {"UTC", 0},    {"GMT", 0},    {"UT", 0},      {"Z", 0},       {"CET", 60},    {"CEST", 120},
    {"EET", 120},  {"EEST", 180}, {"MSK", 180},   {"JST", 540},   {"KST", 540},   {"AEST", 600},
    {"AEDT", 660}, {"EST", -300}, {"EDT", -240},  {"CDT", -300},  {"MST", -420},  {"MDT", -360},
    {"PST", -480}, {"PDT", -420}, {"BST", LOCAL}, {"CST", LOCAL}, {"IST", LOCAL},
};

static ALWAYS_INLINE bool take(struct span *text, char byte) {
    if (ascii_at(*text, 0) != byte)
        return false;
    *text = span_after(*text, 1);
    return true;
}

static ALWAYS_INLINE bool take_digits(struct span *text, size_t count, int *number) {
    if (text->length < count)
        return false;
    int value = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        if (!ascii_is_digit(text->data[i]))
            return false;
        value = value * 10 + (text->data[i] - '0');
    }
    *number = value;
    *text = span_after(*text, count);
    return true;
}

static ALWAYS_INLINE bool take_one_or_two_digits(struct span *text, int *number) {
    return take_digits(text, 2, number) || take_digits(text, 1, number);
}

static ALWAYS_INLINE bool take_year(struct span *text, struct stamp *stamp) {
    return take_digits(text, 4, &stamp->year) && stamp->year >= 1970;
}

/* Returns the name's number, from 1, or 0. */
static ALWAYS_INLINE int take_name(struct span *text, const char *names) {
    if (ascii_run(*text, 0, ascii_is_letter) != NAME_LENGTH)
        return 0;
    const char *word = text->data;
    for (int number = 1; *names; number++, names += NAME_LENGTH) {
        if ((word[0] | ' ') == names[0] && (word[1] | ' ') == names[1] &&
            (word[2] | ' ') == names[2]) {
            *text = span_after(*text, NAME_LENGTH);
            return number;
        }
    }
    return 0;
}

/* In ms. Between two commas, digits are the next cell of a row instead. */
static ALWAYS_INLINE int take_fraction(struct span *text) {
    char point = ascii_at(*text, 0);
    size_t digits = point == '.' || point == ',' ? ascii_run(*text, 1, ascii_is_digit) : 0;
    if (digits == 0 || digits > MAX_FRACTION_DIGITS ||
        (point == ',' && ascii_at(*text, 1 + digits) == ','))
        return 0;
    const char *digit = text->data + 1;
    *text = span_after(*text, 1 + digits);
    return (digit[0] - '0') * 100 + (digits > 1 ? digit[1] - '0' : 0) * 10 +
           (digits > 2 ? digit[2] - '0' : 0);
}

static ALWAYS_INLINE bool set_time(struct stamp *stamp, int hour, int minute, int second, int ms) {
    stamp->has_time = true;
    stamp->ms_of_day = ((hour * 60 + minute) * 60 + second) * 1000 + ms;
    return hour < 24 && minute < 60 && second <= 60;
}

static ALWAYS_INLINE int take_half_of_day(struct span *text, int hour) {
    bool is_pm = span_starts_with(*text, " PM");
    if (!(is_pm || span_starts_with(*text, " AM")) || hour > 12 ||
        ascii_is_letter(ascii_at(*text, 3)))
        return hour;
    *text = span_after(*text, 3);
    return hour % 12 + (is_pm ? 12 : 0);
}

static ALWAYS_INLINE bool take_time(struct span *text, struct stamp *stamp) {
    int hour = 0;
    int minute = 0;
    int second = 0;
    if (!take_one_or_two_digits(text, &hour) || !take(text, ':') || !take_digits(text, 2, &minute))
        return false;
    int ms = 0;
    if (ascii_is_digit(ascii_at(*text, 1)) && take(text, ':')) {
        if (!take_digits(text, 2, &second))
            return false;
        ms = take_fraction(text);
    }
    return set_time(stamp, take_half_of_day(text, hour), minute, second, ms);
}

/* 100001, or 10:00:01. */
static ALWAYS_INLINE bool take_compact_time(struct span *text, struct stamp *stamp) {
    int digits = 0;
    if (!take_digits(text, 6, &digits))
        return take_time(text, stamp);
    return set_time(stamp, digits / 10000, digits / 100 % 100, digits % 100, take_fraction(text));
}

/* +02:00, +0200 or +02. After a blank the last is more often a number, unless PostgreSQL's. */
static ALWAYS_INLINE bool take_offset(struct span *text, bool after_blank, struct stamp *stamp) {
    struct span rest = *text;
    bool is_behind = take(&rest, '-');
    int hours = 0;
    int minutes = 0;
    if (!(is_behind || take(&rest, '+')) || !take_digits(&rest, 2, &hours))
        return false;
    if (ascii_is_digit(ascii_at(rest, 1)))
        take(&rest, ':');
    if (!take_digits(&rest, 2, &minutes) && after_blank && rest.length > 0 &&
        !span_starts_with(rest, " ["))
        return false;
    if (hours > MAX_OFFSET_HOURS || minutes >= 60 || (after_blank && minutes % 15 != 0) ||
        ascii_is_digit(ascii_at(rest, 0)))
        return false;
    stamp->offset_s = (hours * 60 + minutes) * (is_behind ? -60 : 60);
    stamp->has_offset = true;
    *text = rest;
    return true;
}

/* Returns its length, or 0. */
static size_t scan_abbreviation(struct span text, struct stamp *stamp) {
    struct span word = {text.data, ascii_run(text, 0, ascii_is_letter)};
    for (size_t i = 0; i < COUNT_OF(ABBREVIATIONS); i++) {
        if (!span_is_word(word, ABBREVIATIONS[i].name))
            continue;
        stamp->has_offset = ABBREVIATIONS[i].offset_min != LOCAL;
        stamp->offset_s = stamp->has_offset ? ABBREVIATIONS[i].offset_min * 60 : 0;
        return word.length;
    }
    return 0;
}

/* Takes nothing if there is none. GMT+0100 is JavaScript's. */
static ALWAYS_INLINE void take_zone(struct span *text, struct stamp *stamp) {
    if (take(text, 'Z') || take(text, 'z')) {
        stamp->has_offset = true;
        return;
    }
    struct span rest = *text;
    bool after_blank = take(&rest, ' ');
    size_t length = ascii_is_upper(ascii_at(rest, 0)) ? scan_abbreviation(rest, stamp) : 0;
    rest = span_after(rest, length);
    if (take_offset(&rest, after_blank && length == 0, stamp) || length > 0)
        *text = rest;
}

static ALWAYS_INLINE bool take_month_and_day(struct span *text, char mark, struct stamp *stamp) {
    return take(text, mark) && take_digits(text, 2, &stamp->month) && take(text, mark) &&
           take_digits(text, 2, &stamp->day);
}

static ALWAYS_INLINE bool take_year_first(struct span *text, struct stamp *stamp) {
    char mark = text->data[4];
    if (!take_year(text, stamp) || !take_month_and_day(text, mark, stamp))
        return false;
    if (span_starts_with(*text, " - "))
        *text = span_after(*text, 2);
    if (take(text, 'T') || take(text, ' ') || take(text, 't') || take(text, '_'))
        return take_time(text, stamp);
    return text->length == 0;
}

/* 20260303T100001, 260303 100001, or after glog's letter 0303 10:00:01. */
static bool take_compact(struct span *text, size_t digits, struct stamp *stamp) {
    if (digits == 8 && !take_year(text, stamp))
        return false;
    stamp->has_short_year = digits == 6 && take_digits(text, 2, &stamp->year);
    stamp->year += stamp->has_short_year ? 2000 : 0;
    return take_digits(text, 2, &stamp->month) && take_digits(text, 2, &stamp->day) &&
           (take(text, ' ') || take(text, 'T')) && take_compact_time(text, stamp);
}

/* Up to 12, the first number is more likely an American month than a year. */
static bool take_short_year_first(struct span *text, struct stamp *stamp) {
    stamp->has_short_year = true;
    if (!take_digits(text, 2, &stamp->year) || stamp->year <= 12)
        return false;
    stamp->year += 2000;
    return take_month_and_day(text, '/', stamp) && take(text, ' ') && take_time(text, stamp);
}

static bool take_day_first(struct span *text, struct stamp *stamp) {
    if (!take_one_or_two_digits(text, &stamp->day))
        return false;
    char mark = ascii_at(*text, 0);
    return (take(text, '/') || take(text, ' ') || take(text, '-')) &&
           (stamp->month = take_name(text, MONTHS)) && take(text, mark) && take_year(text, stamp) &&
           (take(text, ':') || take(text, ' ')) && take_time(text, stamp);
}

static bool take_month_first(struct span *text, struct stamp *stamp) {
    if (!(stamp->month = take_name(text, MONTHS)) || !take(text, ' '))
        return false;
    take(text, ' ');
    if (!take_one_or_two_digits(text, &stamp->day))
        return false;
    take(text, ',');
    if (!take(text, ' '))
        return false;
    if (ascii_run(*text, 0, ascii_is_digit) == 4 && !(take_year(text, stamp) && take(text, ' ')))
        return false;
    return take_time(text, stamp);
}

/* What follows the day of the week. ctime() puts the year last, and date(1) a zone before it. */
static bool take_after_weekday(struct span *text, struct stamp *stamp) {
    take(text, ',');
    if (!take(text, ' '))
        return false;
    take(text, ' ');
    if (!(ascii_is_digit(ascii_at(*text, 0)) ? take_day_first : take_month_first)(text, stamp))
        return false;
    struct span rest = *text;
    struct stamp with_year = *stamp;
    take_zone(&rest, &with_year);
    if (stamp->year > 0 || !take(&rest, ' ') || ascii_run(rest, 0, ascii_is_digit) != 4)
        return true;
    *stamp = with_year;
    *text = rest;
    return take_year(text, stamp);
}

static bool take_other_form(struct span *text, struct stamp *stamp) {
    size_t digits = ascii_run(*text, 0, ascii_is_digit);
    if (digits == 6 || digits == 8)
        return take_compact(text, digits, stamp);
    if (digits == 2 && ascii_is_digit(ascii_at(*text, 3)))
        return take_short_year_first(text, stamp);
    if (digits > 0)
        return take_day_first(text, stamp);
    digits = ascii_run(*text, 1, ascii_is_digit);
    if (digits == 4 || digits == 8)
        return (take(text, 'I') || take(text, 'W') || take(text, 'E') || take(text, 'F')) &&
               take_compact(text, digits, stamp);
    return take_name(text, WEEKDAYS) ? take_after_weekday(text, stamp)
                                     : take_month_first(text, stamp);
}

/* Returns the length. The copy lets the caller keep its own text in registers. */
static size_t scan_other_form(struct span text, struct stamp *stamp) {
    struct span rest = text;
    return take_other_form(&rest, stamp) ? text.length - rest.length : 0;
}

static ALWAYS_INLINE bool has_valid_date(const struct stamp *stamp) {
    return stamp->month >= 1 && stamp->month <= 12 && stamp->day >= 1 &&
           stamp->day <= days_in_month(stamp->year, stamp->month);
}

size_t stamp_scan(struct span text, struct stamp *stamp) {
    *stamp = (struct stamp){0};
    struct span rest = text;
    char mark = ascii_at(text, 4);
    if (mark != '-' && mark != '/' && mark != '.')
        rest = span_after(text, scan_other_form(text, stamp));
    else if (!take_year_first(&rest, stamp))
        return 0;
    if (rest.length == text.length || !has_valid_date(stamp))
        return 0;
    if (!stamp->has_offset)
        take_zone(&rest, stamp);
    return text.length - rest.length;
}
