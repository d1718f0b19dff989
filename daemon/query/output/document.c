#include "daemon/query/output/document.h"

#include "proto/field/cells.h"
#include "proto/reply/csv.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

bool document_check(struct document *document) {
    struct error *error = document->arena->error;
    if (document->text.failed || document->scratch.failed)
        return error_no_memory(error);
    return reply_check_length(document->text.length, document->query->max_reply, error) &&
           interrupt_check(document->query->interrupt, error);
}

/* SQL takes names in any case for the same. */
static struct table_cell *find_name(struct document *document, struct span name) {
    char *lower = arena_copy_text(document->arena, name);
    if (!lower)
        return NULL;
    for (size_t i = 0; i < name.length; i++)
        lower[i] = (char)tolower((unsigned char)lower[i]);
    struct cell_key key = {.value = {lower, name.length}};
    return table_cell(&document->names, key, document->arena);
}

/* A name's population is how often it has been asked for. */
bool document_claim_name(struct document *document, struct span *name) {
    const size_t suffix_size = sizeof "_18446744073709551615";
    char *text = arena_alloc(document->arena, name->length + suffix_size, 1);
    struct table_cell *wanted = text ? find_name(document, *name) : NULL;
    if (!wanted)
        return false;
    size_t stem = name->length;
    *name = (struct span){memcpy(text, name->data, stem), stem};
    for (struct table_cell *cell = wanted; cell; cell = find_name(document, *name)) {
        if (cell->population == 0) {
            cell->population = 1;
            return true;
        }
        int length = snprintf(text + stem, suffix_size, "_%" PRIu64, ++wanted->population);
        name->length = stem + (size_t)length;
    }
    return false;
}

bool document_add_heading(struct document *document, struct buffer *out, struct span name) {
    if (!document_claim_name(document, &name))
        return false;
    csv_add_text(out, name);
    return true;
}

bool document_group_names(struct document *document, struct span **names, size_t *count) {
    const struct buffer *row = &document->query->fields->group_by;
    *count = row->data ? cells_count(buffer_span(row), ',') : 0;
    *names = arena_alloc(document->arena, *count, sizeof **names);
    struct text_store store = {.spare.allocator = document->arena->allocator};
    bool read = *names != NULL;
    for (uint32_t i = 0; read && i < *count; i++) {
        struct span name = cells_find(buffer_span(row), ',', i + 1, &store);
        name.data = name.data ? arena_copy_text(document->arena, name) : NULL;
        (*names)[i] = name;
        read = name.data != NULL;
    }
    text_store_free(&store);
    return read || error_no_memory(document->arena->error);
}

/* The member that lists an answer's rows, or NULL. */
static const char *list_name(const struct query *query) {
    if (query->op == OP_COMPARE)
        return "differences";
    if (query->op == OP_FIELDS)
        return "fields";
    return query->fields->every_ms > 0 || query->fields->group_by.data ? "rows" : NULL;
}

static struct span member_or(struct span object, const char *name, struct span otherwise) {
    struct span value = value_member(object, name);
    return value.length > 0 ? value : otherwise;
}

static bool visit_answer(struct document *document, struct span key, struct span answer,
                         row_visitor *visit, void *context) {
    struct document_row whole = {key, value_member(answer, "since"), value_member(answer, "until"),
                                 answer};
    const char *list = list_name(document->query);
    if (!list)
        return visit(context, &whole) && document_check(document);
    for (struct walk walk = walk_open(value_member(answer, list)); walk_next(&walk);) {
        struct document_row row = {key, member_or(walk.value, "since", whole.since),
                                   member_or(walk.value, "until", whole.until), walk.value};
        if (!visit(context, &row) || !document_check(document))
            return false;
    }
    return true;
}

bool document_each_row(struct document *document, row_visitor *visit, void *context) {
    if (!document->query->fields->per_key)
        return visit_answer(document, span_of(""), document->reply, visit, context);
    for (struct walk walk = walk_open(value_member(document->reply, "groups")); walk_next(&walk);)
        if (!visit_answer(document, walk.name, walk.value, visit, context))
            return false;
    return true;
}
