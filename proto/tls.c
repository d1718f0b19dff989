#include "proto/tls.h"

#include <openssl/err.h>
#include <openssl/x509v3.h>

const char *tls_problem(const SSL *session) {
    unsigned long code = ERR_get_error();
    ERR_clear_error();
    if (session && SSL_get_verify_result(session) != X509_V_OK)
        return X509_verify_cert_error_string(SSL_get_verify_result(session));
    const char *text =
        ERR_SYSTEM_ERROR(code) ? strerror(ERR_GET_REASON(code)) : ERR_reason_error_string(code);
    return text ? text : "unknown TLS error";
}

/* OpenSSL's own reasons, such as "no start line", do not say what the file should hold. */
static bool refuse(struct tls_file file, const char *expected, struct error *error) {
    return error_set(error, ERROR_BAD_REQUEST, "cannot use %s %s: %s; it must be a PEM file of %s",
                     file.label, file.path, tls_problem(NULL), expected);
}

static bool load_files(SSL_CTX *context, const struct tls_config *config, struct error *error) {
    if (config->authorities.path &&
        !SSL_CTX_load_verify_locations(context, config->authorities.path, NULL))
        return refuse(config->authorities, "certificates", error);
    if (!config->cert.path || !config->key.path)
        return true;
    if (!SSL_CTX_use_certificate_chain_file(context, config->cert.path))
        return refuse(config->cert, "certificates", error);
    return (SSL_CTX_use_PrivateKey_file(context, config->key.path, SSL_FILETYPE_PEM) &&
            SSL_CTX_check_private_key(context)) ||
           refuse(config->key,
                  config->may_prompt ? "the certificate's private key"
                                     : "the private key of tls_cert, with no passphrase",
                  error);
}

static SSL_CTX *create_context(const SSL_METHOD *method, const struct tls_config *config,
                               struct error *error) {
    static char no_passphrase[] = "";
    SSL_CTX *context = SSL_CTX_new(method);
    if (!context) {
        error_set(error, ERROR_UNAVAILABLE, "cannot start TLS: %s", tls_problem(NULL));
        return NULL;
    }
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    if (!config->may_prompt)
        SSL_CTX_set_default_passwd_cb_userdata(context, no_passphrase);
    if (load_files(context, config, error))
        return context;
    SSL_CTX_free(context);
    return NULL;
}

SSL_CTX *tls_server_context(const struct tls_config *config, struct error *error) {
    SSL_CTX *context = create_context(TLS_server_method(), config, error);
    if (!context)
        return NULL;
    /* If a producer closes with a session ticket unread, the kernel sends a reset, and that can
     * discard the producer's last data. So send no tickets. */
    SSL_CTX_set_num_tickets(context, 0);
    SSL_CTX_set_options(context, SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    if (config->authorities.path) {
        SSL_CTX_set_client_CA_list(context, SSL_load_client_CA_file(config->authorities.path));
        SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    }
    return context;
}

SSL_CTX *tls_client_context(const struct tls_config *config, struct error *error) {
    SSL_CTX *context = create_context(TLS_client_method(), config, error);
    if (!context)
        return NULL;
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    if (config->authorities.path || SSL_CTX_set_default_verify_paths(context))
        return context;
    error_set(error, ERROR_BAD_REQUEST, "cannot use the system's certificate authorities: %s",
              tls_problem(NULL));
    SSL_CTX_free(context);
    return NULL;
}

bool tls_expect_host(SSL *session, const char *host) {
    if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), host))
        return true;
    char *name = OPENSSL_strdup(host); /* the macro below takes no const text */
    bool set = name && SSL_set1_host(session, name) && SSL_set_tlsext_host_name(session, name);
    OPENSSL_free(name);
    return set;
}
