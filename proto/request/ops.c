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

static bool gives_items(const struct request *request) {
    return request->op == OP_SAMPLE || request->op == OP_SEARCH;
}

/* Each of these returns what is wrong, or NULL. An Accept header may have set OUTPUT_LINES. */
static const char *output_problem(const struct request *request) {
    enum output output = request->query.output;
    bool is_given = request_has(request, FIELD_OUTPUT);
    if (is_given && !request->http.used && (output == OUTPUT_JSON || output == OUTPUT_LINES))
        return "\"output\" works only over HTTP; here every reply is one JSON line";
    if (output == OUTPUT_PROMETHEUS && request->op != OP_ESTIMATE)
        return "output \"prometheus\" is only for estimate; use output=csv";
    if (output == OUTPUT_PROMETHEUS && request_has(request, FIELD_EVERY))
        return "Prometheus takes one value of a series at each scrape, so leave out \"every\", and "
               "set \"last\" to the time between scrapes";
    if (is_given && !gives_items(request) && (output == OUTPUT_LINES || output == OUTPUT_JSONL))
        return "outputs \"lines\" and \"jsonl\" are for the items of sample and search; use "
               "output=csv";
    return NULL;
}

static const char *key_problem(const struct request *request) {
    if (!request->query.per_key)
        return NULL;
    if (request_has(request, FIELD_KEY))
        return "\"key\" and \"per_key\" do not go together; leave one out";
    if (!gives_items(request) || request->query.output == OUTPUT_JSON)
        return NULL;
    return request->query.output == OUTPUT_LINES
               ? "\"per_key\" answers in groups, which bare lines cannot show; use output=json"
               : "\"per_key\" answers in groups of items, which only output=json can show";
}

static const char *filter_problem(const struct request *request) {
    const uint64_t selecting =
        F(WHERE) | F(MATCH) | F(SINCE) | F(UNTIL) | F(LAST) | F(W) | F(AFTER);
    if (request->op == OP_COMPARE && !(request->given & selecting))
        return "compare needs some items to set against the rest; choose them with \"where\", "
               "\"since\" or \"until\"";
    bool measures = request->op == OP_ESTIMATE || request->op == OP_COMPARE;
    if (measures || (request->given & (F(FIELD) | F(MATCH))) != F(FIELD))
        return NULL;
    return request->op == OP_SAMPLE
               ? "in a sample, \"field\" says where \"match\" looks, so it needs \"match\" too"
               : "here \"field\" only says where \"match\" looks, so it needs \"match\" too";
}

/* A time and a duration cannot be compared without a clock. */
static bool is_backwards(struct moment since, struct moment until) {
    return since.kind == until.kind && since.kind != MOMENT_NONE &&
           (since.kind == MOMENT_AT ? since.ms >= until.ms : since.ms <= until.ms);
}

static const char *range_problem(const struct request *request) {
    const struct query_fields *query = &request->query;
    if (request_has(request, FIELD_SINCE) && request_has(request, FIELD_LAST))
        return "\"since\" and \"last\" do not go together; leave one out";
    if (request_has(request, FIELD_SINCE) && request_has(request, FIELD_W))
        return "\"w\" and \"since\" do not go together; leave one out";
    if (is_backwards(query->since, query->until))
        return "\"since\" must be earlier than \"until\"";
    if (query->last_ms > 0 &&
        is_backwards((struct moment){MOMENT_AGO, query->last_ms}, query->until))
        return "\"last\" counts back from now, so it must be longer than \"until\"";
    if (is_backwards(query->baseline_since, query->baseline_until))
        return "\"baseline_since\" must be earlier than \"baseline_until\"";
    if (query->replace && request_has(request, FIELD_UNTIL))
        return "\"replace\" needs a range that ends now; leave out \"until\" or \"replace\"";
    return NULL;
}

static const char *rows_problem(const struct request *request) {
    bool has_groups = request_has(request, FIELD_GROUP_BY);
    if (request_has(request, FIELD_ORDER) && !has_groups)
        return "\"order\" sorts groups, so it needs \"group_by\" too";
    if (request->op == OP_ESTIMATE && request_has(request, FIELD_LIMIT) && !has_groups)
        return "in an estimate, \"limit\" counts groups, so it needs \"group_by\" too";
    if (request->query.order != ORDER_SUM)
        return NULL;
    if (!request_has(request, FIELD_FIELD))
        return "order \"sum\" needs \"field\", the number to add up";
    return request_has(request, FIELD_MATCH)
               ? "with \"match\", \"field\" is not measured, so order \"sum\" has nothing to add "
                 "up; filter with \"where\""
               : NULL;
}

/* An offer's fields were checked by the daemon that asks, which may have added to them. */
static bool check_query(struct request *request) {
    const char *problem = output_problem(request);
    problem = problem ? problem : key_problem(request);
    if (op_takes(request->op, FIELD_OUTPUT)) {
        problem = problem ? problem : filter_problem(request);
        problem = problem ? problem : range_problem(request);
        problem = problem ? problem : rows_problem(request);
    }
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
