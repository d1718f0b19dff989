/* Items as CSV. One pass finds the commonest names, and a second writes a row for each item. */
#include "daemon/query/output/document.h"
#include "proto/json/write.h"
#include "proto/reply/csv.h"

#include <stdlib.h>

enum {
    MAX_COLUMNS = 200,
    MAX_NAMES = 4096, /* that are counted */
};

struct item_column {
    struct span name;
    uint64_t uses;
    size_t rank;  /* in the order of finding */
    size_t start; /* of its cell in `cells` */
    size_t length;
};

struct item_sheet {
    struct document *document;
    const struct item_rows *rows;
    struct selector_scratch scratch;
    struct table uses;    /* each name's population is the number of items that have it */
    struct table numbers; /* each name's population is the index of its column */
    struct item_column *columns;
    size_t column_count;
    struct buffer cells; /* of the item at hand, in its own order */
    bool is_search;      /* which alone has times and weights, even with no rows */
};

/* A record is binary, and has no names. */
static void visit_fields(struct item_sheet *sheet, riffle_item item, field_visitor *visit) {
    if (item.tag != ITEM_RECORD)
        selector_visit_fields(item, &sheet->scratch, visit, sheet);
}

static bool count_name(void *context, struct span name, struct span value) {
    (void)value;
    struct item_sheet *sheet = context;
    struct cell_key key = {.value = name};
    struct table_cell *cell = sheet->uses.count < MAX_NAMES
                                  ? table_cell(&sheet->uses, key, sheet->document->arena)
                                  : table_find(&sheet->uses, key);
    if (cell)
        cell->population++;
    return true;
}

static bool count_names(struct item_sheet *sheet) {
    struct document *document = sheet->document;
    for (size_t i = 0; i < sheet->rows->count; i++) {
        visit_fields(sheet, sheet->rows->picks[i].item, count_name);
        if (document->arena->error->code != ERROR_NONE || !document_check(document))
            return false;
    }
    return true;
}

static int compare_columns(const void *left, const void *right) {
    const struct item_column *a = left;
    const struct item_column *b = right;
    if (a->uses != b->uses)
        return a->uses > b->uses ? -1 : 1;
    return (a->rank > b->rank) - (a->rank < b->rank);
}

static bool choose_columns(struct item_sheet *sheet) {
    struct arena *arena = sheet->document->arena;
    if (!(sheet->columns = arena_alloc(arena, sheet->uses.count, sizeof *sheet->columns)))
        return false;
    size_t count = 0;
    for (const struct table_cell *cell = sheet->uses.first; cell; cell = cell->next, count++)
        sheet->columns[count] =
            (struct item_column){.name = cell->key.value, .uses = cell->population, .rank = count};
    qsort(sheet->columns, count, sizeof *sheet->columns, compare_columns);
    if (count > MAX_COLUMNS)
        caution_add(sheet->document->caution,
                    "only %d fields have columns; the others are within the column item",
                    MAX_COLUMNS);
    sheet->column_count = min_u64(count, MAX_COLUMNS);
    for (size_t i = 0; i < sheet->column_count; i++)
        if (!table_add(&sheet->numbers, (struct cell_key){.value = sheet->columns[i].name},
                       &(struct table_cell){.population = i}, arena))
            return false;
    return true;
}

static bool write_header(struct item_sheet *sheet) {
    struct document *document = sheet->document;
    struct buffer *out = &document->text;
    struct span item = span_of("item");
    bool added = document_claim_name(document, &item) &&
                 document_add_heading(document, out, span_of("position")) &&
                 (!sheet->is_search || document_add_heading(document, out, span_of("time"))) &&
                 (!sheet->is_search || document_add_heading(document, out, span_of("weight"))) &&
                 (!sheet->rows->sources || document_add_heading(document, out, span_of("source")));
    for (size_t i = 0; added && i < sheet->column_count; i++)
        added = document_add_heading(document, out, sheet->columns[i].name);
    csv_add_text(out, item);
    csv_end_row(out);
    return added;
}

static void write_time(struct item_sheet *sheet, uint64_t time_ms) {
    sheet->cells.length = 0;
    if (time_ms > 0)
        json_write_time(&sheet->cells, time_ms);
    if (!sheet->cells.failed)
        csv_add_json(&sheet->document->text, buffer_span(&sheet->cells), &sheet->document->scratch);
}

static void write_origin(struct item_sheet *sheet, size_t index) {
    const struct item_rows *rows = sheet->rows;
    struct buffer *out = &sheet->document->text;
    buffer_add_u64(out, rows->picks[index].position);
    buffer_add_text(out, ",");
    if (sheet->is_search) {
        write_time(sheet, rows->times_ms ? rows->times_ms[index] : 0);
        json_write_double(out, rows->weights ? rows->weights[index] : 1);
        buffer_add_text(out, ",");
    }
    if (rows->sources)
        csv_add_text(out, rows->sources[index] ? span_of(rows->sources[index]) : (struct span){0});
}

static bool keep_cell(void *context, struct span name, struct span value) {
    struct item_sheet *sheet = context;
    const struct table_cell *number = table_find(&sheet->numbers, (struct cell_key){.value = name});
    if (number) {
        struct item_column *column = &sheet->columns[number->population];
        column->start = sheet->cells.length;
        csv_add_text(&sheet->cells, value);
        column->length = sheet->cells.length - column->start;
    }
    return true;
}

static void write_fields(struct item_sheet *sheet, riffle_item item) {
    struct buffer *out = &sheet->document->text;
    sheet->cells.length = 0;
    visit_fields(sheet, item, keep_cell);
    for (size_t i = 0; i < sheet->column_count; i++) {
        struct item_column *column = &sheet->columns[i];
        if (column->length > 0)
            buffer_add(out, sheet->cells.data + column->start, column->length);
        else
            csv_add_text(out, (struct span){0});
        column->length = 0;
    }
}

static void write_text(struct item_sheet *sheet, riffle_item item) {
    struct span text;
    if (item.tag == ITEM_RECORD || !selector_extract(NULL, item, &sheet->scratch, &text)) {
        sheet->cells.length = 0;
        item_write_bare(&sheet->cells, item);
        text = buffer_span(&sheet->cells);
    }
    csv_add_text(&sheet->document->text, text);
}

static bool write_rows(struct item_sheet *sheet) {
    struct document *document = sheet->document;
    for (size_t i = 0; i < sheet->rows->count; i++) {
        write_origin(sheet, i);
        write_fields(sheet, sheet->rows->picks[i].item);
        write_text(sheet, sheet->rows->picks[i].item);
        csv_end_row(&document->text);
        document->text.failed |= sheet->cells.failed;
        if (!document_check(document))
            return false;
    }
    return true;
}

bool document_write_items_csv(struct document *document, const struct item_rows *rows,
                              const struct field_context *context) {
    struct arena *arena = document->arena;
    struct item_sheet sheet = {.document = document,
                               .rows = rows,
                               .scratch = selector_scratch_open(arena->allocator, context),
                               .cells.allocator = arena->allocator,
                               .is_search = document->query->op == OP_SEARCH};
    bool is_written =
        count_names(&sheet) && choose_columns(&sheet) && write_header(&sheet) && write_rows(&sheet);
    buffer_free(&sheet.cells);
    return selector_scratch_close(&sheet.scratch, arena->error) && is_written;
}
