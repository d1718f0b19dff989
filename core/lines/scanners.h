#ifndef CORE_LINES_SCANNERS_H
#define CORE_LINES_SCANNERS_H

#include "core/lines/lines.h"

#if defined(__x86_64__)
#define LINES_X86
extern const struct line_scanner LINES_AVX512_SCANNER;
extern const struct line_scanner LINES_AVX2_SCANNER;
#elif defined(__aarch64__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define LINES_NEON
extern const struct line_scanner LINES_NEON_SCANNER;
#endif

extern const struct line_scanner LINES_PORTABLE_SCANNER;

#endif
