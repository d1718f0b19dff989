#include "daemon/query/output/output.h"

#include "daemon/query/output/document.h"
#include "proto/json/utf8.h"
#include "proto/reply/picks.h"

static const enum content_type CONTENT_TYPES[] = {
    [OUTPUT_LINES] = CONTENT_TEXT,
    [OUTPUT_JSONL] = CONTENT_JSONL,
    [OUTPUT_CSV] = CONTENT_CSV,
    [OUTPUT_PROMETHEUS] = CONTENT_METRICS,
};

/* Call close_document() also if it fails. */
static bool open_document(struct document *document, struct reply *reply, const struct query *query,
                          struct arena *arena) {
    *document = (struct document){.query = query,
                                  .arena = arena,
                                  .reply = buffer_span(&reply->body),
                                  .caution = &reply->caution,
                                  .text.allocator = reply->body.allocator,
                                  .scratch.allocator = arena->allocator};
    return (!reply->body.failed &&
            caution_add_reply(document->caution, document->reply, arena->allocator)) ||
           error_no_memory(arena->error);
}

static bool close_document(struct document *document, bool is_written, struct reply *reply,
                           enum output output) {
    struct error *error = document->arena->error;
    is_written = is_written && document_check(document);
    if (is_written && output == OUTPUT_CSV && !utf8_is_valid(buffer_span(&document->text)))
        caution_add(document->caution, "some cells are not UTF-8, and have the bytes that came");
    if (is_written)
        reply_set_document(reply, CONTENT_TYPES[output], &document->text);
    buffer_free(&document->text);
    buffer_free(&document->scratch);
    return is_written && (!reply->body.failed || error_no_memory(error)) &&
           reply_check_length(reply->body.length, document->query->max_reply, error);
}

static bool write_lines(struct document *document, const struct item_rows *rows, bool as_json) {
    uint64_t bytes = picks_bytes(rows->picks, rows->count) + rows->count;
    if (!reply_check_length(bytes, document->query->max_reply, document->arena->error))
        return false;
    buffer_reserve(&document->text, bytes);
    bool is_exact = true;
    for (size_t i = 0; i < rows->count; i++) {
        if (i % ITEMS_PER_CHECK == 0 && !document_check(document))
            return false;
        if (as_json)
            is_exact &= item_write_json(&document->text, rows->picks[i].item);
        else
            item_write_bare(&document->text, rows->picks[i].item);
        buffer_add_text(&document->text, "\n");
    }
    if (!is_exact)
        caution_add(document->caution,
                    "some items are not UTF-8, so they show U+FFFD; `output=json` has their bytes");
    return true;
}

bool output_items(struct reply *reply, enum output output, const struct item_rows *rows,
                  struct examiner *examiner) {
    struct document document;
    bool is_written =
        open_document(&document, reply, examiner->query, examiner->arena) &&
        (output == OUTPUT_CSV ? document_write_items_csv(&document, rows, &examiner->context)
                              : write_lines(&document, rows, output == OUTPUT_JSONL));
    return close_document(&document, is_written, reply, output);
}

bool output_figures(struct reply *reply, enum output output, const struct query *query,
                    struct arena *arena) {
    if (output != OUTPUT_CSV && output != OUTPUT_PROMETHEUS)
        return true;
    struct document document;
    bool is_written = open_document(&document, reply, query, arena) &&
                      (output == OUTPUT_CSV ? document_write_figures_csv(&document)
                                            : document_write_prometheus(&document));
    return close_document(&document, is_written, reply, output);
}
