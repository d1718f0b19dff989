#include "daemon/fleet/peers.h"

#include "daemon/access/tls.h"
#include "proto/address.h"

#include <errno.h>
#include <stdlib.h>

#define BLANKS " \t\r\n"

static bool read_token(struct peer_access *access, const char *path, struct error *error) {
    FILE *file = fopen(path, "re");
    if (!file)
        return error_set(error, ERROR_IO_ERROR, "cannot read peer_token_file %s: %s", path,
                         strerror(errno));
    char text[4096];
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    (void)fclose(file);
    char *rest = NULL;
    size_t mark = span_starts_with(span_of(text), "\xEF\xBB\xBF") ? 3 : 0;
    const char *token = strtok_r(text + mark, BLANKS, &rest);
    if (!token || strtok_r(NULL, BLANKS, &rest))
        return error_set(error, ERROR_BAD_REQUEST,
                         "peer_token_file %s must hold one token and nothing else", path);
    access->token = strdup(token);
    return access->token || error_no_memory(error);
}

/* It shows the daemon's own certificate to peers that ask for one. */
static bool load_tls(struct peer_access *access, const struct settings *settings,
                     struct error *error) {
    SSL_CTX *tls = access->tls = tls_context_create(TLS_client_method(), error);
    if (!tls)
        return false;
    SSL_CTX_set_verify(tls, SSL_VERIFY_PEER, NULL);
    const char *authorities = settings->peer_tls_ca;
    if (authorities ? !SSL_CTX_load_verify_locations(tls, authorities, NULL)
                    : !SSL_CTX_set_default_verify_paths(tls))
        return error_set(error, ERROR_BAD_REQUEST, "cannot use peer_tls_ca %s: %s",
                         authorities ? authorities : "of the system", tls_error_text());
    return !settings->tls_cert || !settings->tls_key || tls_use_certificate(tls, settings, error);
}

bool peer_access_load(struct peer_access *access, const struct settings *settings,
                      struct error *error) {
    *access = (struct peer_access){0};
    bool needs_tls = false;
    for (size_t i = 0; i < settings->peers.count; i++) {
        struct address address;
        if (!address_parse(settings->peers.items[i], &address, error))
            return false;
        needs_tls |= address.tls;
    }
    bool loaded =
        (!settings->peer_token_file || read_token(access, settings->peer_token_file, error)) &&
        (!needs_tls || load_tls(access, settings, error));
    if (!loaded)
        peer_access_free(access);
    return loaded;
}

void peer_access_free(struct peer_access *access) {
    free(access->token);
    SSL_CTX_free(access->tls);
    *access = (struct peer_access){0};
}
