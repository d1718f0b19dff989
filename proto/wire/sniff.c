#include "proto/wire/sniff.h"

#define TLS_HANDSHAKE "\x16\x03"

enum {
    LONGEST_SPLIT_LINE = 512
};

static const char NOT_UTF8[] = "requests must be UTF-8, and this is UTF-16";
static const char HTTP_2[] = "this is HTTP/2, as gRPC uses; use HTTP/1.1, and for OTLP set the "
                             "exporter's protocol to http/protobuf";

static const struct {
    const char *start;
    const char *problem; /* NULL for HTTP */
} OPENINGS[] = {
    {"GET ", NULL},
    {"POST ", NULL},
    {"PUT ", NULL},
    {"HEAD ", NULL},
    {"DELETE ", NULL},
    {"OPTIONS ", NULL},
    {"PATCH ", NULL},
    {"TRACE ", NULL},
    {"CONNECT ", NULL},
    {"PRI * ", HTTP_2},
    {TLS_HANDSHAKE, "this is TLS, but the listener is a plain one; listen on tls:HOST:PORT"},
    {"\xFF\xFE", NOT_UTF8},
    {"\xFE\xFF", NOT_UTF8},
};

enum protocol sniff_protocol(struct span start, struct error *error) {
    for (size_t i = 0; i < COUNT_OF(OPENINGS); i++) {
        size_t length = strlen(OPENINGS[i].start);
        if (memcmp(start.data, OPENINGS[i].start, min_u64(start.length, length)) != 0)
            continue;
        if (start.length < length)
            return PROTOCOL_UNDECIDED;
        if (!OPENINGS[i].problem)
            return PROTOCOL_HTTP;
        error_set(error, ERROR_BAD_REQUEST, "%s", OPENINGS[i].problem);
        return PROTOCOL_FOREIGN;
    }
    return PROTOCOL_JSON_LINES;
}

bool sniff_refused_http_2(const struct error *error) {
    return error->code == ERROR_BAD_REQUEST && strcmp(error->message, HTTP_2) == 0;
}

bool sniff_browser(struct span start) {
    static const char *const METHODS[] = {"GET /", "HEAD /", "POST /", "OPTIONS /"};
    if (span_starts_with(start, TLS_HANDSHAKE)) /* from an https: URL */
        return true;
    bool opens_so = false;
    for (size_t i = 0; i < COUNT_OF(METHODS); i++)
        opens_so |= span_starts_with(start, METHODS[i]);
    if (!opens_so)
        return false;
    /* A browser's second line is Host, and comes in the same read unless the URL is very long. */
    const char *newline = memchr(start.data, '\n', start.length);
    if (!newline)
        return start.length > LONGEST_SPLIT_LINE;
    struct span second = span_after(start, (size_t)(newline - start.data) + 1);
    if (second.length < strlen("Host:"))
        return start.length > LONGEST_SPLIT_LINE;
    return span_starts_with(second, "Host:");
}
