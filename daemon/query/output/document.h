/* What the writers of outputs share. Each function returns false only with the error set. */
#ifndef DAEMON_QUERY_OUTPUT_DOCUMENT_H
#define DAEMON_QUERY_OUTPUT_DOCUMENT_H

#include "daemon/query/output/output.h"
#include "proto/reply/value.h"

struct document {
    const struct query *query;
    struct arena *arena;
    struct span reply; /* in JSON */
    struct caution *caution;
    struct buffer text;
    struct buffer scratch;
    struct table names; /* of its columns or labels, in lower case */
};

/* Call it after each row. It checks for memory, max_reply and the interrupt. */
bool document_check(struct document *document);

/* Sets *name to itself or, if that is taken, to the first free one of NAME_2, NAME_3 and so on. */
bool document_claim_name(struct document *document, struct span *name);

/* Claims the name, and adds it as a cell of CSV. */
bool document_add_heading(struct document *document, struct buffer *out, struct span name);

/* The names in `group_by`, in the arena. */
bool document_group_names(struct document *document, struct span **names, size_t *count);

/* Whether an estimate has figures for the values of a field. */
static inline bool document_measures(const struct document *document) {
    return document->query->fields->field.data && !document->query->fields->match.data;
}

/* Each is a JSON value, and is empty if there is none. */
struct document_row {
    struct span key;
    struct span since; /* the row's own, or else its answer's */
    struct span until;
    struct span figures;
};

/* Visits the rows of each key's answer. An estimate that is not split is its own row. */
typedef bool row_visitor(void *context, const struct document_row *row);
bool document_each_row(struct document *document, row_visitor *visit, void *context);

bool document_write_items_csv(struct document *document, const struct item_rows *rows,
                              const struct field_context *context);
bool document_write_figures_csv(struct document *document);
bool document_write_prometheus(struct document *document);

#endif
