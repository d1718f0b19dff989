#include "core/lines/kernel.h"

size_t lines_scanners(const struct line_scanner *scanners[LINES_MAX_SCANNERS]) {
    size_t count = 0;
#if defined(LINES_X86)
    if (__builtin_cpu_supports("bmi") && __builtin_cpu_supports("popcnt")) {
        if (__builtin_cpu_supports("avx512bw"))
            scanners[count++] = &LINES_AVX512_SCANNER;
        if (__builtin_cpu_supports("avx2"))
            scanners[count++] = &LINES_AVX2_SCANNER;
    }
#elif defined(LINES_NEON)
    scanners[count++] = &LINES_NEON_SCANNER;
#endif
    scanners[count++] = &LINES_PORTABLE_SCANNER;
    return count;
}

const struct line_scanner *lines_scanner(void) {
    const struct line_scanner *scanners[LINES_MAX_SCANNERS];
    lines_scanners(scanners);
    return scanners[0];
}

size_t lines_find_long(struct span text, size_t max_length) {
    size_t start = 0;
    while (text.length - start > max_length) {
        /*
         * If the next max_length + 1 bytes have an LF, all lines up to the last such LF are short
         * enough.
         */
        const char *newline = memrchr(text.data + start, '\n', max_length + 1);
        if (newline) {
            start = (size_t)(newline - text.data) + 1;
            continue;
        }
        struct span excess = span_after(text, start + max_length);
        if (span_is(excess, "\r"))
            break;
        if (!span_starts_with(excess, "\r\n"))
            return start;
        start += max_length + 2;
    }
    return text.length;
}

/*
 * The prefetch starts BACK_CHUNKS before the stride in which the item ends, since a line of typical
 * length begins there.
 */
uint32_t lines_seek(const struct lines *lines, uint32_t number) {
    size_t stride = find_stride(lines, number);
    size_t start = stride * LINES_STRIDE;
    start -= min_u64(start, (size_t)BACK_CHUNKS * CHUNK);
#pragma GCC unroll 8
    for (size_t i = 0; i < BACK_CHUNKS + CHUNKS_PER_STRIDE + 1; i++)
        __builtin_prefetch(lines->text.data + min_u64(start + i * CHUNK, lines->text.length));
    return (uint32_t)stride;
}
