#include "core/kind.h"

#include "core/reservoir/reservoir.h"
#include "core/sliding/sliding.h"
#include "core/weighted/weighted.h"

const struct kind *kind_find(riffle_kind kind) {
    static const struct kind *const kinds[] = {
        [RIFFLE_SLIDING] = &sliding_kind,   [RIFFLE_FIXED] = &fixed_kind,
        [RIFFLE_INFINITE] = &infinite_kind, [RIFFLE_REPLACEMENT] = &replacement_kind,
        [RIFFLE_WEIGHTED] = &weighted_kind,
    };
    return (size_t)kind < COUNT_OF(kinds) ? kinds[kind] : NULL;
}
