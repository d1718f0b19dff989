#include "tests/bench/harness/measure.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

struct settings settings = {
    .rounds = 5, .long_rounds = 3, .seconds = 0.45, .riffled = RIFFLED_PATH};

static int by_value(const void *left, const void *right) {
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

double quantile(double *values, size_t count, double share) {
    qsort(values, count, sizeof *values, by_value);
    double rank = share * (double)(count - 1);
    double below = values[(size_t)floor(rank)];
    return below + (values[(size_t)ceil(rank)] - below) * (rank - floor(rank));
}

static struct figure figure_of(double *values, size_t count) {
    double median = quantile(values, count, 0.5);
    double range = quantile(values, count, 1) - quantile(values, count, 0);
    return (struct figure){median, range / 2 / median};
}

static struct comparison alternate(struct side subject, struct side baseline, size_t rounds) {
    double subjects[MAX_ROUNDS];
    double baselines[MAX_ROUNDS];
    for (size_t i = 0; i < rounds; i++) {
        subjects[i] = subject.turn(subject.context);
        baselines[i] = baseline.turn(baseline.context);
    }
    return (struct comparison){.subject = figure_of(subjects, rounds),
                               .baseline = figure_of(baselines, rounds)};
}

struct comparison compare(struct side subject, struct side baseline) {
    alternate(subject, baseline, 1);
    return alternate(subject, baseline, settings.rounds);
}

struct comparison compare_long(struct side subject, struct side baseline) {
    return alternate(subject, baseline, settings.long_rounds);
}

double mean_turn(void *brief) {
    const struct side *side = brief;
    double end = clock_seconds() + settings.seconds;
    double sum = 0;
    double count = 0;
    do {
        sum += side->turn(side->context);
        count++;
    } while (clock_seconds() < end);
    return sum / count;
}

double rate_turn(void *brief) {
    return 1 / mean_turn(brief);
}

void comparison_note(struct comparison *comparison, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(comparison->note, sizeof comparison->note, format, arguments);
    va_end(arguments);
}

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void sleep_seconds(double seconds) {
    if (seconds > 0)
        nanosleep(&(struct timespec){(time_t)seconds, (long)(fmod(seconds, 1) * 1e9)}, NULL);
}

static struct comparison *failure_report;

void fail_into(struct comparison *comparison) {
    failure_report = comparison;
}

void fail(const char *format, ...) {
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    bool ends_line = *message && message[strlen(message) - 1] == '\n';
    (void)fprintf(stderr, "bench: %s%s", message, ends_line ? "" : "\n");
    if (failure_report)
        comparison_note(failure_report, "**failed**: %.*s", (int)strcspn(message, "\r\n"), message);
    _exit(EXIT_FAILURE);
}

void fail_errno(const char *action) {
    fail("%s: %s", action, strerror(errno));
}

void expect_count(const char *what, uint64_t found, uint64_t expected) {
    if (found != expected)
        fail("%s is %" PRIu64 ", and should be %" PRIu64, what, found, expected);
}

void *resize_array(void *array, size_t count, size_t size) {
    void *resized = reallocarray(array, max_u64(count, 1), size);
    if (!resized)
        fail("no memory for %zu elements of %zu bytes", count, size);
    return resized;
}
