/*
 * Decimal numbers in requests, flags, config files and items. Each function reads all of `text`, in
 * any locale, or returns false and leaves its result unchanged. Only decimal_read() uses doubles.
 */
#ifndef PROTO_NUMBER_H
#define PROTO_NUMBER_H

#include "core/base.h"

/* A whole number: 1000, 1e9, 2.5e3. */
bool number_read_count(struct span text, uint64_t *count);

/* Bytes: 4096, 512M, 1.5GiB. K, M, G and T are powers of 1024, but kB, MB, GB and TB of 1000. */
bool number_read_size(struct span text, uint64_t *bytes);

/* One or more parts, each with a unit of ms, s, m, h, d or w: 90s, 1h30m, 1.5h. */
bool number_read_duration(struct span text, uint64_t *duration_ms);

/*
 * The nearest double. It accepts JSON's numbers, and also "+5", "007", ".5" and "5.". It refuses
 * spaces, units, hex, nan, inf, and numbers too large for a double.
 */
bool decimal_read(struct span text, double *number);

#endif
