/*
 * Finds the items in text. An item is a line that is not empty, without its LF or CRLF. Bytes after
 * the last LF are not an item.
 *
 * A sampler keeps few of the lines that it sees, so one pass only counts them, noting the total so
 * far at every LINES_STRIDE bytes. An item is located from those notes when it is wanted.
 *
 * Everything is borrowed, nothing outside the text is read, and any thread may call.
 */
#ifndef CORE_LINES_LINES_H
#define CORE_LINES_LINES_H

#include "core/base.h"

enum {
    LINES_STRIDE = 256,
    LINES_MAX_SCANNERS = 3,
};

/* Text that starts at the start of a line, and holds fewer than 2^32 items. */
struct lines {
    struct span text;
    const uint32_t *index; /* for each stride, how many items end before it */
};

/*
 * The scanning functions for one instruction set. All scanners give the same results, and one can
 * use an index that another made.
 */
struct line_scanner {
    const char *name;

    /* Returns the number of items, and fills lines_index_length() entries of `index`. */
    uint32_t (*count)(struct span text, uint32_t *index);

    /* Items are numbered from 0, and those asked for must exist. */
    struct span (*locate)(const struct lines *lines, uint32_t number, uint32_t stride);
    void (*list)(const struct lines *lines, uint32_t first, uint32_t count, uint8_t tag,
                 riffle_item *items);
};

static inline size_t lines_index_length(size_t text_length) {
    return (text_length + LINES_STRIDE - 1) / LINES_STRIDE;
}

/*
 * Returns the stride in which an item ends, which `locate` needs, and prefetches the item's text.
 */
uint32_t lines_seek(const struct lines *lines, uint32_t number);

/* The fastest scanner that this processor can run. */
const struct line_scanner *lines_scanner(void);

/* Lists the scanners that this processor can run, fastest first, and returns how many. */
size_t lines_scanners(const struct line_scanner *scanners[LINES_MAX_SCANNERS]);

/*
 * The offset of the first line that is sure to be over `max_length`, even if it has not ended yet,
 * or the text's length if there is none. It reads about one line in every `max_length` bytes.
 */
size_t lines_find_long(struct span text, size_t max_length);

#endif
