#include "proto/fault.h"

#include <stdarg.h>
#include <stdio.h>

static const struct {
    const char *name;
    int http_status;
} CODES[FAULT_CODE_COUNT] = {
    [FAULT_NONE] = {"none", 200},
    [FAULT_BAD_REQUEST] = {"bad_request", 400},
    [FAULT_NOT_FOUND] = {"not_found", 404},
    [FAULT_EXISTS] = {"exists", 409},
    [FAULT_TOO_LARGE] = {"too_large", 413},
    [FAULT_NO_MEMORY] = {"no_memory", 503},
    [FAULT_UNAUTHORIZED] = {"unauthorized", 401},
    [FAULT_FORBIDDEN] = {"forbidden", 403},
    [FAULT_UNAVAILABLE] = {"unavailable", 503},
    [FAULT_IO_ERROR] = {"io_error", 500},
};

bool fault_set(struct fault *fault, enum fault_code code, const char *format, ...) {
    if (fault->code != FAULT_NONE)
        return false;
    fault->code = code;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(fault->message, sizeof fault->message, format, arguments);
    va_end(arguments);
    return false;
}

bool fault_no_memory(struct fault *fault) {
    return fault_set(fault, FAULT_NO_MEMORY,
                     "memory is at max_memory; send or ask for less at once, drop a sampler, or "
                     "raise max_memory");
}

const char *fault_name(enum fault_code code) {
    return CODES[code].name;
}

int fault_http_status(enum fault_code code) {
    return CODES[code].http_status;
}
