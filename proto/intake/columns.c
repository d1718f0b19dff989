#include "proto/intake/columns.h"

bool columns_read(struct buffer *out, struct span text, bool is_json, struct error *error) {
    (void)is_json;
    buffer_add_span(out, text);
    return !out->failed || error_no_memory(error);
}
