/* An estimate that is split: by --group-by into a table, and by --every into a bar chart. */
#include "cli/local_time.h"
#include "cli/show/figure.h"
#include "cli/show/row_cells.h"
#include "cli/show/show.h"
#include "cli/show/text.h"
#include "proto/reply/value.h"

#include <math.h>

enum {
    MIN_BAR_WIDTH = 10,
    MAX_BAR_WIDTH = 80,
    MIN_GROUP_WIDTH = 16,
};

#define PARTIAL " (part)"

struct row_sheet {
    const struct display *display;
    struct span answer;
    const struct span *rows; /* as the reply has them: period by period, each with every group */
    size_t row_count;
    size_t group_count;
    uint64_t every_ms; /* 0 if this is no chart */
    bool has_dates;
    bool has_zones; /* the clocks change between its rows */
    struct row_columns columns;
    double full_bar; /* the figure that it stands for */
    size_t bar_width;
};

static const char *option_of(const struct row_sheet *sheet, enum field field) {
    return sheet->display->options->values[field];
}

static uint64_t since_of(struct span row) {
    return local_time_of_member(row, "since");
}

/* What a row's bar shows. */
static struct span charted(const struct row_sheet *sheet, struct span row) {
    const struct row_columns *columns = &sheet->columns;
    if (!columns->measures)
        return value_member(row, "count");
    return row_measure(row, columns->scale.kind == SCALE_SIZE ? MEASURE_SUM : MEASURE_P99);
}

static void choose_columns(struct row_sheet *sheet) {
    struct row_columns *columns = &sheet->columns;
    columns->display = sheet->display;
    for (size_t i = 0; i < sheet->row_count; i++)
        columns->has_bounds |= !figure_is_exact(value_member(sheet->rows[i], "count"));
    columns->has_share = option_of(sheet, FIELD_GROUP_BY) || option_of(sheet, FIELD_WHERE) ||
                         option_of(sheet, FIELD_MATCH);
    if (value_member(sheet->answer, "top").length == 0)
        return;
    columns->scale = scale_find(span_of(option_of(sheet, FIELD_FIELD)), sheet->answer);
    bool wants_sum = text_equals(option_of(sheet, FIELD_ORDER), "sum");
    columns->has_top = value_member(sheet->answer, "mean").length == 0 ||
                       (columns->scale.kind == SCALE_CODE && !wants_sum);
    if (!columns->has_top)
        columns->measures = (1U << MEASURE_COUNT) - 1;
    if (columns->scale.kind == SCALE_TIME && !wants_sum)
        columns->measures &= ~(1U << MEASURE_SUM);
}

/* One wide interval must not flatten all the bars, so it may run off the end. */
static void plan_chart(struct row_sheet *sheet) {
    uint64_t first_ms = since_of(sheet->rows[0]);
    long first_offset = local_time_split(first_ms).tm_gmtoff;
    sheet->has_dates =
        !local_time_is_same_day(first_ms, since_of(sheet->rows[sheet->row_count - 1]));
    double most = 0;
    double highest = 0;
    for (const struct span *row = sheet->rows; row < sheet->rows + sheet->row_count; row++) {
        sheet->group_count += since_of(*row) == first_ms;
        sheet->has_zones |= local_time_split(since_of(*row)).tm_gmtoff != first_offset;
        most = fmax(most, figure_number(charted(sheet, *row), "estimate"));
        highest = fmax(highest, figure_number(charted(sheet, *row), "high"));
    }
    sheet->full_bar = most > 0 ? fmax(most, fmin(highest, 1.5 * most)) : highest;
}

static void add_group(const struct row_sheet *sheet, struct buffer *cells, struct span row) {
    size_t start = cells->length;
    struct span group = value_member(row, "group");
    if (value_is_absent(group))
        buffer_add_text(cells, value_is_true(row, "rest") ? "(rest)" : "(all)");
    const char *gap = "";
    for (struct walk walk = walk_open(group); walk_next(&walk); gap = "  ") {
        buffer_add_text(cells, gap);
        if (value_is_absent(walk.value))
            buffer_add_text(cells, "(none)");
        else if (span_is(walk.value, "\"\""))
            buffer_add_span(cells, walk.value);
        else
            text_add_value(cells, walk.value);
    }
    if (sheet->display->is_terminal)
        text_shorten(cells, start, max_u64(sheet->display->width / 2, MIN_GROUP_WIDTH));
    buffer_add_text(cells, "\t");
}

static void add_time(const struct row_sheet *sheet, struct buffer *cells, struct span row) {
    uint64_t start_ms = since_of(row) / sheet->every_ms * sheet->every_ms;
    if (sheet->has_dates)
        local_time_add_date(cells, start_ms);
    local_time_add_clock(cells, start_ms, sheet->every_ms);
    if (sheet->has_zones)
        buffer_add_format(cells, " %s", local_time_zone(start_ms));
    buffer_add_text(cells, "\t");
}

static bool is_partial(const struct row_sheet *sheet, struct span row) {
    uint64_t until_ms = local_time_of_member(row, "until");
    return value_is_true(row, "truncated") || until_ms - since_of(row) < sheet->every_ms ||
           until_ms > local_time_now_ms();
}

static void add_bar(const struct row_sheet *sheet, struct buffer *cells, struct span row) {
    struct span interval = charted(sheet, row);
    double solid = fmax(figure_number(interval, "estimate"), 0);
    double high = figure_number(interval, "high");
    if (interval.length > 0 && sheet->bar_width > 0 && sheet->full_bar > 0)
        display_add_bar(sheet->display, cells, sheet->bar_width, solid / sheet->full_bar,
                        isnan(high) ? 1 : high / sheet->full_bar);
    if (is_partial(sheet, row))
        buffer_add_text(cells, PARTIAL);
}

static void add_row(const struct row_sheet *sheet, struct buffer *cells, struct span row) {
    if (option_of(sheet, FIELD_GROUP_BY))
        add_group(sheet, cells, row);
    if (sheet->every_ms)
        add_time(sheet, cells, row);
    row_cells_add(cells, row, &sheet->columns);
    if (sheet->every_ms && !sheet->columns.has_top)
        add_bar(sheet, cells, row);
    buffer_add_text(cells, "\n");
}

/* A chart for each group, without the periods that it surely has no item in. */
static void add_rows(const struct row_sheet *sheet, struct buffer *cells) {
    size_t stride = max_u64(sheet->group_count, 1);
    for (size_t group = 0; group < stride; group++) {
        buffer_add_text(cells, group > 0 ? "\n" : "");
        for (size_t i = group; i < sheet->row_count; i += stride)
            if (stride == 1 || value_count(value_member(sheet->rows[i], "count"), "high") > 0)
                add_row(sheet, cells, sheet->rows[i]);
    }
    if (!sheet->every_ms && sheet->columns.measures && sheet->row_count > 1)
        add_row(sheet, cells, sheet->answer);
}

/* Replaces the content of `table`, and returns its width. */
static size_t lay_out(const struct row_sheet *sheet, struct buffer *table) {
    struct buffer cells = {.allocator = &HEAP};
    struct buffer sides = {.allocator = &HEAP};
    if (option_of(sheet, FIELD_GROUP_BY)) {
        text_add_label(&cells, span_of(option_of(sheet, FIELD_GROUP_BY)));
        buffer_add_text(&cells, "\t");
        buffer_add_text(&sides, "l");
    }
    if (sheet->every_ms) {
        buffer_add_text(&cells, "time\t");
        buffer_add_text(&sides, "l");
    }
    row_cells_add_headings(&cells, &sides, &sheet->columns);
    if (sheet->bar_width > 0 && sheet->columns.measures)
        buffer_add_text(&cells, sheet->columns.scale.kind == SCALE_SIZE ? "sum" : "p99");
    buffer_add_text(&cells, "\n");
    buffer_add(&sides, "l", sizeof "l");
    add_rows(sheet, &cells);
    table->length = 0;
    text_add_table(table, &cells, sides.data);
    buffer_free(&sides);
    return text_width(buffer_span(table));
}

/* A narrow terminal loses the measures that say least, and the bars get what room is left. */
static void show_table(struct row_sheet *sheet) {
    static const enum row_measure SPARE[] = {MEASURE_P90, MEASURE_MEAN};
    const struct display *display = sheet->display;
    struct buffer table = {.allocator = &HEAP};
    size_t least_bar = sheet->every_ms ? MIN_BAR_WIDTH : 0;
    size_t gutter = sheet->every_ms ? strlen("  ") : 0;
    size_t width = lay_out(sheet, &table) + gutter;
    for (size_t i = 0;
         display->is_terminal && width + least_bar > display->width && i < COUNT_OF(SPARE); i++) {
        sheet->columns.measures &= ~(1U << SPARE[i]);
        width = lay_out(sheet, &table) + gutter;
    }
    if (sheet->every_ms) {
        sheet->bar_width =
            min_u64(max_u64(display->width, width + least_bar) - width, MAX_BAR_WIDTH);
        lay_out(sheet, &table);
    }
    buffer_add_span(display->out, buffer_span(&table));
    buffer_free(&table);
}

static void show_heading(const struct row_sheet *sheet) {
    struct buffer *out = sheet->display->out;
    struct span count = value_member(sheet->answer, "count");
    uint64_t population = value_count(sheet->answer, "population");
    if (value_count(count, "estimate") != population) {
        buffer_add_text(out, figure_is_exact(count) ? "" : "About ");
        figure_add_count(out, value_member(count, "estimate"));
        buffer_add_text(out, " (");
        figure_add_share_of(out, count, population);
        buffer_add_text(out, ") of ");
    }
    text_add_grouped(out, population);
    buffer_add_text(out, population == 1 ? " item" : " items");
    uint64_t since_ms = since_of(sheet->every_ms ? sheet->rows[0] : sheet->answer);
    local_time_add_range(out, since_ms, local_time_of_member(sheet->answer, "until"));
    if (sheet->columns.has_bounds || sheet->columns.measures)
        buffer_add_format(out, ". Intervals are at %.10g%%",
                          figure_percentage(value_member(sheet->answer, "confidence")));
    buffer_add_text(out, ".\n\n");
}

void show_rows(const struct display *display, struct span answer) {
    struct buffer list = {.allocator = &HEAP};
    for (struct walk walk = walk_open(value_member(answer, "rows")); walk_next(&walk);)
        buffer_add(&list, &walk.value, sizeof walk.value);
    struct row_sheet sheet = {.display = display,
                              .answer = answer,
                              .rows = (const void *)list.data,
                              .row_count = list.length / sizeof(struct span),
                              .every_ms = value_count(answer, "every_ms")};
    if (sheet.rows) {
        choose_columns(&sheet);
        if (sheet.every_ms)
            plan_chart(&sheet);
        show_heading(&sheet);
        show_table(&sheet);
    }
    buffer_free(&list);
}
