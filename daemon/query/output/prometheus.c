/*
 * An estimate in the text format of Prometheus, version 0.0.4. Bounds are series of their own, and
 * a split estimate gives only its rows, so that sum() over any one name counts each item once.
 */
#include "daemon/query/output/document.h"

#include <ctype.h>
#include <inttypes.h>

#define PREFIX "riffle_estimate_"

enum gauge_kind {
    GAUGE_EXACT,
    GAUGE_COUNT, /* with bounds */
    GAUGE_VALUE, /* with bounds, and perhaps a unit */
};

/* Names that end in _count, _sum or _total are kept for other types than gauges. */
static const struct gauge {
    const char *name;
    const char *member;
    const char *inner; /* a member of that member, or NULL */
    enum gauge_kind kind;
    const char *help;
} GAUGES[] = {
    {"population", "population", NULL, GAUGE_EXACT, "Items in the range"},
    {"items", "count", NULL, GAUGE_COUNT, "Items that the question counts"},
    {"missing", "missing", NULL, GAUGE_COUNT, "Items that lack the field"},
    {"not_numbers", "not_numbers", NULL, GAUGE_COUNT, "Items whose value is not a number"},
    {"mean", "mean", NULL, GAUGE_VALUE, "Mean of the field"},
    {"sum_of_values", "sum", NULL, GAUGE_VALUE, "Sum of the field"},
    {"p50", "quantiles", "0.5", GAUGE_VALUE, "Median of the field"},
    {"p90", "quantiles", "0.9", GAUGE_VALUE, "90th percentile of the field"},
    {"p99", "quantiles", "0.99", GAUGE_VALUE, "99th percentile of the field"},
    {"distinct", "distinct", NULL, GAUGE_EXACT, "Values of the field among the items examined"},
};

static const struct gauge_part {
    const char *member;
    const char *suffix;
    const char *help;
} GAUGE_PARTS[] = {
    {"estimate", "", ""}, {"low", "_low", " (lower bound)"}, {"high", "_high", " (upper bound)"}};

/* Members of a reply that make it less than whole, unless they are false or 0. */
static const char *const REASONS[] = {
    "partial",      "gap",         "dropped",    "catching_up", "keys_overflowed", "uneven_bounds",
    "past_a_shard", "shared_seed", "local_only", "truncated",   "unkeyed",         "hint"};

/* The last two are kept for histograms and summaries. */
static const char *const OWN_LABELS[] = {"sampler", "rest", "duplicate", "le", "quantile"};

struct series {
    struct span labels;
    struct span figures;
    struct series *next;
};

struct exposition {
    struct document *document;
    struct span *names; /* of the labels for the groups */
    size_t name_count;
    struct buffer labels; /* of the row at hand */
    struct table seen;    /* the population of each set of labels is how many rows have it */
    struct series *first;
    struct series **end;
};

/* In snake case, as @level becomes level and http.statusCode becomes http_status_code. */
static void write_label_name(struct buffer *out, struct span name) {
    bool is_parted = false;
    for (size_t i = 0; i < name.length; i++) {
        unsigned char byte = (unsigned char)name.data[i];
        is_parted |=
            !isalnum(byte) || (isupper(byte) && i > 0 && islower((unsigned char)name.data[i - 1]));
        if (!isalnum(byte))
            continue;
        if (out->length == 0 && isdigit(byte))
            buffer_add_text(out, "field_");
        else if (out->length > 0 && is_parted)
            buffer_add_text(out, "_");
        buffer_add(out, &(char){(char)tolower(byte)}, 1);
        is_parted = false;
    }
    if (out->length == 0)
        buffer_add_text(out, "field");
}

static bool reserve_label(struct document *document, const char *label) {
    struct span name = span_of(label);
    return document_claim_name(document, &name);
}

static bool name_labels(struct exposition *exposition) {
    struct document *document = exposition->document;
    bool named = document_group_names(document, &exposition->names, &exposition->name_count) &&
                 (!document->query->fields->per_key || reserve_label(document, "key")) &&
                 (!document_measures(document) || reserve_label(document, "unit"));
    for (size_t i = 0; named && i < COUNT_OF(OWN_LABELS); i++)
        named = reserve_label(document, OWN_LABELS[i]);
    for (size_t i = 0; named && i < exposition->name_count; i++) {
        document->scratch.length = 0;
        write_label_name(&document->scratch, exposition->names[i]);
        exposition->names[i] = buffer_span(&document->scratch);
        named = document_claim_name(document, &exposition->names[i]);
    }
    return named;
}

/*
 * The text is UTF-8, since it comes from JSON. To Prometheus an empty label is an absent one, so
 * empty text is shown as two quotes. Some scrapers stop at a NUL.
 */
static void write_label(struct buffer *out, struct span name, struct span text) {
    buffer_add_format(out, ",%.*s=\"", SPAN_ARGS(name));
    if (text.length == 0)
        text = span_of("\"\"");
    for (const char *at = text.data; at < text.data + text.length; at++) {
        if (*at == '\\' || *at == '"')
            buffer_add_text(out, "\\");
        if (*at == '\n')
            buffer_add_text(out, "\\n");
        else if (*at == '\0')
            buffer_add_text(out, "\uFFFD");
        else
            buffer_add(out, at, 1);
    }
    buffer_add_text(out, "\"");
}

static void add_label(struct exposition *exposition, struct span name, struct span value) {
    if (!value_is_absent(value))
        write_label(&exposition->labels, name, value_text(value, &exposition->document->scratch));
}

/* Two values can come out alike, and Prometheus would keep only one of them. */
static bool make_labels_unique(struct exposition *exposition) {
    struct buffer *labels = &exposition->labels;
    struct cell_key key = {.value = buffer_span(labels)};
    struct table_cell *cell = table_cell(&exposition->seen, key, exposition->document->arena);
    if (cell && ++cell->population > 1)
        buffer_add_format(labels, ",duplicate=\"%" PRIu64 "\"", cell->population);
    return cell != NULL;
}

static bool add_series(void *context, const struct document_row *row) {
    struct exposition *exposition = context;
    struct arena *arena = exposition->document->arena;
    struct buffer *labels = &exposition->labels;
    labels->length = 0;
    add_label(exposition, span_of("key"), row->key);
    struct walk values = walk_open(value_member(row->figures, "group"));
    for (size_t i = 0; i < exposition->name_count && walk_next(&values); i++)
        add_label(exposition, exposition->names[i], values.value);
    if (value_is_true(row->figures, "rest"))
        add_label(exposition, span_of("rest"), span_of("true"));

    struct series *series = arena_alloc(arena, 1, sizeof *series);
    if (!series || !make_labels_unique(exposition))
        return false;
    *series =
        (struct series){.labels = {arena_copy_text(arena, buffer_span(labels)), labels->length},
                        .figures = row->figures};
    *exposition->end = series;
    exposition->end = &series->next;
    return (series->labels.data && !labels->failed) || error_no_memory(arena->error);
}

static void write_family(struct buffer *out, const char *name, const char *suffix, const char *help,
                         const char *more_help) {
    buffer_add_format(out, "# HELP " PREFIX "%s%s %s%s.\n", name, suffix, help, more_help);
    buffer_add_format(out, "# TYPE " PREFIX "%s%s gauge\n", name, suffix);
}

/* Up to the label that every series has. A sampler's name needs no escapes. */
static void begin_sample(struct document *document, const char *name, const char *suffix) {
    buffer_add_format(&document->text, PREFIX "%s%s{sampler=\"%s\"", name, suffix,
                      document->query->name);
}

static struct span figure_of(const struct series *series, const struct gauge *gauge,
                             const struct gauge_part *part) {
    struct span value = value_member(series->figures, gauge->member);
    if (gauge->inner)
        value = value_member(value, gauge->inner);
    return gauge->kind == GAUGE_EXACT ? value : value_member(value, part->member);
}

static bool write_gauge(struct exposition *exposition, const struct gauge *gauge,
                        const struct gauge_part *part) {
    struct document *document = exposition->document;
    struct buffer *out = &document->text;
    size_t start = out->length;
    for (const struct series *series = exposition->first; series; series = series->next) {
        struct span figure = figure_of(series, gauge, part);
        if (value_is_absent(figure))
            continue;
        if (out->length == start)
            write_family(out, gauge->name, part->suffix, gauge->help, part->help);
        begin_sample(document, gauge->name, part->suffix);
        buffer_add_span(out, series->labels);
        struct span unit =
            gauge->kind == GAUGE_VALUE ? value_member(series->figures, "unit") : span_of("");
        if (!value_is_absent(unit))
            write_label(out, span_of("unit"), value_text(unit, &document->scratch));
        buffer_add_format(out, "} %.*s\n", SPAN_ARGS(figure));
        if (!document_check(document))
            return false;
    }
    return true;
}

static void write_cautions(struct document *document) {
    struct buffer *out = &document->text;
    write_family(out, "whole", "", "0 if the answer comes with a caution or a hint, or else 1", "");
    begin_sample(document, "whole", "");
    buffer_add_format(out, "} %d\n", document->caution->text[0] == '\0');
    size_t start = out->length;
    for (size_t i = 0; i < COUNT_OF(REASONS); i++) {
        struct span value = value_member(document->reply, REASONS[i]);
        if (value_is_absent(value) || span_is(value, "false") || span_is(value, "0"))
            continue;
        if (out->length == start)
            write_family(out, "caution", "", "1 for each reason why the answer is not whole", "");
        begin_sample(document, "caution", "");
        buffer_add_format(out, ",reason=\"%s\"} 1\n", REASONS[i]);
    }
}

bool document_write_prometheus(struct document *document) {
    struct exposition exposition = {.document = document,
                                    .labels.allocator = document->arena->allocator,
                                    .end = &exposition.first};
    bool is_written =
        name_labels(&exposition) && document_each_row(document, add_series, &exposition);
    buffer_free(&exposition.labels);
    write_cautions(document);
    for (const struct gauge *gauge = GAUGES; gauge < GAUGES + COUNT_OF(GAUGES); gauge++) {
        size_t part_count = gauge->kind == GAUGE_EXACT ? 1 : COUNT_OF(GAUGE_PARTS);
        for (size_t i = 0; is_written && i < part_count; i++)
            is_written = write_gauge(&exposition, gauge, &GAUGE_PARTS[i]);
    }
    return is_written;
}
