/* Why something was refused: a code for programs and a message for people. */
#ifndef PROTO_ERROR_H
#define PROTO_ERROR_H

#include "core/base.h"

enum error_code {
    ERROR_NONE,
    ERROR_BAD_REQUEST,
    ERROR_NOT_FOUND,
    ERROR_EXISTS,
    ERROR_TOO_LARGE,
    ERROR_NO_MEMORY,
    ERROR_UNAUTHORIZED,
    ERROR_FORBIDDEN,
    ERROR_UNAVAILABLE,
    ERROR_IO_ERROR,
    ERROR_CODE_COUNT,
};

enum {
    ERROR_MESSAGE_SIZE = 508
};

struct error {
    enum error_code code;
    char message[ERROR_MESSAGE_SIZE];
};

/* These keep the first error that is set, and return false so that a caller can return them. */
bool error_set(struct error *error, enum error_code code, const char *format, ...) PRINTF_LIKE(3);
bool error_no_memory(struct error *error);

const char *error_name(enum error_code code);
int error_http_status(enum error_code code);

#endif
