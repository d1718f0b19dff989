/* Looks for text in any case, by folding the case of both sides and then comparing bytes. */
#ifndef PROTO_FILTER_PHRASE_H
#define PROTO_FILTER_PHRASE_H

#include "proto/buffer.h"

/* These two replace the content of `out`, and return it. The caller checks out->failed. */

/* Bytes that are not UTF-8 stay as they are. */
struct span phrase_fold(struct span text, struct buffer *out);

/* Decodes whatever looks like an escape of JSON, and leaves other backslashes. */
struct span phrase_unescape(struct span text, struct buffer *out);

/* Whether it has a character that some writers of JSON escape. */
bool phrase_may_be_escaped(struct span phrase);

/* In linear time. With `has_wildcards`, each * stands for any text. */
bool phrase_is_in(struct span phrase, bool has_wildcards, struct span text);

#endif
