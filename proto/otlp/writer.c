#include "proto/otlp/writer.h"

#include "proto/intake/packed.h"

#include <inttypes.h>

enum {
    BATCH_BYTES = 60 * 1024, /* copied into a run while they are still in cache */

    /* Every item repeats its resource, so a short request could otherwise fill the memory. */
    MAX_EXPANSION = 64,
    FREE_EXPANSION_BYTES = 16 << 20,

    /* OTLP's JSON takes four levels for each of a map's, and the scanner must reach them all. */
    MAX_DEPTH = 250,
};

void otlp_writer_init(struct otlp_writer *writer, struct item_list *list, const struct block *body,
                      struct error *error) {
    struct buffer empty = {.allocator = body->run.allocator};
    memset(writer, 0, offsetof(struct otlp_writer, items));
    writer->body = writer->attributes = writer->text = empty;
    writer->resource = writer->scope = (struct otlp_members){empty, empty};
    writer->error = error;
    writer->list = list;
    writer->max_item = body->max_item;
    writer->max_depth = (unsigned)min_u64(body->max_depth, MAX_DEPTH);
    writer->max_bytes = FREE_EXPANSION_BYTES + (uint64_t)MAX_EXPANSION * body->length;
    member_names_init(&writer->names, empty.allocator);
    otlp_heading_init(&writer->heading, &writer->names);
}

void otlp_writer_free(struct otlp_writer *writer) {
    buffer_free(&writer->body);
    buffer_free(&writer->attributes);
    buffer_free(&writer->text);
    otlp_members_free(&writer->resource);
    otlp_members_free(&writer->scope);
    member_names_free(&writer->names);
}

bool otlp_writer_check_depth(struct otlp_writer *writer, unsigned depth) {
    return depth < writer->max_depth ||
           error_set(writer->error, ERROR_TOO_LARGE,
                     "a value nests deeper than %u levels; flatten it%s", writer->max_depth,
                     writer->max_depth < MAX_DEPTH ? ", or raise max_depth" : "");
}

static bool share_attributes(struct otlp_writer *writer, struct otlp_members *members) {
    struct buffer *values = &writer->attributes;
    if (values->length > 0)
        otlp_members_add(members, &writer->names, otlp_values_at(values, 0),
                         otlp_values_count(values));
    values->length = 0;
    member_names_drop(&writer->names, 0);
    writer->are_shared_names_noted = false;
    return !(members->text.failed || members->index.failed || writer->names.failed) ||
           error_no_memory(writer->error);
}

bool otlp_writer_set_resource(struct otlp_writer *writer) {
    otlp_members_clear(&writer->resource);
    return share_attributes(writer, &writer->resource);
}

static void add_scope_text(struct otlp_writer *writer, const char *name, struct span text) {
    struct otlp_value value = {span_of(name), OTLP_STRING, .text = text};
    if (text.length > 0)
        otlp_members_add(&writer->scope, &writer->names, &value, 1);
}

bool otlp_writer_set_scope(struct otlp_writer *writer, struct span name, struct span version) {
    otlp_members_clear(&writer->scope);
    add_scope_text(writer, "scope.name", name);
    add_scope_text(writer, "scope.version", version);
    return share_attributes(writer, &writer->scope);
}

/*
 * Usually no name is taken, and all that is shared is copied at once. To find that out, the shared
 * names stay at the bottom of the stack, where an item that uses one shadows it.
 */
static void note_shared_names(struct otlp_writer *writer) {
    writer->are_shared_names_distinct = otlp_members_note(&writer->scope, &writer->names) &&
                                        otlp_members_note(&writer->resource, &writer->names);
    writer->are_shared_names_noted = true;
}

/* Of two members with one name, the earlier one here keeps it. */
static void write_item(struct otlp_writer *writer, const struct otlp_record *record) {
    if (!writer->are_shared_names_noted)
        note_shared_names(writer);
    struct otlp_object item = otlp_object_open(&writer->text, &writer->names);
    otlp_heading_write(&writer->heading, &item, record,
                       writer->body.length > 0 ? otlp_values_at(&writer->body, 0) : NULL);
    otlp_object_add_values(&item, &writer->attributes, "attributes.");
    if (item.shadows || !writer->are_shared_names_distinct) {
        otlp_object_add_members(&item, &writer->scope, "scope.");
        otlp_object_add_members(&item, &writer->resource, "resource.");
    } else {
        buffer_add_span(item.out, buffer_span(&writer->scope.text));
        buffer_add_span(item.out, buffer_span(&writer->resource.text));
    }
    otlp_object_close(&item);
    writer->body.length = writer->attributes.length = 0;
}

bool otlp_writer_flush(struct otlp_writer *writer) {
    size_t count = writer->count;
    const char *at = writer->text.data;
    for (size_t i = 0; i < count; at += writer->items[i++].length)
        writer->items[i].data = at;
    writer->count = writer->text.length = 0;
    return count == 0 ||
           item_list_add_copies(writer->list, writer->items, count, ITEM_JSON,
                                writer->text.allocator) ||
           error_no_memory(writer->error);
}

bool otlp_writer_add(struct otlp_writer *writer, const struct otlp_record *record) {
    size_t start = writer->text.length;
    write_item(writer, record);
    if (writer->text.failed || writer->names.failed)
        return error_no_memory(writer->error);
    size_t length = writer->text.length - start;
    writer->bytes += length;
    if (writer->bytes > writer->max_bytes)
        return error_set(writer->error, ERROR_TOO_LARGE,
                         "every record is stored with the attributes of its resource and scope, "
                         "which makes these over %" PRIu64
                         " bytes; send fewer records in a request, or fewer such attributes",
                         writer->max_bytes);
    if (length > writer->max_item) {
        writer->text.length = start;
        writer->list->too_long++;
        return true;
    }
    writer->items[writer->count++].length = length;
    return (writer->count < OTLP_BATCH_ITEMS && writer->text.length < BATCH_BYTES) ||
           otlp_writer_flush(writer);
}
