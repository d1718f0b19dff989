/* The figures of a reply, as cells of a table. A figure that is null is shown as "?". */
#ifndef CLI_SHOW_FIGURE_H
#define CLI_SHOW_FIGURE_H

#include "proto/buffer.h"

#define INTERVAL_HEADINGS "estimate\tlow\thigh"

typedef void figure_writer(struct buffer *rows, struct span figure);

void figure_add_count(struct buffer *rows, struct span figure);
void figure_add_exact(struct buffer *rows, struct span figure); /* with all its digits */
void figure_add_rounded(struct buffer *rows, struct span figure);
void figure_add_share(struct buffer *rows, struct span figure); /* as a percentage */

/* The percentage that the interval `count` is of `population`. */
void figure_add_share_of(struct buffer *rows, struct span count, uint64_t population);

/* The value of an entry of `top`. */
void figure_add_top_value(struct buffer *rows, struct span entry);

/* Three cells, each with a tab after it. */
void figure_add_interval(struct buffer *rows, struct span interval, figure_writer *add);

bool figure_is_exact(struct span interval);

/* NAN if the member is null, or not there. */
double figure_number(struct span object, const char *name);

double figure_percentage(struct span fraction);

#endif
