/* logfmt, and key=value within any text. */
#ifndef PROTO_FIELD_PAIRS_H
#define PROTO_FIELD_PAIRS_H

#include "proto/field/walk.h"

bool pairs_walk(struct span text, struct field_walk *walk);

/* Whether the text starts with a key and its equals sign. */
bool pairs_lead(struct span text);

#endif
