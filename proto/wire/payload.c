#include "proto/wire/payload.h"

#include <inttypes.h>

bool payload_open(struct wire *wire, struct request *request) {
    wire->streaming = request->op == OP_STREAM;
    if (request->op != OP_PUSH && !wire->streaming)
        return true;
    if (memchr(buffer_span(&request->charset).data, '\0', request->charset.length))
        return error_set(&request->error, ERROR_BAD_REQUEST, "\"charset\" has a NUL in it");
    struct intake_config config = {
        .format = request->format,
        .record_size = request->record_size,
        .charset = request->charset.data,
        .gzip = request->http.compression == COMPRESSION_GZIP,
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
    if (intake_end(wire->intake))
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
    if (wire->fields.data || wire->fields.failed)
        buffer_free(&wire->fields);
}
