#include "proto/request/request.h"

#include "proto/request/fields.h"

#include <inttypes.h>

void request_init(struct request *request, const riffle_allocator *allocator) {
    clear_quickly(request, offsetof(struct request, error.message) + 1);
    request->allocator = allocator;
}

void request_begin(struct request *request, enum op op, const riffle_allocator *allocator) {
    request_init(request, allocator);
    request->op = op;
    request->given = FIELD_BIT(FIELD_OP);
}

void request_free(struct request *request) {
    if (request->holds_text) {
        fields_free(request);
        buffer_free(&request->warnings);
        buffer_free(&request->first_names);
        buffer_free(&request->http.host);
        buffer_free(&request->http.origin);
    }
    item_list_free(&request->items);
}

bool name_is_valid(struct span name) {
    if (name.length == 0 || name.length > NAME_MAX_LENGTH || name.data[0] == '.')
        return false;
    for (size_t i = 0; i < name.length; i++) {
        char c = name.data[i];
        bool letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
        if (!letter && (c < '0' || c > '9') && c != '_' && c != '.' && c != ':' && c != '-')
            return false;
    }
    return true;
}

const char *role_name(enum role role) {
    static const char *const NAMES[] = {"none", "read", "write", "admin"};
    return NAMES[role];
}

bool request_set_text(struct request *request, struct span name, struct span value) {
    enum field field;
    return field_claim(request, name, &field) &&
           field_set(request, field, (struct field_value){JSON_NONE, value});
}

static bool read_items(struct request *request, struct json_cursor *cursor,
                       const struct request_limits *limits) {
    if (!item_list_read_items(&request->items, cursor, limits->max_item, request->allocator,
                              &request->error))
        return false;
    return request->items.bytes <= limits->max_batch ||
           error_set(&request->error, ERROR_TOO_LARGE,
                     "the items have %" PRIu64 " bytes, which is over max_batch (%" PRIu64
                     "); split the push",
                     request->items.bytes, limits->max_batch);
}

static bool read_value(struct request *request, enum field field, struct json_cursor *cursor,
                       const struct request_limits *limits, struct buffer *scratch) {
    struct field_value value = {.type = json_peek(cursor)};
    if (field == FIELD_ITEMS && value.type == JSON_ARRAY)
        return read_items(request, cursor, limits);
    if (!json_value(cursor, &value.text))
        return false;
    if (value.type == JSON_STRING && field != FIELD_ID)
        value.text = json_unquote(value.text, scratch);
    return field_set(request, field, value);
}

static void read_member(struct request *request, struct span quoted_name,
                        struct json_cursor *cursor, const struct request_limits *limits) {
    struct buffer scratch = {.allocator = request->allocator};
    enum field field;
    struct span ignored = {"", 0};
    bool valid = false;
    if (field_claim(request, json_unquote(quoted_name, &scratch), &field))
        valid = read_value(request, field, cursor, limits, &scratch);
    else
        json_value(cursor, &ignored);

    /* Without a readable `bytes` or `op`, we cannot tell whether data follows. */
    bool in_doubt =
        (field == FIELD_BYTES && !valid) || (field == FIELD_OP && span_is(ignored, "\"stream\""));
    if (scratch.failed) {
        request->error.code = ERROR_NONE;
        error_no_memory(&request->error);
    }
    request->closes |= in_doubt || scratch.failed;
    if (scratch.data)
        buffer_free(&scratch);
}

bool request_read_json(struct request *request, struct span text,
                       const struct request_limits *limits) {
    struct json_cursor cursor = json_open(text, (unsigned)limits->max_depth);
    if (json_peek(&cursor) != JSON_OBJECT)
        return error_set(&request->error, ERROR_BAD_REQUEST,
                         "expected a JSON object of fields, not \"%.*s\"",
                         SPAN_ARGS(field_excerpt(text)));
    struct span name;
    for (json_enter(&cursor); json_next_member(&cursor, &name);)
        read_member(request, name, &cursor, limits);
    if (json_close(&cursor))
        return true;
    /* Broken syntax is the likely cause of any error before it. */
    request->error.code = ERROR_NONE;
    json_explain(&cursor, &request->error);
    return false;
}
