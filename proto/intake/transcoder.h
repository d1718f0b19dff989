/* Converts text to UTF-8. A call that fails has set the outlet's fault. */
#ifndef PROTO_INTAKE_TRANSCODER_H
#define PROTO_INTAKE_TRANSCODER_H

#include "proto/intake/outlet.h"

struct transcoder;

/* Whether this is NULL, empty or a name of UTF-8. */
bool charset_is_utf8(const char *charset);

/* Copies the name. `offset` is the bytes that came before the first write, for messages. */
struct transcoder *transcoder_open(const char *charset, size_t offset, struct outlet outlet);
void transcoder_close(struct transcoder *transcoder);

/* Takes all the bytes, which may end inside a character. Text before a fault is still written. */
bool transcoder_write(struct transcoder *transcoder, struct span bytes);
bool transcoder_end(struct transcoder *transcoder);

#endif
