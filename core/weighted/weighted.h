/* The kind `weighted`, for callers that need its keys. */
#ifndef CORE_WEIGHTED_WEIGHTED_H
#define CORE_WEIGHTED_WEIGHTED_H

#include "core/riffle.h"

extern const struct kind weighted_kind;

#endif
