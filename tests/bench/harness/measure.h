/* Taking turns between two sides, and summing up what they measured. */
#ifndef TESTS_BENCH_HARNESS_MEASURE_H
#define TESTS_BENCH_HARNESS_MEASURE_H

#include "core/base.h"

enum {
    MAX_ROUNDS = 100
};

/* Set from the command line, before any row runs. */
extern struct settings {
    size_t rounds;
    size_t long_rounds;  /* for compare_long() */
    double seconds;      /* of one side's turn, unless the row fixes the amount of work */
    const char *riffled; /* the daemon's path */
    const char *other;   /* the path of a daemon to compare it with, or NULL */
    const char *workers; /* the daemon's --workers, or NULL for its default */
} settings;

/* `turn` does the work once, checks the outcome, and returns a figure in the row's unit. */
struct side {
    double (*turn)(void *context);
    void *context;
};

struct figure {
    double median;
    double spread; /* half the range, as a share of the median */
};

struct comparison {
    struct figure subject;
    struct figure baseline;
    double theory;  /* the ratio to expect, for a row whose target is THEORY */
    char note[200]; /* printed under the table */

    /*
     * For a row whose target also bounds the daemon's peak resident memory.
     * Otherwise both are 0.
     */
    double resident_bytes;
    double allowed_bytes;
};

/* Warms each side up with one turn, and then measures settings.rounds rounds. */
struct comparison compare(struct side subject, struct side baseline);

/* For turns that do a large, fixed amount of work from a fresh start. There is no warming up. */
struct comparison compare_long(struct side subject, struct side baseline);

/* A turn that repeats a brief struct side for settings.seconds, and returns its mean figure. */
double mean_turn(void *brief);

/* The same, for a side that returns the seconds that one thing took. Returns things a second. */
double rate_turn(void *brief);

void comparison_note(struct comparison *comparison, const char *format, ...) PRINTF_LIKE(2);

/* Sorts the values. */
double quantile(double *values, size_t count, double share);

double clock_seconds(void);
void sleep_seconds(double seconds);

/* From now on, a failure in this process is also written to that note. */
void fail_into(struct comparison *comparison);

/* Ends this process, which fails the row that it runs. */
_Noreturn void fail(const char *format, ...) PRINTF_LIKE(1);
_Noreturn void fail_errno(const char *action);
void expect_count(const char *what, uint64_t found, uint64_t expected);

/* As realloc for an array, but never returns NULL. */
void *resize_array(void *array, size_t count, size_t size);

#endif
