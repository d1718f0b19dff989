/* Unpacks gzip or zstd, of any number of frames. A call that fails has set the sink's error. */
#ifndef PROTO_INTAKE_DECOMPRESSOR_H
#define PROTO_INTAKE_DECOMPRESSOR_H

#include "proto/intake/intake.h"
#include "proto/intake/sink.h"

struct decompressor;

struct decompressor *decompressor_open(enum compression compression, struct sink sink);
void decompressor_close(struct decompressor *decompressor);

/* Does bounded work, and advances *input. Once that is empty, no output is held back. */
bool decompressor_write(struct decompressor *decompressor, struct span *input);

/* Checks that the input did not stop inside a frame. */
bool decompressor_end(const struct decompressor *decompressor);

#endif
