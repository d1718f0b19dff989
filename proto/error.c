#include "proto/error.h"

#include <stdarg.h>
#include <stdio.h>

static const struct {
    const char *name;
    int http_status;
} CODES[ERROR_CODE_COUNT] = {
    [ERROR_NONE] = {"none", 200},
    [ERROR_BAD_REQUEST] = {"bad_request", 400},
    [ERROR_NOT_FOUND] = {"not_found", 404},
    [ERROR_EXISTS] = {"exists", 409},
    [ERROR_TOO_LARGE] = {"too_large", 413},
    [ERROR_NO_MEMORY] = {"no_memory", 503},
    [ERROR_UNAUTHORIZED] = {"unauthorized", 401},
    [ERROR_FORBIDDEN] = {"forbidden", 403},
    [ERROR_UNAVAILABLE] = {"unavailable", 503},
    [ERROR_IO_ERROR] = {"io_error", 500},
};

bool error_set(struct error *error, enum error_code code, const char *format, ...) {
    if (error->code != ERROR_NONE)
        return false;
    error->code = code;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return false;
}

bool error_no_memory(struct error *error) {
    return error_set(error, ERROR_NO_MEMORY,
                     "memory is at max_memory; send or ask for less at once, drop a sampler, or "
                     "raise max_memory");
}

const char *error_name(enum error_code code) {
    return CODES[code].name;
}

int error_http_status(enum error_code code) {
    return CODES[code].http_status;
}
