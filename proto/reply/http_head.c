#include "proto/reply/http_head.h"

#include "proto/request/fields.h"

static const char *const CONTENT_TYPES[] = {
    [CONTENT_JSON] = "application/json",
    [CONTENT_TEXT] = "text/plain; charset=utf-8",
    [CONTENT_JSONL] = "application/x-ndjson",
    [CONTENT_CSV] = "text/csv; charset=utf-8; header=present",
    [CONTENT_METRICS] = "text/plain; version=0.0.4; charset=utf-8",
    [CONTENT_HTML] = "text/html; charset=utf-8",
    [CONTENT_CSS] = "text/css; charset=utf-8",
    [CONTENT_SCRIPT] = "text/javascript; charset=utf-8",
    [CONTENT_PROTOBUF] = "application/x-protobuf",
};

static const char PAGE_HEADERS[] =
    "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'\r\n"
    "Referrer-Policy: no-referrer\r\n";

static const struct {
    int status;
    const char *line;
} STATUSES[] = {
    {200, "200 OK"},
    {201, "201 Created"},
    {400, "400 Bad Request"},
    {401, "401 Unauthorized\r\nWWW-Authenticate: Bearer"},
    {403, "403 Forbidden"},
    {404, "404 Not Found"},
    {405, "405 Method Not Allowed"},
    {409, "409 Conflict"},
    {413, "413 Content Too Large"},
    {415, "415 Unsupported Media Type"},
    {431, "431 Request Header Fields Too Large"},
    {503, "503 Service Unavailable"},
};

static int status_of(const struct request *request, const struct reply *reply) {
    if (request->http.status != 0)
        return request->http.status;
    return reply->created && !request_refused(request) ? 201
                                                       : error_http_status(request->error.code);
}

static const char *status_line(int status) {
    for (size_t i = 0; i < COUNT_OF(STATUSES); i++)
        if (STATUSES[i].status == status)
            return STATUSES[i].line;
    return "500 Internal Server Error";
}

static bool has_caution(const struct request *request, const struct reply *reply) {
    return reply->type != CONTENT_JSON && op_takes(request->op, FIELD_OUTPUT) &&
           reply->caution.text[0];
}

void http_write_head(struct buffer *out, const struct request *request, const struct reply *reply) {
    int status = status_of(request, reply);
    buffer_add_text(out, "HTTP/1.1 ");
    buffer_add_text(out, status_line(status));
    buffer_add_text(out, "\r\nContent-Type: ");
    buffer_add_text(out, CONTENT_TYPES[reply->type]);
    buffer_add_text(out, "\r\nContent-Length: ");
    buffer_add_u64(out, reply->body.length);
    buffer_add_text(out, "\r\nCache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n");
    if (reply->type == CONTENT_HTML)
        buffer_add_text(out, PAGE_HEADERS);
    if (has_caution(request, reply))
        buffer_add_format(out, CAUTION_HEADER ": %s\r\n", reply->caution.text);
    if (request->http.allow)
        buffer_add_format(out, "Allow: %s\r\n", request->http.allow);
    if (request->http.otlp && status == 503)
        buffer_add_text(out, "Retry-After: 1\r\n");
    if (request->closes)
        buffer_add_text(out, "Connection: close\r\n");
    buffer_add_text(out, "\r\n");
}
