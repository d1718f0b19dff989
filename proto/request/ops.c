/* The table of ops, and the rules between its fields. */
#include "proto/request/ops.h"

#include "proto/request/fields.h"

#define F(name) FIELD_BIT(FIELD_##name)

const struct op_info OPS[OP_COUNT] = {
    [OP_PING] = {"ping", ROLE_NONE, 0, "Get the version", "{\"op\":\"ping\"}"},
    [OP_HELP] = {"help", ROLE_NONE, 0, "List the ops", "{\"op\":\"help\"}"},
    [OP_CREATE] = {"create", ROLE_WRITE, F(NAME), "Make a sampler",
                   "{\"op\":\"create\",\"name\":\"logs\",\"size\":1000,\"window\":1e9}"},
    [OP_PUSH] = {"push", ROLE_WRITE, F(NAME), "Add one minibatch, whole or not at all",
                 "{\"op\":\"push\",\"name\":\"logs\",\"items\":[\"first\",\"second\"]}"},
    [OP_STREAM] = {"stream", ROLE_WRITE, F(NAME), "Add the rest of the connection, an item a line",
                   "{\"op\":\"stream\",\"name\":\"logs\"}"},
    [OP_SAMPLE] = {"sample", ROLE_READ, F(NAME), "Get q random items of the newest w",
                   "{\"op\":\"sample\",\"name\":\"logs\",\"q\":5,\"w\":1000}"},
    [OP_ESTIMATE] = {"estimate", ROLE_READ, F(NAME),
                     "Estimate a count, or the distribution of a field",
                     "{\"op\":\"estimate\",\"name\":\"logs\",\"last\":\"5m\",\"match\":\"error\"}"},
    [OP_SEARCH] = {"search", ROLE_READ, F(NAME), "Get every held item that matches, newest first",
                   "{\"op\":\"search\",\"name\":\"logs\",\"where\":\"timeout\"}"},
    [OP_COMPARE] = {"compare", ROLE_READ, F(NAME), "Find what sets some items apart from the rest",
                    "{\"op\":\"compare\",\"name\":\"logs\",\"where\":\"@level=error\"}"},
    [OP_FIELDS] = {"fields", ROLE_READ, F(NAME), "List the names that the items have",
                   "{\"op\":\"fields\",\"name\":\"logs\"}"},
    [OP_INFO] = {"info", ROLE_READ, F(NAME), "Describe a sampler",
                 "{\"op\":\"info\",\"name\":\"logs\"}"},
    [OP_LIST] = {"list", ROLE_READ, 0, "Describe every sampler", "{\"op\":\"list\"}"},
    [OP_DROP] = {"drop", ROLE_ADMIN, F(NAME), "Delete a sampler",
                 "{\"op\":\"drop\",\"name\":\"logs\"}"},
    [OP_SAVE] = {"save", ROLE_ADMIN, 0, "Write one sampler, or all, to disk", "{\"op\":\"save\"}"},
    [OP_AUTH] = {"auth", ROLE_NONE, F(TOKEN), "Present a token for this connection",
                 "{\"op\":\"auth\",\"token\":\"...\"}"},
    [OP_OFFER] = {"offer", ROLE_READ, F(NAME),
                  "Between daemons: draw for a fleet query, and say how much there is",
                  "{\"op\":\"offer\",\"name\":\"logs\",\"q\":5}"},
    [OP_TAKE] = {"take", ROLE_READ, F(ITEMS), "Between daemons: get items of the last offer",
                 "{\"op\":\"take\",\"items\":[1]}"},
    [OP_HEALTH] = {"health", ROLE_NONE, 0, NULL, NULL},
    [OP_METRICS] = {"metrics", ROLE_READ, 0, NULL, NULL},
    [OP_PAGE] = {"page", ROLE_NONE, 0, NULL, NULL},
};

static const struct {
    enum field field;
    enum field needs;
} COMPANIONS[] = {{FIELD_PRODUCER, FIELD_SEQ}, {FIELD_SEQ, FIELD_PRODUCER}};

static const struct {
    enum field one;
    enum field other;
} CONFLICTS[] = {
    {FIELD_ITEMS, FIELD_BYTES},         {FIELD_ITEMS, FIELD_FORMAT}, {FIELD_ITEMS, FIELD_CHARSET},
    {FIELD_RECORD_SIZE, FIELD_CHARSET}, {FIELD_W, FIELD_LAST},
};

static const char *first_field_name(uint64_t bits) {
    return field_name((enum field)__builtin_ctzll(bits));
}

static bool check_fields(struct request *request) {
    const struct op_info *op = &OPS[request->op];
    for (uint64_t left = request->given; left != 0; left &= left - 1)
        if (!op_takes(request->op, (enum field)__builtin_ctzll(left)))
            return error_set(&request->error, ERROR_BAD_REQUEST,
                             "%s has no field \"%s\"; the help op lists each op's fields", op->name,
                             first_field_name(left));
    uint64_t missing = op->required & ~request->given;
    if (missing)
        return error_set(&request->error, ERROR_BAD_REQUEST, "%s needs \"%s\", as in %s", op->name,
                         first_field_name(missing), op->example);
    return true;
}

static bool check_pairs(struct request *request) {
    for (size_t i = 0; i < COUNT_OF(COMPANIONS); i++)
        if (request_has(request, COMPANIONS[i].field) && !request_has(request, COMPANIONS[i].needs))
            return error_set(&request->error, ERROR_BAD_REQUEST, "\"%s\" needs \"%s\" too",
                             field_name(COMPANIONS[i].field), field_name(COMPANIONS[i].needs));
    if ((request->given & (F(MAX_KEYS) | F(BY))) == F(MAX_KEYS) && request->preset == PRESET_NONE)
        return error_set(&request->error, ERROR_BAD_REQUEST, "\"max_keys\" needs \"by\" too");
    for (size_t i = 0; i < COUNT_OF(CONFLICTS); i++)
        if (request_has(request, CONFLICTS[i].one) && request_has(request, CONFLICTS[i].other))
            return error_set(&request->error, ERROR_BAD_REQUEST,
                             "\"%s\" and \"%s\" do not go together; leave one out",
                             field_name(CONFLICTS[i].one), field_name(CONFLICTS[i].other));
    return true;
}

static bool check_payload(struct request *request) {
    const char *problem = NULL;
    bool records = request->format == PAYLOAD_RECORDS;
    if (request->op == OP_PUSH && !request->http.used && !(request->given & (F(ITEMS) | F(BYTES))))
        problem = "push needs \"items\" (an array), or \"bytes\" (the length of what follows)";
    else if (records && request->record_size == 0)
        problem = "format \"records\" needs a \"record_size\" of 1 or more";
    else if (!records && request_has(request, FIELD_RECORD_SIZE))
        problem = "\"record_size\" goes only with format \"records\"";
    else if (request->op == OP_STREAM && request->format == PAYLOAD_JSON)
        problem = "one JSON document cannot be streamed; push it, or send JSON Lines with format "
                  "\"jsonl\" (application/x-ndjson)";
    return !problem || error_set(&request->error, ERROR_BAD_REQUEST, "%s", problem);
}

static bool check_query(struct request *request) {
    const char *problem = NULL;
    if (request_has(request, FIELD_OUTPUT) && !request->http.used)
        problem = "\"output\" works only over HTTP; here every reply is one JSON line";
    else if (request->query.per_key && request_has(request, FIELD_KEY))
        problem = "\"key\" and \"per_key\" do not go together; leave one out";
    else if (request->query.per_key && request->query.output == OUTPUT_LINES &&
             request->op == OP_SAMPLE)
        problem = "\"per_key\" answers in groups, which bare lines cannot show; use output=json";
    else if (request->op == OP_SAMPLE && (request->given & (F(FIELD) | F(MATCH))) == F(FIELD))
        problem = "in a sample, \"field\" says where \"match\" looks, so it needs \"match\" too";
    return !problem || error_set(&request->error, ERROR_BAD_REQUEST, "%s", problem);
}

bool request_check(struct request *request) {
    if (request_refused(request))
        return false;
    if (!request_has(request, FIELD_OP))
        return error_set(&request->error, ERROR_BAD_REQUEST,
                         "a request needs \"op\"; {\"op\":\"help\"} lists the ops");
    return check_fields(request) && check_pairs(request) && check_payload(request) &&
           check_query(request);
}
