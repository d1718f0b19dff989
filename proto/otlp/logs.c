#include "proto/otlp/logs.h"

#include "proto/otlp/request.h"

bool otlp_split(struct item_list *list, const struct block *body, struct error *error) {
    struct otlp_writer writer;
    otlp_writer_init(&writer, list, body, error);
    bool is_read = body->format == PAYLOAD_OTLP_JSON
                       ? otlp_read_json(&writer, block_span(body))
                       : otlp_read_protobuf(&writer, block_span(body));
    bool is_whole = is_read && otlp_writer_flush(&writer);
    otlp_writer_free(&writer);
    if (!is_whole)
        item_list_free(list);
    return is_whole;
}
