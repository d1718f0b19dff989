#include "cli/push/progress.h"

#include "cli/local_time.h"
#include "cli/report.h"
#include "cli/show/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define ERASE_TO_END "\033[K"

enum {
    REDRAW_MS = 100,
    BAR_WIDTH = 30,
};

struct progress progress_start(bool wanted, uint64_t total_bytes) {
    const char *terminal = getenv("TERM");
    bool capable = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    return (struct progress){.wanted = wanted && capable,
                             .total_bytes = total_bytes,
                             .started_ms = local_time_steady_ms()};
}

static void describe(struct buffer *line, const struct progress *progress, uint64_t elapsed_ms) {
    uint64_t sent = progress->sent_bytes;
    if (progress->total_bytes > 0) {
        uint64_t total = max_u64(progress->total_bytes, sent);
        size_t filled = share_of(BAR_WIDTH, sent, total);
        buffer_add_format(line, "%3u%% [", (unsigned)share_of(100, sent, total));
        text_add_run(line, '#', filled);
        text_add_run(line, ' ', BAR_WIDTH - filled);
        buffer_add_text(line, "] ");
    }
    text_add_size(line, sent);
    buffer_add_text(line, " sent");
    if (elapsed_ms >= REDRAW_MS) {
        buffer_add_text(line, ", ");
        text_add_size(line, sent * 1000 / elapsed_ms);
        buffer_add_text(line, "/s");
    }
}

void progress_add(struct progress *progress, uint64_t bytes) {
    progress->sent_bytes += bytes;
    /* A job in the background would draw over the prompt. */
    if (!progress->wanted || local_time_steady_ms() < progress->due_ms ||
        tcgetpgrp(STDERR_FILENO) != getpgrp())
        return;
    progress->due_ms = local_time_steady_ms() + REDRAW_MS;
    progress->drawn = true;
    struct buffer line = {.allocator = &HEAP};
    describe(&line, progress, local_time_steady_ms() - progress->started_ms);
    struct winsize window = {0};
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0)
        line.length = min_u64(line.length, window.ws_col - 1U);
    (void)fprintf(stderr, "\r%.*s" ERASE_TO_END, SPAN_ARGS(buffer_span(&line)));
    buffer_free(&line);
}

void progress_erase(struct progress *progress) {
    if (progress->drawn)
        (void)fputs("\r" ERASE_TO_END, stderr);
    progress->drawn = false;
}
