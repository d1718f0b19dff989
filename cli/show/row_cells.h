/* The figures in one row of an estimate that is split. Each cell has a tab after it. */
#ifndef CLI_SHOW_ROW_CELLS_H
#define CLI_SHOW_ROW_CELLS_H

#include "cli/show/display.h"
#include "cli/show/scale.h"

enum row_measure {
    MEASURE_MEAN,
    MEASURE_P50,
    MEASURE_P90,
    MEASURE_P99,
    MEASURE_SUM,
    MEASURE_COUNT,
};

/* Which figures the rows of one table show. */
struct row_columns {
    const struct display *display;
    struct scale scale;
    unsigned measures; /* a bit for each */
    bool has_bounds;   /* the count's low and high; with measures it has a margin, as they do */
    bool has_share;
    bool has_top;
};

/* Adds the headings, and to `sides` the letters that text_add_table() needs. */
void row_cells_add_headings(struct buffer *cells, struct buffer *sides,
                            const struct row_columns *columns);

void row_cells_add(struct buffer *cells, struct span row, const struct row_columns *columns);

/* The interval of a measure, which is empty if the row has no numbers. */
struct span row_measure(struct span row, enum row_measure measure);

#endif
