/* Replies as they are printed. Output is added to `out`; notes go to standard error at once. */
#ifndef CLI_SHOW_SHOW_H
#define CLI_SHOW_SHOW_H

#include "cli/show/display.h"
#include "proto/reply/value.h"

void show_json(struct buffer *out, struct span reply);
void show_sample(const struct display *display, struct span reply);
void show_estimate(const struct display *display, struct span reply);
void show_compare(const struct display *display, struct span reply);
void show_fields(const struct display *display, struct span reply);
void show_info(const struct display *display, struct span reply);
void show_list(const struct display *display, struct span reply);

/* The items of an answer, one at a time. */
struct item_walk {
    struct walk items;
    struct walk raw;
    uint64_t number; /* of the item that it is at, from 1 */
    uint64_t raw_number;
};

struct item_walk item_walk_open(struct span answer);
bool item_walk_next(struct item_walk *walk);
void item_walk_show(const struct item_walk *walk, struct buffer *out);

/* What --output asked for, as it came unless standard output is a terminal. */
void show_document(const struct display *display, struct span document, struct span caution);

/* The table or chart of an estimate that is split. */
void show_rows(const struct display *display, struct span answer);

/* The line above one key's tables. With no key it adds nothing. */
void show_key(const struct display *display, const struct span *key);

/* Shows each key's answer, or the only one with NULL for its key, and all their notes. */
void show_answers(const struct display *display, struct span reply,
                  void (*show)(const struct display *display, struct span answer,
                               const struct span *key));

/* Adds the bytes as they are, unless standard output is a terminal, and then a newline. */
void show_line(struct buffer *out, struct span bytes);

#endif
