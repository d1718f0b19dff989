#include "daemon/access/tls.h"

#include <openssl/err.h>

const char *tls_error_text(void) {
    unsigned long error = ERR_get_error();
    const char *text =
        ERR_SYSTEM_ERROR(error) ? strerror(ERR_GET_REASON(error)) : ERR_reason_error_string(error);
    ERR_clear_error();
    return text ? text : "unknown error";
}

/* OpenSSL's reasons, such as "no start line", need the hint. */
static bool refuse(struct error *error, const char *key, const char *path, const char *hint) {
    return error_set(error, ERROR_BAD_REQUEST, "cannot use %s %s: %s; it must be a PEM file of %s",
                     key, path, tls_error_text(), hint);
}

static bool require_client_certificates(SSL_CTX *context, const char *path, struct error *error) {
    if (!SSL_CTX_load_verify_locations(context, path, NULL))
        return refuse(error, "tls_client_ca", path, "certificates");
    SSL_CTX_set_client_CA_list(context, SSL_load_client_CA_file(path));
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    return true;
}

SSL_CTX *tls_context_create(const SSL_METHOD *method, struct error *error) {
    static char no_passphrase[] = ""; /* or OpenSSL would wait for one on the terminal */
    SSL_CTX *context = SSL_CTX_new(method);
    if (!context) {
        error_set(error, ERROR_UNAVAILABLE, "cannot start TLS: %s", tls_error_text());
        return NULL;
    }
    SSL_CTX_set_default_passwd_cb_userdata(context, no_passphrase);
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    return context;
}

bool tls_use_certificate(SSL_CTX *context, const struct settings *settings, struct error *error) {
    if (!SSL_CTX_use_certificate_chain_file(context, settings->tls_cert))
        return refuse(error, "tls_cert", settings->tls_cert, "certificates");
    if (!SSL_CTX_use_PrivateKey_file(context, settings->tls_key, SSL_FILETYPE_PEM) ||
        !SSL_CTX_check_private_key(context))
        return refuse(error, "tls_key", settings->tls_key,
                      "the private key of tls_cert, with no passphrase");
    return true;
}

static bool configure(SSL_CTX *context, const struct settings *settings, struct error *error) {
    /* A ticket that a producer never reads makes its close a reset, which can lose its data. */
    SSL_CTX_set_num_tickets(context, 0);
    SSL_CTX_set_options(context, SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);

    return tls_use_certificate(context, settings, error) &&
           (!settings->tls_client_ca ||
            require_client_certificates(context, settings->tls_client_ca, error));
}

bool tls_load(const struct settings *settings, SSL_CTX **context, struct error *error) {
    *context = NULL;
    if (!settings->tls_cert && !settings->tls_key && !settings->tls_client_ca)
        return true;
    if (!settings->tls_cert || !settings->tls_key)
        return error_set(error, ERROR_BAD_REQUEST, "TLS needs both tls_cert and tls_key");
    SSL_CTX *loaded = tls_context_create(TLS_server_method(), error);
    if (!loaded || !configure(loaded, settings, error)) {
        SSL_CTX_free(loaded);
        return false;
    }
    *context = loaded;
    return true;
}
