/* Memory, text and files that last until the test ends, and waiting. Any thread may call. */
#ifndef TESTS_SUPPORT_HARNESS_SCRATCH_H
#define TESTS_SUPPORT_HARNESS_SCRATCH_H

#include "proto/buffer.h"
#include "tests/support/suite.h"

#include <inttypes.h>
#include <stdarg.h>

/* Only there to end a hang. */
enum {
    PATIENCE_MS = 30000
};

/* Unlike ck_assert_msg, it costs nothing when it holds, and a long message is cut to fit. */
#define REQUIRE(condition, ...)                         \
    do {                                                \
        if (!(condition))                               \
            ck_abort_msg("%.1500s", text(__VA_ARGS__)); \
    } while (0)

#define WAIT_UNTIL(condition)                                                \
    for (uint64_t deadline_ms = clock_ms() + PATIENCE_MS; !(condition);) {   \
        REQUIRE(clock_ms() < deadline_ms, "waited in vain: %s", #condition); \
        pause_ms(2);                                                         \
    }

/* In a function whose last parameter is `format`: sets `result` to the formatted text. */
#define FORMAT_INTO(result)                      \
    do {                                         \
        va_list arguments;                       \
        va_start(arguments, format);             \
        (result) = text_from(format, arguments); \
        va_end(arguments);                       \
    } while (0)

/* A literal, with any NULs in it. BYTES_INIT is for static tables. */
#define BYTES_INIT(literal) \
    { literal, sizeof(literal) - 1 }
#define BYTES(literal) ((struct span)BYTES_INIT(literal))

/* Zeroed bytes. */
void *scratch_alloc(size_t size);
struct buffer scratch_buffer(void);
void scratch_release(void);

/* All text, and the data of every span that the harness returns, ends with a NUL. */
char *text(const char *format, ...) PRINTF_LIKE(1);
char *text_from(const char *format, va_list arguments);
char *text_of(struct span span);
struct span text_repeat(const char *piece, size_t times);
size_t text_count(const char *text, const char *piece);

/* Turns each ' into ", in place, so that tests can write JSON without backslashes. */
char *text_requote(char *text);

struct span file_read(const char *path);
void file_write(const char *path, struct span content);
bool file_exists(const char *path);

uint64_t clock_ms(void);
void pause_ms(unsigned duration_ms);

#endif
