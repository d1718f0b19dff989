/*
 * The parts of a written date and time, for the files of this folder. The forms are:
 *
 *     2026-03-03T10:00:01.5Z   2026/03/03 10:00   2026-03-03   20260303T100001Z
 *     03/Mar/2026:10:00:01 +0100   03-Mar-2026 10:00:01   Tue, 3 Mar 2026 10:00:01 GMT
 *     Mar  3 10:00:01   Tue Mar  3 10:00:01 2026   Mar 03, 2026 10:00:01 AM
 *     I0303 10:00:01.000123 (glog)   260303 100001 (HDFS)   26/03/03 10:00:01 (Spark)
 *
 * Any may have a fraction and an offset. 01/02/2026 is not among them, as it has two readings.
 */
#ifndef PROTO_VALUE_STAMP_H
#define PROTO_VALUE_STAMP_H

#include "core/base.h"

struct stamp {
    int year; /* from 1970, or 0 if it has none */
    int month;
    int day;
    int ms_of_day;
    int offset_s;
    bool has_time;
    bool has_offset;
    bool has_short_year; /* other numbers can look like such a date */
};

/* Returns the length of the valid stamp that `text` starts with, or 0. */
size_t stamp_scan(struct span text, struct stamp *stamp);

/* The year 0 is a leap year, so a stamp with no year may be of February 29. */
static inline int days_in_month(int year, int month) {
    static const uint8_t DAYS[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return DAYS[month - 1] + (month == 2 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
}

#endif
