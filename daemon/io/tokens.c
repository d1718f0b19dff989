#include "daemon/io/tokens.h"

#include "daemon/base/log.h"

#include <errno.h>
#include <openssl/crypto.h>
#include <openssl/sha.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#define BLANKS " \t\r\n"

struct grant {
    struct token_digest digest;
    enum role role;
};

struct token_digest token_digest_of(struct span token) {
    struct token_digest digest;
    if (!SHA256((const unsigned char *)token.data, token.length, digest.bytes)) {
        /* Every token would then have the same digest. */
        log_write(LOG_LEVEL_ERROR, "OpenSSL cannot compute SHA-256");
        abort();
    }
    return digest;
}

enum role tokens_role(const struct tokens *tokens, const struct token_digest *digest) {
    unsigned role = ROLE_NONE;
    for (size_t i = 0; i < tokens->count; i++) {
        bool same = CRYPTO_memcmp(&tokens->grants[i].digest, digest, sizeof *digest) == 0;
        role |= same * tokens->grants[i].role;
    }
    return (enum role)role;
}

static bool is_printable(const char *token) {
    while (*token > ' ' && *token <= '~')
        token++;
    return *token == '\0';
}

/* Returns what is wrong with the line, which is never quoted, as any word may be a secret. */
static const char *add_line(struct tokens *tokens, char *line) {
    char *rest = NULL;
    const char *name = strtok_r(line, BLANKS, &rest);
    if (!name || name[0] == '#')
        return NULL;
    const char *token = strtok_r(NULL, BLANKS, &rest);
    const char *extra = strtok_r(NULL, BLANKS, &rest);
    enum role role = ROLE_ADMIN;
    while (role != ROLE_NONE && strcmp(name, role_name(role)) != 0)
        role--;
    if (role == ROLE_NONE || !token || token[0] == '#' || (extra && extra[0] != '#'))
        return "expected ROLE TOKEN, with a role of read, write or admin";
    if (!is_printable(token))
        return "a token must be printable ASCII";

    struct grant grant = {token_digest_of(span_of(token)), role};
    if (tokens_role(tokens, &grant.digest) != ROLE_NONE)
        return "this token is on an earlier line too";
    struct grant *grants = realloc(tokens->grants, (tokens->count + 1) * sizeof grant);
    if (!grants)
        return "out of memory";
    grants[tokens->count++] = grant;
    tokens->grants = grants;
    return NULL;
}

static bool read_lines(struct tokens *tokens, FILE *file, const char *path, struct error *error) {
    char *line = NULL;
    size_t capacity = 0;
    const char *problem = NULL;
    size_t number = 0;
    for (ssize_t length; !problem && (length = getline(&line, &capacity, file)) >= 0; number++) {
        size_t mark = span_starts_with(span_of(line), "\xEF\xBB\xBF") ? 3 : 0;
        bool has_nul = strlen(line) < (size_t)length;
        problem = has_nul ? "this is not UTF-8 text" : add_line(tokens, line + mark);
        OPENSSL_cleanse(line, capacity);
    }
    int errnum = feof(file) ? 0 : errno;
    free(line);
    if (problem)
        return error_set(error, ERROR_BAD_REQUEST, "%s:%zu: %s", path, number, problem);
    if (errnum != 0)
        return error_set(error, ERROR_IO_ERROR, "cannot read %s: %s", path, strerror(errnum));
    return tokens->count > 0 ||
           error_set(error, ERROR_BAD_REQUEST, "%s has no tokens; each line is ROLE TOKEN", path);
}

bool tokens_load(struct tokens *tokens, const char *path, struct error *error) {
    *tokens = (struct tokens){.required = path != NULL};
    if (!path)
        return true;
    FILE *file = fopen(path, "re");
    if (!file)
        return error_set(error, ERROR_IO_ERROR, "cannot read token_file %s: %s", path,
                         strerror(errno));
    struct stat status;
    if (fstat(fileno(file), &status) == 0 && (status.st_mode & S_IROTH))
        log_write(LOG_LEVEL_WARNING, "every user can read the tokens in %s; chmod o-r it", path);
    char text[BUFSIZ]; /* in place of stdio's buffer, which would be freed with the tokens in it */
    (void)setvbuf(file, text, _IOFBF, sizeof text);
    bool loaded = read_lines(tokens, file, path, error);
    (void)fclose(file);
    OPENSSL_cleanse(text, sizeof text);
    if (!loaded)
        tokens_free(tokens);
    return loaded;
}

void tokens_free(struct tokens *tokens) {
    free(tokens->grants);
    tokens->grants = NULL;
    tokens->count = 0;
}
