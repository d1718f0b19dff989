#include "daemon/app/setup.h"

#include "daemon/kafka/consumer.h"
#include "proto/tls.h"
#include "proto/token.h"

/* The daemon shows the same certificate to its clients, and to peers that ask for one. */
static struct tls_config tls_with(const struct settings *settings, struct tls_file authorities) {
    return (struct tls_config){
        {"tls_cert", settings->tls_cert}, {"tls_key", settings->tls_key}, authorities, false};
}

static bool load_tls(struct setup *setup, struct error *error) {
    const struct settings *settings = &setup->config.settings;
    if (!settings->tls_cert && !settings->tls_key && !settings->tls_client_ca)
        return true;
    if (!settings->tls_cert || !settings->tls_key)
        return error_set(error, ERROR_BAD_REQUEST, "TLS needs both tls_cert and tls_key");
    struct tls_config config =
        tls_with(settings, (struct tls_file){"tls_client_ca", settings->tls_client_ca});
    return (setup->tls = tls_server_context(&config, error)) != NULL;
}

static bool load_peer_access(struct peer_access *access, const struct settings *settings,
                             struct error *error) {
    bool needs_tls = false;
    for (size_t i = 0; i < settings->peers.count; i++)
        needs_tls |= span_starts_with(span_of(settings->peers.items[i]), "tls:");
    struct tls_config config =
        tls_with(settings, (struct tls_file){"peer_tls_ca", settings->peer_tls_ca});
    access->token.allocator = &CONFIG_ALLOCATOR;
    return (!settings->peer_token_file ||
            token_read(&access->token, settings->peer_token_file, "peer_token_file", error)) &&
           (!needs_tls || (access->tls = tls_client_context(&config, error)));
}

static bool check_topics(const struct declarations *declarations, struct error *error) {
    for (size_t i = 0; i < declarations->count; i++)
        if (declaration_has_topic(declarations->at[i]) &&
            !consumer_check(declarations->at[i], error))
            return false;
    return true;
}

bool setup_load(struct setup *setup, const struct flags *flags, struct error *error) {
    *setup = (struct setup){0};
    return config_load(&setup->config, flags, error) && load_tls(setup, error) &&
           check_topics(&setup->config.settings.declarations, error);
}

bool setup_load_secrets(struct setup *setup, struct error *error) {
    const struct settings *settings = &setup->config.settings;
    return tokens_load(&setup->tokens, settings->token_file, error) &&
           load_peer_access(&setup->peer_access, settings, error);
}

void setup_free(struct setup *setup) {
    config_free(&setup->config);
    SSL_CTX_free(setup->tls);
    tokens_free(&setup->tokens);
    peer_access_free(&setup->peer_access);
}

void setup_commit(struct setup *setup, struct service *service, struct listeners *listeners) {
    if (service->tokens.required && !setup->tokens.required)
        log_write(LOG_LEVEL_WARNING, "token_file is no longer set, so no token is required");
    tokens_free(&service->tokens);
    peer_access_free(&service->fleet.access);
    service->tokens = setup->tokens;
    service->fleet.access = setup->peer_access;
    listeners_commit(listeners, setup->tls);
    *setup = (struct setup){.config = setup->config};
}
