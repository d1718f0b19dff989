#include "proto/wire/payload.h"

#include "proto/intake/multiline.h"
#include "proto/request/fields.h"

#include <inttypes.h>

/* Only what the request itself gives can be wrong: a sampler's settings are just defaults. */
static bool check_splitting(const struct wire *wire, struct request *request) {
    struct error *error = &request->error;
    if (request_has(request, FIELD_COLUMNS) && !payload_is_table(request->format))
        return error_set(error, ERROR_BAD_REQUEST,
                         "\"columns\" goes only with format \"csv\" or \"tsv\"");
    const char *multiline = request->multiline.data;
    if (!request_has(request, FIELD_MULTILINE) || multiline_is_off(multiline))
        return true;
    if (!payload_takes_multiline(request->format))
        return error_set(
            error, ERROR_BAD_REQUEST,
            "\"multiline\" goes only with format \"lines\", \"jsonl\" or \"container\"");
    if (multiline_is_pattern(multiline))
        pattern_free(multiline_compile(span_of(multiline), wire->allocator, error));
    return !request_refused(request);
}

bool payload_open(struct wire *wire, struct request *request) {
    wire->streaming = request->op == OP_STREAM;
    if (request->op != OP_PUSH && !wire->streaming)
        return true;
    if (memchr(buffer_span(&request->charset).data, '\0', request->charset.length))
        return error_set(&request->error, ERROR_BAD_REQUEST, "\"charset\" has a NUL in it");
    if (!check_splitting(wire, request))
        return false;
    struct intake_config config = {
        .format = request->format,
        .record_size = request->record_size,
        .charset = request->charset.data,
        .compression = request->http.compression,
        .streaming = wire->streaming,
        .expected_bytes = request->bytes,
        .earlier_bytes = request->bytes > 0 ? wire->last_push_bytes : 0,
        .max_item = wire->limits->max_item,
        .max_batch = wire->limits->max_batch,
        .max_depth = (unsigned)wire->limits->max_depth,
        .allocator = wire->allocator,
    };
    wire->intake = intake_open(&config, &request->error);
    return wire->intake != NULL;
}

static bool keep_header(void *context, struct span columns) {
    struct request *request = context;
    return field_copy_text(request, &request->columns, columns);
}

bool payload_begin(struct wire *wire, struct request *request) {
    struct splitting splitting = {.multiline = request->multiline.data,
                                  .columns = request->columns.data,
                                  .keep_header = keep_header,
                                  .context = request};
    return !wire->intake || intake_begin(wire->intake, &splitting);
}

/* More input may show that a warning was premature. One that the daemon gave is then kept. */
bool payload_update_warning(struct wire *wire, struct request *request) {
    const char *warning = intake_warning(wire->intake);
    if (warning == wire->warning)
        return false;
    if (warning || request->warning == wire->warning)
        request->warning = warning;
    wire->warning = warning;
    return warning != NULL;
}

size_t payload_write(struct wire *wire, struct request *request, struct span bytes) {
    if (wire->intake) {
        size_t taken = intake_write(wire->intake, bytes);
        request->too_long = intake_too_long(wire->intake);
        return taken;
    }
    if (wire->fields.length + bytes.length > wire->limits->max_headers)
        error_set(&request->error, ERROR_TOO_LARGE,
                  "a body of fields is limited by max_headers (%" PRIu64
                  " bytes); items go to /v1/samplers/NAME/push",
                  wire->limits->max_headers);
    else
        buffer_add_span(&wire->fields, bytes);
    if (wire->fields.failed)
        error_no_memory(&request->error);
    return bytes.length;
}

static void read_fields(struct wire *wire, struct request *request) {
    struct span text = buffer_span(&wire->fields);
    if (span_starts_with(text, "\xEF\xBB\xBF"))
        text = span_after(text, 3);
    if (request->http.compression != COMPRESSION_NONE)
        error_set(&request->error, ERROR_BAD_REQUEST, "a body of fields cannot be compressed");
    else if (text.length > 0 && request_read_json(request, text, wire->limits))
        request_check(request);
}

void payload_end(struct wire *wire, struct request *request) {
    if (!wire->intake) {
        read_fields(wire, request);
        return;
    }
    if (intake_end(wire->intake) && !wire->streaming)
        request->warning = intake_warning(wire->intake);
    request->too_long = intake_too_long(wire->intake);
    if (!wire->streaming)
        intake_take(wire->intake, &request->items);
    wire->last_push_bytes = request->items.bytes;
}

void payload_close(struct wire *wire) {
    if (wire->intake)
        intake_close(wire->intake);
    wire->intake = NULL;
    wire->warning = NULL;
    if (wire->fields.data || wire->fields.failed)
        buffer_free(&wire->fields);
}
