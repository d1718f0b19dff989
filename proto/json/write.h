#ifndef PROTO_JSON_WRITE_H
#define PROTO_JSON_WRITE_H

#include "proto/buffer.h"

/* Returns false if some bytes were not UTF-8, and so were written as U+FFFD. */
bool json_write_string(struct buffer *out, struct span text);

/* Writes a finite number, with as many digits as it takes to read it back. */
void json_write_double(struct buffer *out, double number);

/* Writes a string in RFC 3339, from the ms since 1970. */
void json_write_time(struct buffer *out, uint64_t time_ms);

/* Writes a valid value on one line, without the space between its tokens. */
void json_write_compact(struct buffer *out, struct span value);

/* Writes padded base64, without quotes. */
void base64_write(struct buffer *out, struct span bytes);

#endif
