#include "daemon/ops/guard.h"

#include "proto/request/fields.h"
#include "proto/request/ops.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <strings.h>

enum {
    HOST_SIZE = 256
};

enum role guard_role(const struct tokens *tokens, const struct credentials *credentials) {
    if (!tokens->required)
        return ROLE_ADMIN;
    if (credentials->trusted)
        return ROLE_WRITE;
    return credentials->has_token ? tokens_role(tokens, &credentials->token) : ROLE_NONE;
}

static bool is_listed(const struct strings *names, const char *name) {
    for (size_t i = 0; i < names->count; i++)
        if (strcasecmp(names->items[i], name) == 0)
            return true;
    return false;
}

/* Takes the port and brackets off HOST[:PORT]. What is too long to be a host becomes empty. */
static void host_name(const char *authority, char name[HOST_SIZE]) {
    bool bracketed = authority[0] == '[';
    size_t length = strcspn(authority + bracketed, bracketed ? "]" : ":");
    (void)snprintf(name, HOST_SIZE, "%.*s", length < HOST_SIZE ? (int)length : 0,
                   authority + bracketed);
}

/* Against DNS rebinding: another site can point its own name here, but cannot use our address. */
static bool is_our_host(const struct settings *settings, const char *host) {
    char name[HOST_SIZE];
    struct in6_addr address;
    host_name(host, name);
    return strcasecmp(name, "localhost") == 0 || inet_pton(AF_INET, name, &address) == 1 ||
           inet_pton(AF_INET6, name, &address) == 1 || is_listed(&settings->allow_host, name);
}

/* Behind a proxy that rewrites Host, the page's origin is one of allow_host. */
static bool is_our_origin(const struct settings *settings, const struct request_http *http) {
    const char *authority = strstr(http->origin.data, "://");
    if (!authority)
        return false;
    authority += strlen("://");
    char name[HOST_SIZE];
    host_name(authority, name);
    return (http->host.data && strcasecmp(authority, http->host.data) == 0) ||
           is_listed(&settings->allow_host, name);
}

static bool check_browser(const struct settings *settings, bool checks_host,
                          struct request *request) {
    const struct request_http *http = &request->http;
    bool follows_link = request->op == OP_PAGE;
    if ((http->origin.data && !is_our_origin(settings, http)) ||
        (http->cross_site && !follows_link))
        return error_set(&request->error, ERROR_FORBIDDEN,
                         "a web page from another Origin may not use this daemon");
    if (checks_host && http->host.data && !is_our_host(settings, http->host.data))
        return error_set(&request->error, ERROR_FORBIDDEN,
                         "this daemon does not answer to the Host \"%.*s\"; call it by its "
                         "address, or add the name to allow_host",
                         SPAN_ARGS(field_excerpt(buffer_span(&http->host))));
    return true;
}

static bool refuse_unauthorized(struct request *request, bool showed_token) {
    const char *how = request->http.used ? "the header Authorization: Bearer TOKEN"
                                         : "{\"op\":\"auth\",\"token\":\"TOKEN\"} first";
    /* This replaces any other error, as that may be due to the tighter limits without a token. */
    request->error.code = ERROR_NONE;
    request->http.status = 0;
    if (showed_token)
        return error_set(&request->error, ERROR_UNAUTHORIZED, "the token is not valid");
    return error_set(&request->error, ERROR_UNAUTHORIZED, "a token is required; send %s", how);
}

static bool check_role(const struct tokens *tokens, const struct credentials *credentials,
                       struct request *request) {
    struct credentials shown = *credentials;
    if (request->http.used && request->token.data) {
        shown.has_token = true;
        shown.token = token_digest_of(buffer_span(&request->token));
    }
    enum role role = guard_role(tokens, &shown);
    const struct op_info *op = &OPS[request->op];
    if (role == ROLE_NONE && (op->role > role || request->error.code == ERROR_TOO_LARGE))
        return refuse_unauthorized(request, shown.has_token);
    return role >= op->role || error_set(&request->error, ERROR_FORBIDDEN,
                                         "%s needs a token with the role %s, and this one has %s",
                                         op->name, role_name(op->role), role_name(role));
}

bool guard_check(const struct settings *settings, const struct tokens *tokens,
                 const struct credentials *credentials, struct request *request) {
    bool checks_host = !tokens->required && !credentials->on_unix_socket;
    if (request->http.used && !check_browser(settings, checks_host, request))
        return false;
    return !tokens->required || check_role(tokens, credentials, request);
}
