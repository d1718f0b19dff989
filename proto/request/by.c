#include "proto/request/by.h"

#include "proto/field/cells.h"
#include "proto/intake/columns.h"

static bool is_row(struct span text) {
    return text.length > 0 && text.data[0] != '/' &&
           (text.data[0] == '"' || memchr(text.data, ',', text.length));
}

/* A first pointer is quoted if more fields follow, or the whole row would be taken for it. */
static void add_row(struct buffer *out, struct span row) {
    const char *comma = span_starts_with(row, "/") ? memchr(row.data, ',', row.length) : NULL;
    if (comma) {
        struct span first = {row.data, (size_t)(comma - row.data)};
        buffer_add_format(out, "\"%.*s\"", SPAN_ARGS(first));
        row = span_after(row, first.length);
    }
    buffer_add_span(out, row);
}

static bool read_list(struct buffer *out, struct span value, bool is_json_array,
                      struct error *error) {
    struct buffer row = {.allocator = out->allocator};
    struct error cause = {0};
    bool read = columns_read(&row, value, is_json_array, &cause);
    if (read)
        add_row(out, buffer_span(&row));
    buffer_free(&row);
    if (cause.code == ERROR_NO_MEMORY)
        return error_no_memory(error);
    return read || error_set(error, ERROR_BAD_REQUEST,
                             "for several fields, \"by\" must be a list of strings, or names with "
                             "commas such as host,status");
}

bool by_read(struct buffer *out, struct span value, bool is_json_array, struct error *error) {
    if (!is_json_array && !is_row(value))
        buffer_add_span(out, value);
    else if (!read_list(out, value, is_json_array, error))
        return false;
    struct by_fields fields;
    return out->failed ? error_no_memory(error)
                       : by_parse(&fields, buffer_span(out), out->allocator, error);
}

static bool parse_cell(struct selector *selector, struct span cell, struct error *error) {
    if (!cell.data)
        return error_no_memory(error);
    return cell.length > 0
               ? selector_parse(selector, cell, "by", error)
               : error_set(error, ERROR_BAD_REQUEST, "\"by\" has an empty name in its list");
}

bool by_parse(struct by_fields *fields, struct span text, const riffle_allocator *allocator,
              struct error *error) {
    if (span_is(text, "auto"))
        text = span_of("@level,@status,@pattern");
    fields->count = 1;
    if (!is_row(text))
        return selector_parse(fields->at, text, "by", error);
    fields->count = cells_count(text, ',');
    if (fields->count > BY_MAX_FIELDS)
        return error_set(error, ERROR_BAD_REQUEST, "\"by\" may have at most %d fields",
                         BY_MAX_FIELDS);
    struct text_store store = {.spare.allocator = allocator};
    bool parsed = true;
    for (uint32_t i = 0; parsed && i < fields->count; i++)
        parsed = parse_cell(&fields->at[i], cells_find(text, ',', i + 1, &store), error);
    text_store_free(&store);
    return parsed;
}
