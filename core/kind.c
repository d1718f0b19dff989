#include "core/kind.h"

#if __has_include("core/reservoir/reservoir.h")
#include "core/reservoir/reservoir.h"
#else
#define reservoir_kind(kind) ((void)(kind), NULL)
#endif

const struct kind *kind_find(riffle_kind kind) {
    return reservoir_kind(kind);
}
