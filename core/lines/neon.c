#include "core/lines/kernel.h"

#ifdef LINES_NEON
#include <arm_neon.h>

/*
 * NEON has no instruction that collects one bit from each lane. So each matching lane is masked to
 * a different bit, and neighbouring lanes are then added together.
 */
static inline uint8x16_t weigh_matches(const char *quarter, char byte) {
    uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(UINT64_C(0x8040201008040201)));
    uint8x16_t equal = vceqq_u8(vld1q_u8((const uint8_t *)quarter), vdupq_n_u8((uint8_t)byte));
    return vandq_u8(equal, weights);
}

static inline uint64_t neon_match(const char *chunk, char byte) {
    uint8x16_t low = vpaddq_u8(weigh_matches(chunk, byte), weigh_matches(chunk + 16, byte));
    uint8x16_t high = vpaddq_u8(weigh_matches(chunk + 32, byte), weigh_matches(chunk + 48, byte));
    uint8x16_t all = vpaddq_u8(low, high);
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(all, all)), 0);
}

DEFINE_LINE_SCANNER(LINES_NEON_SCANNER, neon, );
#endif
