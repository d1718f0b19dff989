/* Sampling a large file from the shell: the client, beside shuf. */
#include "tests/bench/harness/process.h"
#include "tests/bench/load/input.h"
#include "tests/bench/load/riffled.h"
#include "tests/bench/rows/rows.h"

#include <stdlib.h>

#define FILE_PATH "big.log"
#define PICKS "1000"

struct shell {
    struct riffled daemon;
    uint64_t file_lines;
    struct span *sorted; /* the input's lines */
};

static int by_content(const void *left, const void *right) {
    const struct span *a = left;
    const struct span *b = right;
    if (a->length != b->length)
        return a->length < b->length ? -1 : 1;
    return memcmp(a->data, b->data, a->length);
}

/* Takes the output. */
static void check_picks(const struct shell *shell, char *output) {
    uint64_t count = 0;
    for (char *rest = output; rest && *rest; count++) {
        struct span line = span_of(strsep(&rest, "\n"));
        if (!bsearch(&line, shell->sorted, input.line_count, sizeof line, by_content))
            fail("a sampled line is not in the file: %.*s", SPAN_ARGS(line));
    }
    expect_count("the number of sampled lines", count, strtoull(PICKS, NULL, 10));
    free(output);
}

/* A turn returns the file's lines a second. */
static double client_turn(void *context) {
    struct shell *shell = context;
    const char *push[] = {RIFFLE_PATH, "push", "logs", FILE_PATH, "--server", RIFFLED_LOCAL, NULL};
    const char *sample[] = {RIFFLE_PATH, "sample",   "logs",        "-q",
                            PICKS,       "--server", RIFFLED_LOCAL, NULL};
    riffled_create(&shell->daemon, "logs", USUAL_SIZE, USUAL_WINDOW);
    double start = clock_seconds();
    free(process_run(push));
    char *output = process_run(sample);
    double seconds = clock_seconds() - start;
    check_picks(shell, output);
    expect_count("seen", riffled_seen(&shell->daemon, "logs"), shell->file_lines);
    riffled_drop(&shell->daemon, "logs");
    return (double)shell->file_lines / seconds;
}

static double shuf_turn(void *context) {
    const struct shell *shell = context;
    double start = clock_seconds();
    char *output = process_run((const char *[]){"shuf", "-n", PICKS, FILE_PATH, NULL});
    double seconds = clock_seconds() - start;
    check_picks(shell, output);
    return (double)shell->file_lines / seconds;
}

struct comparison row_client(uint64_t file_bytes) {
    free(process_run((const char *[]){RIFFLE_PATH, "--help", NULL})); /* before all that writing */
    struct shell shell = {.daemon = riffled_start(),
                          .file_lines = input_write_file(FILE_PATH, file_bytes) * input.line_count,
                          .sorted = resize_array(NULL, input.line_count, sizeof *shell.sorted)};
    memcpy(shell.sorted, input.lines, input.line_count * sizeof *shell.sorted);
    qsort(shell.sorted, input.line_count, sizeof *shell.sorted, by_content);
    struct comparison result =
        compare_long((struct side){client_turn, &shell}, (struct side){shuf_turn, &shell});
    comparison_note(&result, "the file is cached, and the daemon is running on a Unix socket");
    free(shell.sorted);
    riffled_stop(&shell.daemon);
    return result;
}
