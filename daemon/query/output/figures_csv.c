/* Figures as CSV. The question alone decides the columns, so that a script can rely on them. */
#include "daemon/query/output/document.h"
#include "proto/reply/csv.h"

/* A list of these ends with one that has no heading. */
struct figure_column {
    const char *heading;
    const char *path[3]; /* members, from the row inwards; of an array, its first element's */
    bool is_interval;    /* it has two more columns, HEADING_low and HEADING_high */
};

static const struct figure_column COUNTS[] = {
    {"population", {"population"}, false},
    {"count", {"count"}, true},
    {0},
};

static const struct figure_column MEASURES[] = {
    {"population", {"population"}, false},
    {"count", {"count"}, true},
    {"missing", {"missing"}, true},
    {"not_numbers", {"not_numbers"}, true},
    {"unit", {"unit"}, false},
    {"mean", {"mean"}, true},
    {"sum", {"sum"}, true},
    {"p50", {"quantiles", "0.5"}, true},
    {"p90", {"quantiles", "0.9"}, true},
    {"p99", {"quantiles", "0.99"}, true},
    {"distinct", {"distinct"}, false},
    {"top", {"top", "value"}, false},
    {"top_count", {"top", "count"}, true},
    {0},
};

static const struct figure_column DIFFERENCES[] = {
    {"field", {"field"}, false},
    {"value", {"value"}, false},
    {"share", {"share"}, false},
    {"baseline_share", {"baseline_share"}, false},
    {"median", {"median"}, false},
    {"baseline_median", {"baseline_median"}, false},
    {"unit", {"unit"}, false},
    {"threshold", {"threshold"}, false},
    {"share_above", {"share_above"}, false},
    {"baseline_share_above", {"baseline_share_above"}, false},
    {"any_value", {"any_value"}, false},
    {0},
};

static const struct figure_column NAMES[] = {
    {"name", {"name"}, false}, {"share", {"share"}, false},     {"type", {"type"}, false},
    {"unit", {"unit"}, false}, {"example", {"example"}, false}, {0},
};

static const struct {
    const char *member;
    const char *suffix;
} PARTS[] = {{"estimate", ""}, {"low", "_low"}, {"high", "_high"}};

struct figure_sheet {
    struct document *document;
    const struct figure_column *columns;
    struct span *groups;
    size_t group_count;
};

static const struct figure_column *columns_of(const struct document *document) {
    if (document->query->op == OP_ESTIMATE)
        return document_measures(document) ? MEASURES : COUNTS;
    return document->query->op == OP_COMPARE ? DIFFERENCES : NAMES;
}

static size_t width_of(const struct figure_column *column) {
    return column->is_interval ? COUNT_OF(PARTS) : 1;
}

/* All that follow the groups. */
static bool add_own_headings(struct figure_sheet *sheet, struct buffer *out) {
    struct document *document = sheet->document;
    bool added = sheet->group_count == 0 || document_add_heading(document, out, span_of("rest"));
    if (document->query->op == OP_ESTIMATE)
        added = added && document_add_heading(document, out, span_of("since")) &&
                document_add_heading(document, out, span_of("until"));
    for (const struct figure_column *column = sheet->columns; column->heading; column++) {
        for (size_t i = 0; added && i < width_of(column); i++) {
            document->scratch.length = 0;
            buffer_add_format(&document->scratch, "%s%s", column->heading, PARTS[i].suffix);
            added = document_add_heading(document, out, buffer_span(&document->scratch));
        }
    }
    return added;
}

/* Our own headings claim their names first. A heading with @ would need an apostrophe. */
static bool write_header(struct figure_sheet *sheet) {
    struct document *document = sheet->document;
    struct buffer *out = &document->text;
    struct buffer own = {.allocator = document->arena->allocator};
    bool added =
        add_own_headings(sheet, &own) &&
        (!document->query->fields->per_key || document_add_heading(document, out, span_of("key")));
    for (size_t i = 0; added && i < sheet->group_count; i++) {
        struct span name = sheet->groups[i];
        added = document_add_heading(document, out, span_after(name, span_starts_with(name, "@")));
    }
    buffer_add_span(out, buffer_span(&own));
    out->failed |= own.failed || !added;
    buffer_free(&own);
    csv_end_row(out);
    return added;
}

static void add_cell(struct document *document, struct span value) {
    csv_add_json(&document->text, value, &document->scratch);
}

static void write_group(struct figure_sheet *sheet, struct span row) {
    struct walk values = walk_open(value_member(row, "group"));
    for (size_t i = 0; i < sheet->group_count; i++)
        add_cell(sheet->document, walk_next(&values) ? values.value : span_of(""));
    add_cell(sheet->document, span_of(value_is_true(row, "rest") ? "true" : "false"));
}

static void write_column(struct document *document, const struct figure_column *column,
                         struct span value) {
    for (const char *const *name = column->path; *name; name++) {
        struct walk walk = walk_open(value);
        value =
            value_member(walk.type == JSON_ARRAY && walk_next(&walk) ? walk.value : value, *name);
    }
    for (size_t i = 0; i < width_of(column); i++)
        add_cell(document, column->is_interval ? value_member(value, PARTS[i].member) : value);
}

static bool write_row(void *context, const struct document_row *row) {
    struct figure_sheet *sheet = context;
    struct document *document = sheet->document;
    if (document->query->fields->per_key)
        add_cell(document, row->key);
    if (sheet->group_count > 0)
        write_group(sheet, row->figures);
    if (document->query->op == OP_ESTIMATE) {
        add_cell(document, row->since);
        add_cell(document, row->until);
    }
    for (const struct figure_column *column = sheet->columns; column->heading; column++)
        write_column(document, column, row->figures);
    csv_end_row(&document->text);
    return true;
}

bool document_write_figures_csv(struct document *document) {
    struct figure_sheet sheet = {.document = document, .columns = columns_of(document)};
    return document_group_names(document, &sheet.groups, &sheet.group_count) &&
           write_header(&sheet) && document_each_row(document, write_row, &sheet);
}
