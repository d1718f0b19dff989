#include "proto/wire/http_routes.h"

#include "proto/request/fields.h"

#include <ctype.h>

static const char SAMPLERS[] = "/v1/samplers/";
static const char PAGE_FILES[] = "/page/";
static const char OTLP_LOGS[] = "/v1/logs";
static const char OTLP_SAMPLER[] = "otlp";

enum method {
    METHOD_GET,
    METHOD_POST,
    METHOD_PUT,
    METHOD_DELETE,
    METHOD_COUNT,
};

#define NO_OP OP_COUNT

static const struct route {
    const char *folder; /* if there is one, a name in it comes before the path */
    const char *path;
    const char *allow;
    enum op ops[METHOD_COUNT];
} ROUTES[] = {
    {SAMPLERS, "/push", "POST", {NO_OP, OP_PUSH, NO_OP, NO_OP}},
    {SAMPLERS, "/stream", "POST, PUT", {NO_OP, OP_STREAM, OP_STREAM, NO_OP}},
    {SAMPLERS, "/sample", "GET, HEAD", {OP_SAMPLE, NO_OP, NO_OP, NO_OP}},
    {SAMPLERS, "/estimate", "GET, HEAD", {OP_ESTIMATE, NO_OP, NO_OP, NO_OP}},
    {SAMPLERS, "/search", "GET, HEAD", {OP_SEARCH, NO_OP, NO_OP, NO_OP}},
    {SAMPLERS, "/compare", "GET, HEAD", {OP_COMPARE, NO_OP, NO_OP, NO_OP}},
    {SAMPLERS, "/fields", "GET, HEAD", {OP_FIELDS, NO_OP, NO_OP, NO_OP}},
    {SAMPLERS, OTLP_LOGS, "POST", {NO_OP, OP_PUSH, NO_OP, NO_OP}},
    {SAMPLERS, "", "GET, HEAD, PUT, DELETE", {OP_INFO, NO_OP, OP_CREATE, OP_DROP}},
    {NULL, "/v1/samplers", "GET, HEAD", {OP_LIST, NO_OP, NO_OP, NO_OP}},
    {NULL, OTLP_LOGS, "POST", {NO_OP, OP_PUSH, NO_OP, NO_OP}},
    {NULL, "/v1/save", "POST", {NO_OP, OP_SAVE, NO_OP, NO_OP}},
    {NULL, "/v1/ping", "GET, HEAD", {OP_PING, NO_OP, NO_OP, NO_OP}},
    {NULL, "/v1/help", "GET, HEAD", {OP_HELP, NO_OP, NO_OP, NO_OP}},
    {NULL, "/healthz", "GET, HEAD", {OP_HEALTH, NO_OP, NO_OP, NO_OP}},
    {NULL, "/metrics", "GET, HEAD", {OP_METRICS, NO_OP, NO_OP, NO_OP}},
    {NULL, "", "GET, HEAD", {OP_PAGE, NO_OP, NO_OP, NO_OP}},
    {PAGE_FILES, "", "GET, HEAD", {OP_PAGE, NO_OP, NO_OP, NO_OP}},
};

/* Part of the URL, which may be rewritten. */
struct piece {
    char *data;
    size_t length;
};

static struct span span_of_piece(struct piece piece) {
    return (struct span){piece.data, piece.length};
}

/* Returns what comes before the separator, and leaves what comes after it in *rest. */
static struct piece cut(struct piece *rest, char separator) {
    char *found = memchr(rest->data, separator, rest->length);
    struct piece front = {rest->data, found ? (size_t)(found - rest->data) : rest->length};
    size_t used = front.length + (found ? 1 : 0);
    *rest = (struct piece){rest->data + used, rest->length - used};
    return front;
}

static int hex_value(char digit) {
    return digit <= '9' ? digit - '0' : (digit | ' ') - 'a' + 10;
}

static struct span decode(struct piece piece, struct error *error) {
    size_t length = 0;
    for (size_t i = 0; i < piece.length; i++) {
        char c = piece.data[i];
        if (c == '+') {
            c = ' ';
        } else if (c == '%' && i + 2 < piece.length && isxdigit((unsigned char)piece.data[i + 1]) &&
                   isxdigit((unsigned char)piece.data[i + 2])) {
            c = (char)(hex_value(piece.data[i + 1]) * 16 + hex_value(piece.data[i + 2]));
            i += 2;
        } else if (c == '%') {
            error_set(error, ERROR_BAD_REQUEST,
                      "a %% in the URL is not followed by two hex digits; write it as %%25");
        }
        piece.data[length++] = c;
    }
    return (struct span){piece.data, length};
}

static void read_query(struct request *request, struct piece query) {
    while (query.length > 0) {
        struct piece value = cut(&query, '&');
        if (value.length == 0)
            continue;
        struct span name = decode(cut(&value, '='), &request->error);
        if (span_is(name, "op") || span_is(name, "bytes"))
            error_set(&request->error, ERROR_BAD_REQUEST,
                      "\"%.*s\" is not a field over HTTP, where the request itself says it",
                      SPAN_ARGS(name));
        request_set_text(request, name, decode(value, &request->error));
    }
}

static bool route_matches(const struct route *route, struct piece path, struct piece *name) {
    struct span rest = span_of_piece(path);
    *name = (struct piece){path.data, 0};
    if (route->folder) {
        if (!span_starts_with(rest, route->folder))
            return false;
        size_t prefix = strlen(route->folder);
        *name = cut(&(struct piece){path.data + prefix, path.length - prefix}, '/');
        rest = span_after(rest, prefix + name->length);
    }
    return span_is(rest, route->path) &&
           (route->folder != PAGE_FILES || name_is_valid(span_of_piece(*name)));
}

/* Finds the route, and the name of the sampler or file if the path has one. */
static const struct route *find_route(struct piece path, struct piece *name) {
    if (path.length > 0 && path.data[path.length - 1] == '/')
        path.length--;
    for (size_t i = 0; i < COUNT_OF(ROUTES); i++)
        if (route_matches(&ROUTES[i], path, name))
            return &ROUTES[i];
    return NULL;
}

static bool choose_op(struct request *request, const struct route *route, const char *method) {
    static const char *const METHODS[METHOD_COUNT] = {"GET", "POST", "PUT", "DELETE"};
    for (size_t i = 0; i < METHOD_COUNT; i++) {
        bool same = strcmp(METHODS[i], request->http.head_only ? "GET" : method) == 0;
        if (same && route->ops[i] != NO_OP) {
            request->op = route->ops[i];
            request->given |= FIELD_BIT(FIELD_OP);
            return true;
        }
    }
    request->http.status = 405;
    request->http.allow = route->allow;
    return error_set(&request->error, ERROR_BAD_REQUEST, "this path takes %s, not %s", route->allow,
                     method);
}

/* A client that takes us for a proxy puts the scheme and host before the path. */
static struct piece without_host(struct piece target) {
    struct span text = span_of_piece(target);
    if (!span_starts_with(text, "http://") && !span_starts_with(text, "https://"))
        return target;
    size_t start = (size_t)((char *)memchr(target.data, '/', target.length) - target.data) + 2;
    while (start < target.length && target.data[start] != '/')
        start++;
    return (struct piece){target.data + start, target.length - start};
}

/* An exporter adds these to its endpoint, whatever path that has. */
static bool is_other_otlp_signal(struct span path) {
    static const char *const ENDINGS[] = {"/v1/traces", "/v1/metrics"};
    for (size_t i = 0; i < COUNT_OF(ENDINGS); i++) {
        size_t length = strlen(ENDINGS[i]);
        if (path.length >= length && span_is(span_after(path, path.length - length), ENDINGS[i]))
            return true;
    }
    return false;
}

static void refuse_path(struct request *request, struct span path) {
    request->http.otlp = is_other_otlp_signal(path);
    error_set(&request->error, ERROR_NOT_FOUND, "there is no path %.*s; %s",
              SPAN_ARGS(field_excerpt(path)),
              request->http.otlp
                  ? "of OTLP, only logs are taken, at /v1/logs or /v1/samplers/NAME/v1/logs"
                  : "try /v1/samplers, /v1/samplers/NAME/push or /v1/samplers/NAME/sample");
}

/* The preset is not marked as given, since it is only for a sampler that this request creates. */
static void complete_otlp(struct request *request) {
    static const enum field FIXED[] = {FIELD_FORMAT, FIELD_CHARSET};
    for (size_t i = 0; i < COUNT_OF(FIXED); i++)
        if (request_has(request, FIXED[i]))
            error_set(&request->error, ERROR_BAD_REQUEST,
                      "\"%s\" is not a field of OTLP, where Content-Type says how to read the body",
                      field_name(FIXED[i]));
    if (!request_has(request, FIELD_PRESET))
        request->preset = PRESET_LOGS;
}

void http_route(struct request *request, const char *method, char *url, size_t length) {
    request->http.head_only = strcmp(method, "HEAD") == 0;
    struct piece query = {.length = length};
    query.data = url;
    struct piece path = without_host(cut(&query, '?'));
    struct piece name = {url, 0};
    const struct route *route = find_route(path, &name);
    if (!route) {
        refuse_path(request, span_of_piece(path));
        return;
    }
    request->http.otlp = route->path == OTLP_LOGS;
    if (!choose_op(request, route, method))
        return;
    if (request->op == OP_PAGE) { /* it has no fields, and links to it may have any query */
        memcpy(request->name, name.data, name.length);
        request->name[name.length] = '\0';
        return;
    }
    if (route->folder)
        request_set_text(request, span_of("name"), decode(name, &request->error));
    else if (request->http.otlp)
        request_set_text(request, span_of("name"), span_of(OTLP_SAMPLER));
    read_query(request, query);
    if (request->http.otlp)
        complete_otlp(request);
}
