/* A reply's body, the same for both protocols. Any one thread at a time may write it. */
#ifndef PROTO_REPLY_REPLY_H
#define PROTO_REPLY_REPLY_H

#include "proto/reply/caution.h"
#include "proto/request/request.h"

#include <cJSON.h>

enum content_type {
    CONTENT_JSON,
    CONTENT_TEXT,
    CONTENT_JSONL,
    CONTENT_CSV,
    CONTENT_METRICS,
    CONTENT_HTML,
    CONTENT_CSS,
    CONTENT_SCRIPT,
    CONTENT_PROTOBUF,
};

struct reply {
    struct buffer body;
    enum content_type type;
    bool created;

    /* These are set only once reply_begin() has been called. */
    bool is_one_line;       /* it goes by JSON lines, not by HTTP */
    struct caution caution; /* goes with a document, as a header */
};

/* Starts the object afresh, with `ok`, the request's `id`, and its error if it has one. */
void reply_begin(struct reply *reply, const struct request *request);
void reply_end(struct reply *reply);

/*
 * Takes a document in place of the ended object. Where a reply must be one line of JSON, the object
 * stays, and gets the document as `text` and the caution as `caution`.
 */
void reply_set_document(struct reply *reply, enum content_type type, struct buffer *document);

/* Writes `,"name":`, for the caller to follow with a value. An array's elements have no name. */
static ALWAYS_INLINE void reply_add_name(struct reply *reply, const char *name) {
    if (!name) {
        buffer_add_text(&reply->body, ",");
        return;
    }
    buffer_add_text(&reply->body, ",\"");
    buffer_add_text(&reply->body, name);
    buffer_add_text(&reply->body, "\":");
}

/* What is added between these two becomes one value, within "{}" or "[]". */
size_t reply_open(struct reply *reply, const char *name);
void reply_enclose(struct reply *reply, size_t start, const char *brackets);

/* Sets the error if `length` is over max_reply. */
bool reply_check_length(uint64_t length, uint64_t max_reply, struct error *error);

static ALWAYS_INLINE void reply_add_count(struct reply *reply, const char *name, uint64_t count) {
    reply_add_name(reply, name);
    buffer_add_u64(&reply->body, count);
}

void reply_add_flag(struct reply *reply, const char *name, bool flag);
void reply_add_text(struct reply *reply, const char *name, const char *text);
void reply_add_base64(struct reply *reply, const char *name, struct span bytes);

/* With as many digits as it takes to read it back, or null if it is not finite. */
void reply_add_number(struct reply *reply, const char *name, double number);

/* In RFC 3339, from the ms since 1970. */
void reply_add_time(struct reply *reply, const char *name, uint64_t time_ms);

/* These take the tree, which may be NULL for want of memory: as one value, or member by member. */
void reply_add_tree(struct reply *reply, cJSON *tree);
void reply_add_members(struct reply *reply, cJSON *object);

/* Returns the tree, or deletes it and returns NULL if some part could not be added. */
cJSON *tree_if_whole(cJSON *tree, bool whole);

/* Adds a count to a tree with all its digits, which cJSON's numbers would round. */
bool tree_add_count(cJSON *object, const char *name, uint64_t count);

/* Adds a string with U+FFFD for bytes that are not UTF-8, which cJSON would pass on. */
bool tree_add_text(cJSON *object, const char *name, const char *text);

#endif
