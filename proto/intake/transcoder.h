/* Converts text to UTF-8. A call that fails has set the sink's error. */
#ifndef PROTO_INTAKE_TRANSCODER_H
#define PROTO_INTAKE_TRANSCODER_H

#include "proto/intake/sink.h"

struct transcoder;

/* Whether this is NULL, empty or a name of UTF-8. */
bool charset_is_utf8(const char *charset);

/* Copies the name. `offset` is the bytes that came before the first write, for messages. */
struct transcoder *transcoder_open(const char *charset, size_t offset, struct sink sink);
void transcoder_close(struct transcoder *transcoder);

/* Takes all the bytes, which may end inside a character. Text before an error is still written. */
bool transcoder_write(struct transcoder *transcoder, struct span bytes);
bool transcoder_end(struct transcoder *transcoder);

#endif
