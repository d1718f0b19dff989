/* The token that a client or a peer presents. Errors never quote it. */
#ifndef PROTO_TOKEN_H
#define PROTO_TOKEN_H

#include "proto/buffer.h"
#include "proto/error.h"

/* These add the text's or the file's one word to `token`. `label` names the source in errors. */
bool token_parse(struct buffer *token, struct span text, const char *label, struct error *error);
bool token_read(struct buffer *token, const char *path, const char *label, struct error *error);

#endif
