#include "cli/net/tls.h"

#include <openssl/err.h>
#include <openssl/x509v3.h>

const char *tls_problem(const SSL *session) {
    if (session && SSL_get_verify_result(session) != X509_V_OK)
        return X509_verify_cert_error_string(SSL_get_verify_result(session));
    unsigned long error = ERR_get_error();
    const char *text =
        ERR_SYSTEM_ERROR(error) ? strerror(ERR_GET_REASON(error)) : ERR_reason_error_string(error);
    return text ? text : "unknown TLS error";
}

static bool refuse(const char *what, const char *path) {
    report_note("cannot use %s %s: %s", what, path, tls_problem(NULL));
    return false;
}

static bool configure(SSL_CTX *context, const char *const *values) {
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    SSL_CTX_set_options(context, SSL_OP_IGNORE_UNEXPECTED_EOF); /* replies give their length */
    const char *authorities = values[OPTION_TLS_CA];
    if (authorities ? !SSL_CTX_load_verify_locations(context, authorities, NULL)
                    : !SSL_CTX_set_default_verify_paths(context))
        return refuse("the authorities in", authorities ? authorities : "the system's store");
    const char *certificate = values[OPTION_TLS_CERT];
    if (!certificate)
        return true;
    if (!SSL_CTX_use_certificate_chain_file(context, certificate))
        return refuse("the certificate in", certificate);
    const char *key = values[OPTION_TLS_KEY] ? values[OPTION_TLS_KEY] : certificate;
    return (SSL_CTX_use_PrivateKey_file(context, key, SSL_FILETYPE_PEM) &&
            SSL_CTX_check_private_key(context)) ||
           refuse("the key in", key);
}

static bool expect_host(SSL *session, const char *host) {
    if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), host))
        return true;
    char *name = OPENSSL_strdup(host); /* the macro takes no constant text */
    bool set = name && SSL_set1_host(session, name) && SSL_set_tlsext_host_name(session, name);
    OPENSSL_free(name);
    return set;
}

SSL *tls_open(const struct options *options, const char *host) {
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    if (context && !configure(context, options->values)) {
        SSL_CTX_free(context);
        return NULL;
    }
    SSL *session = context ? SSL_new(context) : NULL;
    SSL_CTX_free(context);
    if (session && expect_host(session, host))
        return session;
    refuse("TLS with", host);
    SSL_free(session);
    return NULL;
}
