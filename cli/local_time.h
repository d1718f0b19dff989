/* Times as the user's own clock shows them. All are in ms since 1970. */
#ifndef CLI_LOCAL_TIME_H
#define CLI_LOCAL_TIME_H

#include "proto/buffer.h"

#include <time.h>

/* The time in a value of a reply, or 0 if it has none. */
uint64_t local_time_of(struct span value);
uint64_t local_time_of_member(struct span object, const char *name);

struct tm local_time_split(uint64_t time_ms);
bool local_time_is_same_day(uint64_t a_ms, uint64_t b_ms);
const char *local_time_zone(uint64_t time_ms); /* CET */

/* 2026-03-03, and a blank. */
void local_time_add_date(struct buffer *out, uint64_t time_ms);

/* 13:05, with the seconds and their fraction only if multiples of `step_ms` need them. */
void local_time_add_clock(struct buffer *out, uint64_t time_ms, uint64_t step_ms);

/* " since 2026-03-03 13:00 until 13:05 CET". A bound of 0 is left out. */
void local_time_add_range(struct buffer *out, uint64_t since_ms, uint64_t until_ms);

uint64_t local_time_now_ms(void);
uint64_t local_time_steady_ms(void); /* from no date, for measuring how long something takes */

#endif
