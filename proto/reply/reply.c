#include "proto/reply/reply.h"

#include "proto/json/write.h"

#include <inttypes.h>
#include <stdio.h>

void reply_begin(struct reply *reply, const struct request *request) {
    bool refused = request_refused(request);
    if (reply->body.failed)
        buffer_free(&reply->body);
    reply->body.length = 0;
    reply->type = CONTENT_JSON;
    buffer_add_span(&reply->body, refused ? span_of("{\"ok\":false") : span_of("{\"ok\":true"));
    if (request->id.length > 0) {
        reply_add_name(reply, "id");
        buffer_add_span(&reply->body, buffer_span(&request->id));
    }
    if (refused) {
        reply_add_text(reply, "error", fault_name(request->fault.code));
        reply_add_text(reply, "message", request->fault.message);
    }
}

void reply_end(struct reply *reply) {
    buffer_add_text(&reply->body, "}\n");
}

void reply_add_count(struct reply *reply, const char *name, uint64_t count) {
    reply_add_name(reply, name);
    buffer_add_u64(&reply->body, count);
}

void reply_add_flag(struct reply *reply, const char *name, bool flag) {
    reply_add_name(reply, name);
    buffer_add_text(&reply->body, flag ? "true" : "false");
}

void reply_add_text(struct reply *reply, const char *name, const char *text) {
    reply_add_name(reply, name);
    json_write_string(&reply->body, span_of(text));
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
