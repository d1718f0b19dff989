/*
 * Counting the lines that match a pattern: `estimate` on a sampler that holds
 * them all, and grep.
 */
#include "tests/bench/harness/process.h"
#include "tests/bench/harness/text.h"
#include "tests/bench/load/input.h"
#include "tests/bench/load/riffled.h"
#include "tests/bench/rows/rows.h"

#include <stdlib.h>

#define FILE_PATH "lines.log"

static const char *const PATTERNS[] = {
    "ERROR",
    "(?i)error|warn|fatal",
    "(\\w+) .*=\\d{4}",
    "\\d+\\.\\d+\\.\\d+\\.\\d+|status=5\\d\\d",
    "\\b(\\w+) \\1\\b",
};

struct contest {
    struct riffled daemon;
    uint64_t lines;
    uint64_t matches[COUNT_OF(PATTERNS)]; /* as grep counted them */
};

static uint64_t count_with_grep(const char *pattern) {
    /* The shell turns grep's status of 1, for no matches, into success. */
    char *output = process_run(
        (const char *[]){"sh", "-c", "LC_ALL=C.UTF-8 grep -cP -- \"$0\" \"$1\" || [ $? = 1 ]",
                         pattern, FILE_PATH, NULL});
    uint64_t count = strtoull(output, NULL, 10);
    free(output);
    return count;
}

static uint64_t count_with_estimate(struct contest *contest, const char *pattern) {
    struct text request;
    text_open(&request);
    text_print(request.file, "{\"op\":\"estimate\",\"name\":\"logs\",\"match\":");
    text_write_json_string(request.file, span_of(pattern));
    text_print(request.file, "}\n");
    wire_send(&contest->daemon.control, text_span(&request));
    text_close(&request);
    struct span reply = reply_read(&contest->daemon.control);
    expect_count("examined", reply_number(reply, "examined"), contest->lines);
    return reply_number(reply, "matched");
}

/* A turn returns the seconds that all the patterns took. */
static double estimate_turn(void *context) {
    struct contest *contest = context;
    double start = clock_seconds();
    for (size_t i = 0; i < COUNT_OF(PATTERNS); i++)
        expect_count(PATTERNS[i], count_with_estimate(contest, PATTERNS[i]), contest->matches[i]);
    return clock_seconds() - start;
}

static double grep_turn(void *context) {
    const struct contest *contest = context;
    double start = clock_seconds();
    for (size_t i = 0; i < COUNT_OF(PATTERNS); i++)
        expect_count(PATTERNS[i], count_with_grep(PATTERNS[i]), contest->matches[i]);
    return clock_seconds() - start;
}

/* Gives the same lines to the file and to the sampler. */
static void load_lines(struct contest *contest) {
    struct text lines;
    text_open(&lines);
    for (uint64_t i = 0; i < contest->lines; i++) {
        text_add(&lines, input_line(i));
        text_print(lines.file, "\n");
    }
    struct span text = text_span(&lines);
    FILE *file = fopen(FILE_PATH, "w");
    if (!file || fwrite(text.data, 1, text.length, file) != text.length || fclose(file) != 0)
        fail_errno(FILE_PATH);
    riffled_create(&contest->daemon, "logs", contest->lines, contest->lines);
    struct wire stream = stream_begin(&contest->daemon.local, "logs");
    wire_send(&stream, text);
    wire_end_sending(&stream);
    reply_read(&stream);
    wire_close(&stream);
    text_close(&lines);
}

struct comparison row_match(uint64_t lines) {
    struct contest contest = {.daemon = riffled_start(), .lines = lines};
    load_lines(&contest);
    for (size_t i = 0; i < COUNT_OF(PATTERNS); i++)
        contest.matches[i] = count_with_grep(PATTERNS[i]);
    struct comparison result =
        compare((struct side){estimate_turn, &contest}, (struct side){grep_turn, &contest});
    comparison_note(&result, "grep reads a cached file on one thread; the daemon uses its workers");
    riffled_stop(&contest.daemon);
    return result;
}
