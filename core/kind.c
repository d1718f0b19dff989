#include "core/kind.h"

#include "core/reservoir/reservoir.h"
#include "core/sliding/sliding.h"

const struct kind *kind_find(riffle_kind kind) {
    return kind == RIFFLE_SLIDING ? &sliding_kind : reservoir_kind(kind);
}
