/* Where an answer is printed, and what was asked. */
#ifndef CLI_SHOW_DISPLAY_H
#define CLI_SHOW_DISPLAY_H

#include "cli/options.h"

struct display {
    struct buffer *out;
    const struct options *options;
    bool is_terminal;
    bool is_utf8; /* true unless it is a terminal with another encoding */
    size_t width; /* in characters; away from a terminal it is always the same */
};

/* For standard output. It borrows both arguments. */
struct display display_open(struct buffer *out, const struct options *options);

/* Adds a bar of `width` at most: solid up to `solid`, then faint up to `faint`. Both are 0 to 1. */
void display_add_bar(const struct display *display, struct buffer *cells, size_t width,
                     double solid, double faint);

#endif
