/* Inflates gzip of any number of members. A call that fails has set the sink's error. */
#ifndef PROTO_INTAKE_GUNZIP_H
#define PROTO_INTAKE_GUNZIP_H

#include "proto/intake/sink.h"

struct gunzip;

struct gunzip *gunzip_open(struct sink sink);
void gunzip_close(struct gunzip *gunzip);

/* Does bounded work, and advances *input. Once that is empty, no output is held back. */
bool gunzip_write(struct gunzip *gunzip, struct span *input);

/* Checks that the input did not stop inside a member. */
bool gunzip_end(const struct gunzip *gunzip);

#endif
