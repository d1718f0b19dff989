/* Text for people to read. */
#ifndef CLI_SHOW_TEXT_H
#define CLI_SHOW_TEXT_H

#include "proto/buffer.h"

/* Escapes control characters but tab, and bytes that are not UTF-8. JSON stays valid. */
void text_add_escaped(struct buffer *out, struct span text);

/* The same, and tabs too. */
void text_add_label(struct buffer *out, struct span text);

/* A JSON value's text, as a label. */
void text_add_value(struct buffer *out, struct span value);

void text_add_run(struct buffer *out, char byte, size_t count);
void text_add_grouped(struct buffer *out, uint64_t number); /* 1,234,567 */
void text_add_size(struct buffer *out, uint64_t bytes);     /* 1.2 MiB */

/* The characters in the longest line of UTF-8. */
size_t text_width(struct span text);

/* Cuts the line that begins at byte `start` of `out` to `width` characters, 3 or more. */
void text_shorten(struct buffer *out, size_t start, size_t width);

/*
 * Lines up `rows`, whose cells are parted by tabs, and frees it. `sides` has a letter for each
 * column: l for left, r for right, and n for left and near the one before. A row's last cell, if it
 * is on the left, does not widen its column. An empty column takes no room.
 */
void text_add_table(struct buffer *out, struct buffer *rows, const char *sides);

#endif
