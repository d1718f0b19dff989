/* Replies as they are printed. Output is added to `out`; notes go to standard error at once. */
#ifndef CLI_SHOW_SHOW_H
#define CLI_SHOW_SHOW_H

#include "proto/buffer.h"

void show_json(struct buffer *out, struct span reply);
void show_sample(struct buffer *out, struct span reply);
void show_search(struct buffer *out, struct span reply);
void show_estimate(struct buffer *out, struct span reply);
void show_compare(struct buffer *out, struct span reply);
void show_fields(struct buffer *out, struct span reply);
void show_info(struct buffer *out, struct span reply);
void show_list(struct buffer *out, struct span reply);

/* What --output asked for, as it came unless standard output is a terminal. */
void show_document(struct buffer *out, struct span document, struct span caution);

/* The table of an estimate that is split. */
void show_rows(struct buffer *out, struct span rows);

/* The line above one key's tables. With no key it adds nothing. */
void show_key(struct buffer *out, const struct span *key);

/* A reply's hints, warnings, cautions and missing shards, each after `subject` if there is one. */
void show_notes(struct span reply, struct span subject);

/* Shows each key's answer, or the only one with NULL for its key, and all their notes. */
void show_answers(struct buffer *out, struct span reply,
                  void (*show)(struct buffer *out, struct span answer, const struct span *key));

/* Adds the bytes as they are, unless standard output is a terminal, and then a newline. */
void show_line(struct buffer *out, struct span bytes);

#endif
