/* The ops that are about no sampler. */
#include "daemon/ops/handlers.h"
#include "proto/request/fields.h"
#include "proto/request/ops.h"

void op_ping(struct call *call) {
    reply_begin(&call->reply, &call->request);
    reply_add_text(&call->reply, "version", RIFFLE_VERSION);
    reply_end(&call->reply);
    call_finish(call);
}

static bool add_field_names(cJSON *object, enum op op, bool required) {
    cJSON *names = cJSON_AddArrayToObject(object, required ? "required" : "optional");
    for (enum field field = 0; names && field < FIELD_COUNT; field++) {
        bool listed = op_takes(op, field) && field != FIELD_OP && field != FIELD_ID &&
                      required == ((OPS[op].required & FIELD_BIT(field)) != 0);
        if (listed && !cJSON_AddItemToArray(names, cJSON_CreateString(field_name(field))))
            return false;
    }
    return names != NULL;
}

static bool describe_op(cJSON *ops, enum op op) {
    cJSON *entry = cJSON_AddObjectToObject(ops, OPS[op].name);
    return entry && cJSON_AddStringToObject(entry, "summary", OPS[op].summary) &&
           cJSON_AddRawToObject(entry, "example", OPS[op].example) &&
           add_field_names(entry, op, true) && add_field_names(entry, op, false);
}

void op_help(struct call *call) {
    cJSON *ops = cJSON_CreateObject();
    bool whole = ops != NULL;
    for (enum op op = 0; whole && op < OP_NAMED_COUNT; op++)
        whole = describe_op(ops, op);
    reply_begin(&call->reply, &call->request);
    reply_add_name(&call->reply, "ops");
    reply_add_tree(&call->reply, tree_if_whole(ops, whole));
    reply_end(&call->reply);
    call_finish(call);
}

/* A daemon that requires no token accepts any, so clients can get theirs before it is required. */
void op_auth(struct call *call) {
    struct credentials shown = call->caller->credentials;
    shown.has_token = true;
    shown.token = token_digest_of(buffer_span(&call->request.token));
    enum role role = guard_role(&call->service->tokens, &shown);
    if (role == ROLE_NONE) {
        log_limited(LOG_LEVEL_WARNING, "a client presented a token that is not valid");
        error_set(&call->request.error, ERROR_UNAUTHORIZED, "the token is not valid");
    } else {
        call->caller->credentials = shown;
        reply_begin(&call->reply, &call->request);
        reply_add_text(&call->reply, "role", role_name(role));
        reply_end(&call->reply);
    }
    call_finish(call);
}

/* It needs no token, so it names no sampler or path. */
void op_health(struct call *call) {
    const struct store *store = call->service->store;
    struct store_health health = store ? store_health(store) : (struct store_health){0};
    if (health.errnum != 0) {
        error_set(&call->request.error, ERROR_IO_ERROR, "snapshots cannot be written: %s",
                  strerror(health.errnum));
        call->request.http.status = 503;
    }
    reply_begin(&call->reply, &call->request);
    if (health.damaged > 0)
        reply_add_count(&call->reply, "damaged", health.damaged);
    reply_end(&call->reply);
    call_finish(call);
}
