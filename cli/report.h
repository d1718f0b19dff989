/* What the client tells whoever ran it: output, notes on standard error, and an exit status. */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include "proto/buffer.h"

enum status {
    STATUS_OK,
    STATUS_FAILED,
    STATUS_USAGE,
    STATUS_NO_DAEMON,
    STATUS_NOT_FOUND,
    STATUS_DENIED,
    STATUS_SKIPPED,
};

/* It ends the program when memory runs out, so its buffers never fail. */
extern const riffle_allocator HEAP;

/* Each writes one line to standard error, with control characters escaped. */
void report_note(const char *format, ...) PRINTF_LIKE(1);
enum status report_failure(enum status status, const char *format, ...) PRINTF_LIKE(2);

/* Writes all of the program's output, and closes standard output. */
enum status report_output(struct span output);

#endif
