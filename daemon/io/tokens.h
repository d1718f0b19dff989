/* The tokens that clients may present. Only their digests stay in memory. */
#ifndef DAEMON_IO_TOKENS_H
#define DAEMON_IO_TOKENS_H

#include "proto/request/request.h"

struct token_digest {
    unsigned char bytes[32];
};

struct tokens {
    bool required;
    struct grant *grants;
    size_t count;
};

/* Reads lines of ROLE TOKEN. With no path, none is required. A failure leaves nothing to free. */
bool tokens_load(struct tokens *tokens, const char *path, struct error *error);
void tokens_free(struct tokens *tokens);

struct token_digest token_digest_of(struct span token);

/* ROLE_NONE for an unknown token. The time taken does not depend on which, if any, it is. */
enum role tokens_role(const struct tokens *tokens, const struct token_digest *digest);

#endif
