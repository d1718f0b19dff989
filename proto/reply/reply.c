#include "proto/reply/reply.h"

#include "proto/json/write.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

static const char END[] = "}\n";

void reply_begin(struct reply *reply, const struct request *request) {
    bool refused = request_refused(request);
    if (reply->body.failed)
        buffer_free(&reply->body);
    reply->body.length = 0;
    reply->type = CONTENT_JSON;
    reply->is_one_line = !request->http.used;
    reply->caution.text[0] = '\0';
    if (refused)
        buffer_add_text(&reply->body, "{\"ok\":false");
    else
        buffer_add_text(&reply->body, "{\"ok\":true");
    if (request->id.length > 0) {
        reply_add_name(reply, "id");
        buffer_add_span(&reply->body, buffer_span(&request->id));
    }
    if (refused) {
        reply_add_text(reply, "error", error_name(request->error.code));
        reply_add_text(reply, "message", request->error.message);
    }
}

void reply_end(struct reply *reply) {
    buffer_add_text(&reply->body, END);
}

static void add_document(struct reply *reply, struct span document) {
    reply->body.length -= min_u64(reply->body.length, strlen(END));
    if (reply->caution.text[0])
        reply_add_text(reply, "caution", reply->caution.text);
    reply_add_name(reply, "text");
    if (!json_write_string(&reply->body, document))
        reply_add_base64(reply, "raw", document);
    reply_end(reply);
}

void reply_set_document(struct reply *reply, enum content_type type, struct buffer *document) {
    bool failed = reply->body.failed || document->failed;
    if (reply->is_one_line) {
        add_document(reply, buffer_span(document));
        buffer_free(document);
    } else {
        buffer_free(&reply->body);
        reply->body = *document;
        reply->type = type;
        *document = (struct buffer){.allocator = document->allocator};
    }
    reply->body.failed |= failed;
}

void reply_add_flag(struct reply *reply, const char *name, bool flag) {
    reply_add_name(reply, name);
    buffer_add_text(&reply->body, flag ? "true" : "false");
}

void reply_add_text(struct reply *reply, const char *name, const char *text) {
    reply_add_name(reply, name);
    json_write_string(&reply->body, span_of(text));
}

void reply_add_base64(struct reply *reply, const char *name, struct span bytes) {
    reply_add_name(reply, name);
    buffer_add_text(&reply->body, "\"");
    base64_write(&reply->body, bytes);
    buffer_add_text(&reply->body, "\"");
}

void reply_add_number(struct reply *reply, const char *name, double number) {
    reply_add_name(reply, name);
    if (isfinite(number))
        json_write_double(&reply->body, number);
    else
        buffer_add_text(&reply->body, "null");
}

void reply_add_time(struct reply *reply, const char *name, uint64_t time_ms) {
    reply_add_name(reply, name);
    json_write_time(&reply->body, time_ms);
}

size_t reply_open(struct reply *reply, const char *name) {
    reply_add_name(reply, name);
    return reply->body.length;
}

/* The opening bracket takes the place of the first comma. */
void reply_enclose(struct reply *reply, size_t start, const char *brackets) {
    if (reply->body.length > start)
        reply->body.data[start] = brackets[0];
    else
        buffer_add(&reply->body, &brackets[0], 1);
    buffer_add(&reply->body, &brackets[1], 1);
}

bool reply_check_length(uint64_t length, uint64_t max_reply, struct error *error) {
    return length <= max_reply ||
           error_set(error, ERROR_TOO_LARGE,
                     "the answer would be over max_reply (%" PRIu64 " bytes); ask for less",
                     max_reply);
}

/* Leaves `trim` bytes off each end. */
static void print_tree(struct reply *reply, cJSON *tree, size_t trim) {
    char *text = tree ? cJSON_PrintUnformatted(tree) : NULL;
    if (text)
        buffer_add(&reply->body, text + trim, strlen(text) - 2 * trim);
    else
        reply->body.failed = true;
    cJSON_free(text);
    cJSON_Delete(tree);
}

void reply_add_tree(struct reply *reply, cJSON *tree) {
    print_tree(reply, tree, 0);
}

void reply_add_members(struct reply *reply, cJSON *object) {
    if (object && object->child)
        buffer_add_text(&reply->body, ",");
    print_tree(reply, object, 1);
}

cJSON *tree_if_whole(cJSON *tree, bool whole) {
    if (whole)
        return tree;
    cJSON_Delete(tree);
    return NULL;
}

bool tree_add_count(cJSON *object, const char *name, uint64_t count) {
    char digits[sizeof "18446744073709551615"];
    (void)snprintf(digits, sizeof digits, "%" PRIu64, count);
    return cJSON_AddRawToObject(object, name, digits) != NULL;
}

bool tree_add_text(cJSON *object, const char *name, const char *text) {
    struct buffer json = {.allocator = &(riffle_allocator){resize_with_malloc, NULL}};
    json_write_string(&json, span_of(text));
    buffer_add(&json, "", 1);
    bool added = !json.failed && cJSON_AddRawToObject(object, name, json.data);
    buffer_free(&json);
    return added;
}
