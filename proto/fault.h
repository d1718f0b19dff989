/* Why something was refused: a code for programs and a message for people. */
#ifndef PROTO_FAULT_H
#define PROTO_FAULT_H

#include "core/base.h"

enum fault_code {
    FAULT_NONE,
    FAULT_BAD_REQUEST,
    FAULT_NOT_FOUND,
    FAULT_EXISTS,
    FAULT_TOO_LARGE,
    FAULT_NO_MEMORY,
    FAULT_UNAUTHORIZED,
    FAULT_FORBIDDEN,
    FAULT_UNAVAILABLE,
    FAULT_IO_ERROR,
    FAULT_CODE_COUNT,
};

enum {
    FAULT_MESSAGE_SIZE = 508
};

struct fault {
    enum fault_code code;
    char message[FAULT_MESSAGE_SIZE];
};

/* These keep the first fault that is set, and return false so that a caller can return them. */
bool fault_set(struct fault *fault, enum fault_code code, const char *format, ...) PRINTF_LIKE(3);
bool fault_no_memory(struct fault *fault);

const char *fault_name(enum fault_code code);
int fault_http_status(enum fault_code code);

#endif
