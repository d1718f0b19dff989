/* Numbers as people write them in requests, flags and config files, read without rounding. */
#ifndef PROTO_NUMBER_H
#define PROTO_NUMBER_H

#include "core/base.h"

/* A whole number: 1000, 1e9, 2.5e3. */
bool number_read_count(struct span text, uint64_t *count);

/* Bytes: 4096, 512M, 1.5GiB. K, M, G and T are powers of 1024, but kB, MB, GB and TB of 1000. */
bool number_read_size(struct span text, uint64_t *bytes);

/* One or more parts, each with a unit of ms, s, m, h, d or w: 90s, 1h30m, 1.5h. */
bool number_read_duration(struct span text, uint64_t *duration_ms);

#endif
