#include "cli/report.h"

#include "cli/show/text.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    NOTE_SIZE = 8192
};

static void *resize(void *context, void *block, size_t old_size, size_t new_size) {
    (void)context;
    (void)old_size;
    if (new_size == 0) {
        free(block);
        return NULL;
    }
    void *resized = realloc(block, new_size);
    if (!resized) {
        (void)fputs("riffle: out of memory\n", stderr);
        exit(STATUS_FAILED);
    }
    return resized;
}

const riffle_allocator HEAP = {.resize = resize};

__attribute__((format(printf, 1, 0))) static void write_note(const char *format,
                                                             va_list arguments) {
    char note[NOTE_SIZE];
    (void)vsnprintf(note, sizeof note, format, arguments);
    struct buffer line = {.allocator = &HEAP};
    text_add_label(&line, span_of(note));
    (void)fprintf(stderr, "riffle: %.*s\n", SPAN_ARGS(buffer_span(&line)));
    buffer_free(&line);
}

void report_note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write_note(format, arguments);
    va_end(arguments);
}

enum status report_failure(enum status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write_note(format, arguments);
    va_end(arguments);
    return status;
}

/* A reader that has gone, as head does, has all that it wants. */
enum status report_output(struct span output) {
    if (output.length == 0 ||
        (fwrite(output.data, output.length, 1, stdout) == 1 && fclose(stdout) == 0) ||
        errno == EPIPE)
        return STATUS_OK;
    return report_failure(STATUS_FAILED, "cannot write to standard output: %s", strerror(errno));
}
