#include "proto/item.h"

#include "proto/json/scan.h"
#include "proto/json/write.h"

static struct span bytes_of(riffle_item item) {
    return (struct span){item.length > 0 ? item.data : "", item.length};
}

static bool is_json(riffle_item item) {
    return item.tag == ITEM_JSON || (item.tag == ITEM_JSONL && json_is_valid(bytes_of(item)));
}

bool item_write_json(struct buffer *out, riffle_item item) {
    if (item.tag == ITEM_RECORD) {
        buffer_add_text(out, "\"");
        base64_write(out, bytes_of(item));
        buffer_add_text(out, "\"");
        return true;
    }
    if (!is_json(item))
        return json_write_string(out, bytes_of(item));
    json_write_compact(out, bytes_of(item));
    return true;
}

void item_write_bare(struct buffer *out, riffle_item item) {
    if (item.tag == ITEM_RECORD)
        base64_write(out, bytes_of(item));
    else if (item.tag == ITEM_JSON)
        json_write_compact(out, bytes_of(item));
    else
        buffer_add_span(out, bytes_of(item));
}
