#include "daemon/base/log.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

enum {
    MESSAGE_SIZE = 1024,
    BURST_RECORDS = 10,
    BURST_PERIOD_S = 60,
    MAX_LIMITED_FORMATS = 32,
};

static const struct {
    const char *name;
    int priority;
} LEVELS[] = {{"error", 3}, {"warning", 4}, {"info", 6}, {"debug", 7}};

static atomic_uint threshold = LOG_LEVEL_INFO;
static bool to_journal;

static pthread_mutex_t limits_mutex = PTHREAD_MUTEX_INITIALIZER;
static struct limit {
    const char *format;
    time_t period_start_s;
    unsigned long records; /* in this period, written or not */
} limits[MAX_LIMITED_FORMATS];

void log_start(void) {
    const char *journal = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!journal || fstat(fileno(stderr), &status) != 0)
        return;
    char ours[64];
    (void)snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t)status.st_dev,
                   (uintmax_t)status.st_ino);
    to_journal = strcmp(journal, ours) == 0;
}

void log_set_level(enum log_level level) {
    threshold = level;
}

static size_t write_prefix(char *line, size_t size, enum log_level level) {
    if (to_journal)
        return (size_t)snprintf(line, size, "<%d>", LEVELS[level].priority);
    time_t now = time(NULL);
    struct tm utc;
    size_t length = strftime(line, size, "%FT%TZ ", gmtime_r(&now, &utc));
    return length + (size_t)snprintf(line + length, size - length, "%s: ", LEVELS[level].name);
}

__attribute__((format(printf, 3, 0))) static void
write_record(enum log_level level, unsigned long left_out, const char *format, va_list arguments) {
    char message[MESSAGE_SIZE];
    (void)vsnprintf(message, sizeof message, format, arguments);
    char line[4 * MESSAGE_SIZE + 128];
    size_t length = write_prefix(line, sizeof line, level);
    for (const unsigned char *c = (const unsigned char *)message; *c; c++) {
        if (*c < ' ' || *c == 0x7F)
            length += (size_t)snprintf(line + length, sizeof line - length, "\\x%02x", *c);
        else
            line[length++] = (char)*c;
    }
    if (left_out > 0)
        length += (size_t)snprintf(line + length, sizeof line - length,
                                   " (%lu more like this were left out)", left_out);
    line[length++] = '\n';
    (void)fwrite(line, 1, length, stderr);
}

void log_write(enum log_level level, const char *format, ...) {
    if (level > threshold)
        return;
    va_list arguments;
    va_start(arguments, format);
    write_record(level, 0, format, arguments);
    va_end(arguments);
}

static bool admit(const char *format, unsigned long *left_out) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    pthread_mutex_lock(&limits_mutex);
    struct limit *limit = limits;
    while (limit->format && limit->format != format && limit < &limits[MAX_LIMITED_FORMATS - 1])
        limit++;
    if (!limit->format || now.tv_sec - limit->period_start_s >= BURST_PERIOD_S) {
        *left_out = limit->records > BURST_RECORDS ? limit->records - BURST_RECORDS : 0;
        *limit = (struct limit){format, now.tv_sec, 0};
    }
    bool admitted = ++limit->records <= BURST_RECORDS;
    pthread_mutex_unlock(&limits_mutex);
    return admitted;
}

void log_limited(enum log_level level, const char *format, ...) {
    unsigned long left_out = 0;
    if (level > threshold || !admit(format, &left_out))
        return;
    va_list arguments;
    va_start(arguments, format);
    write_record(level, left_out, format, arguments);
    va_end(arguments);
}
