/*
 * The line scanner's logic, written once for all instruction sets. Text is read in chunks of 64
 * bytes. An instruction set supplies only a function that finds a given byte in a chunk, and
 * DEFINE_LINE_SCANNER inlines everything here around that function.
 */
#ifndef CORE_LINES_KERNEL_H
#define CORE_LINES_KERNEL_H

#include "core/lines/scanners.h"

#define KERNEL static ALWAYS_INLINE

enum {
    CHUNK = 64,
    CHUNKS_PER_STRIDE = LINES_STRIDE / CHUNK,
    PAGE = 4096,
    CHUNKS_PER_PAGE = PAGE / CHUNK,
    BACK_CHUNKS = 3,
    NOTED_AT_ONCE = 64,
    /*
     * How far ahead listing prefetches. The text is often still in the cache of another core, the
     * one that read it from the socket.
     */
    LIST_AHEAD = 2048,
};

/* Sets bit i of the result if chunk[i] is `byte`, for each i below CHUNK. */
typedef uint64_t chunk_matcher(const char *chunk, char byte);

/* Whether the text before a chunk ends with an LF, or with an LF and a CR: each 0 or 1. */
struct line_carry {
    uint64_t after_newline;
    uint64_t after_lone_return;
};

KERNEL struct line_carry carry_at(const char *text, size_t offset) {
    if (offset == 0)
        return (struct line_carry){1, 0};
    return (struct line_carry){text[offset - 1] == '\n',
                               (text[offset - 1] == '\r') & (text[offset - 2] == '\n')};
}

/*
 * A bit for each LF of the chunk that ends an item. That is every LF but those of empty lines,
 * which follow an LF, or an LF and a CR.
 */
KERNEL uint64_t item_ends(chunk_matcher *match, const char *chunk, struct line_carry *carry) {
    uint64_t newlines = match(chunk, '\n');
    uint64_t starts = (newlines << 1) + carry->after_newline;
    uint64_t lone_returns = match(chunk, '\r') & starts;
    uint64_t empty = starts | ((lone_returns << 1) + carry->after_lone_return);
    *carry = (struct line_carry){newlines >> (CHUNK - 1), lone_returns >> (CHUNK - 1)};
    return newlines & ~empty;
}

/* The chunk at `offset`, or a padded copy in `spare` if the text ends inside it. */
KERNEL const char *chunk_at(struct span text, size_t offset, char spare[CHUNK]) {
    if (text.length - offset >= CHUNK)
        return text.data + offset;
    memset(spare, 0, CHUNK);
    memcpy(spare, text.data + offset, text.length - offset);
    return spare;
}

KERNEL uint32_t count_bits(uint64_t bits) {
    return (uint32_t)__builtin_popcountll(bits);
}

/*
 * Whether a page has a line of at most one byte before its LF, which may therefore be empty.
 * newlines[0] has the LFs of the chunk before the page.
 */
KERNEL bool has_tiny_line(const uint64_t newlines[1 + CHUNKS_PER_PAGE]) {
    typedef uint64_t lanes __attribute__((vector_size(32)));
    lanes found = {0};
    for (size_t i = 0; i < CHUNKS_PER_PAGE; i += sizeof found / sizeof found[0]) {
        lanes before;
        lanes here;
        memcpy(&before, &newlines[i], sizeof before);
        memcpy(&here, &newlines[i + 1], sizeof here);
        found |= here & (here << 1 | here << 2 | before >> (CHUNK - 1) | before >> (CHUNK - 2));
    }
    return (found[0] | found[1] | found[2] | found[3]) != 0;
}

/*
 * The fast path of counting. Most text has no empty line, so every LF ends an item, and counting
 * only LFs is about twice as fast. This counts whole pages until one may have an empty line, and
 * returns that page's offset.
 */
KERNEL size_t count_plain_pages(chunk_matcher *match, struct span text, uint32_t *index,
                                uint32_t *total) {
    uint64_t newlines[1 + CHUNKS_PER_PAGE];
    newlines[0] = UINT64_C(1) << (CHUNK - 1);
    size_t offset = 0;
    for (uint32_t count = 0; text.length - offset >= PAGE; offset += PAGE) {
        for (size_t first = 0; first < CHUNKS_PER_PAGE; first += CHUNKS_PER_STRIDE) {
            *index++ = count;
#pragma GCC unroll 4
            for (size_t i = 0; i < CHUNKS_PER_STRIDE; i++) {
                uint64_t found = match(text.data + offset + (first + i) * CHUNK, '\n');
                newlines[1 + first + i] = found;
                count += count_bits(found);
            }
        }
        if (has_tiny_line(newlines))
            break;
        newlines[0] = newlines[CHUNKS_PER_PAGE];
        *total = count;
    }
    return offset;
}

KERNEL uint32_t kernel_count(chunk_matcher *match, struct span text, uint32_t *index) {
    uint32_t count = 0;
    size_t offset = count_plain_pages(match, text, index, &count);
    struct line_carry carry = carry_at(text.data, offset);
    index += offset / LINES_STRIDE;
    for (; text.length - offset >= LINES_STRIDE; offset += LINES_STRIDE) {
        *index++ = count;
#pragma GCC unroll 4
        for (size_t i = 0; i < CHUNKS_PER_STRIDE; i++)
            count += count_bits(item_ends(match, text.data + offset + i * CHUNK, &carry));
    }
    if (offset < text.length)
        *index = count;
    char spare[CHUNK];
    for (; offset < text.length; offset += CHUNK)
        count += count_bits(item_ends(match, chunk_at(text, offset, spare), &carry));
    return count;
}

/* The stride in which an item ends. The search has no branch to mispredict. */
KERNEL size_t find_stride(const struct lines *lines, uint32_t number) {
    size_t low = 0;
    for (size_t left = lines_index_length(lines->text.length); left > 1; left -= left / 2)
        low = lines->index[low + left / 2] <= number ? low + left / 2 : low;
    return low;
}

/*
 * The offset of the LF that ends an item. Which of the stride's chunks has it is unpredictable, so
 * this scans them all and picks one without a branch.
 */
KERNEL size_t find_end(chunk_matcher *match, const struct lines *lines, uint32_t number,
                       size_t stride) {
    size_t first = stride * LINES_STRIDE;
    struct line_carry carry = carry_at(lines->text.data, first);
    uint32_t rank = number - lines->index[stride];
    uint64_t ends[CHUNKS_PER_STRIDE];
    uint32_t before[CHUNKS_PER_STRIDE + 1] = {0};
    size_t chunk = 0;
    char spare[CHUNK];
#pragma GCC unroll 4
    for (size_t i = 0; i < CHUNKS_PER_STRIDE; i++) {
        size_t offset = min_u64(first + i * CHUNK, lines->text.length);
        ends[i] = item_ends(match, chunk_at(lines->text, offset, spare), &carry);
        before[i + 1] = before[i] + count_bits(ends[i]);
        chunk += before[i + 1] <= rank;
    }
    uint64_t found = ends[chunk];
    for (uint32_t to_skip = rank - before[chunk]; to_skip > 0; to_skip--)
        found &= found - 1;
    return first + chunk * CHUNK + (size_t)__builtin_ctzll(found);
}

/*
 * The offset at which the line starts whose LF is at `end`. It looks back BACK_CHUNKS chunks at a
 * time, without a branch, so most lines take one step.
 */
KERNEL size_t find_start(chunk_matcher *match, struct span text, size_t end) {
    for (; end >= BACK_CHUNKS * CHUNK; end -= BACK_CHUNKS * CHUNK) {
        size_t start = 0;
#pragma GCC unroll 4
        for (size_t back = BACK_CHUNKS; back > 0; back--) {
            uint64_t newlines = match(text.data + end - back * CHUNK, '\n');
            size_t after = end - (back - 1) * CHUNK - (size_t)__builtin_clzll(newlines | 1);
            start = max_u64(start, after & (0 - (size_t)(newlines != 0)));
        }
        if (start > 0)
            return start;
    }
    while (end > 0 && text.data[end - 1] != '\n')
        end--;
    return end;
}

KERNEL struct span line_between(const char *start, const char *newline) {
    return (struct span){start,
                         (size_t)(newline - start) - (newline > start && newline[-1] == '\r')};
}

KERNEL struct span kernel_locate(chunk_matcher *match, const struct lines *lines, uint32_t number,
                                 size_t stride) {
    const char *text = lines->text.data;
    size_t end = find_end(match, lines, number, stride);
    return line_between(text + find_start(match, lines->text, end), text + end);
}

/*
 * Lists the LFs from *offset on, a chunk at a time, until it has at least `wanted` or the text
 * ends. Returns how many, which may be up to a chunk's worth more. Whether a chunk has an LF is
 * unpredictable, so there is no branch on that.
 */
KERNEL size_t note_newlines(chunk_matcher *match, struct span text, size_t *offset, size_t wanted,
                            const char **newlines) {
    char spare[CHUNK];
    size_t count = 0;
    for (; count < wanted && *offset < text.length; *offset += CHUNK) {
        const char *chunk = text.data + *offset;
        __builtin_prefetch(text.data + min_u64(*offset + LIST_AHEAD, text.length));
        uint64_t found = match(chunk_at(text, *offset, spare), '\n');
        newlines[count] = chunk + __builtin_ctzll(found | (found == 0));
        count += found != 0;
        while ((found &= found - 1) != 0)
            newlines[count++] = chunk + __builtin_ctzll(found);
    }
    return count;
}

KERNEL void kernel_list(chunk_matcher *match, const struct lines *lines, uint32_t first,
                        uint32_t count, uint8_t tag, riffle_item *items) {
    if (count == 0)
        return;
    const struct span text = lines->text;
    const char *start =
        first == 0 ? text.data : kernel_locate(match, lines, first, find_stride(lines, first)).data;
    const riffle_item *end = items + count;
    for (size_t offset = (size_t)(start - text.data); items < end;) {
        const char *newlines[NOTED_AT_ONCE + CHUNK];
        size_t wanted = min_u64((size_t)(end - items), NOTED_AT_ONCE);
        size_t noted = note_newlines(match, text, &offset, wanted, newlines);
        for (size_t i = 0; i < noted && items < end; i++) {
            struct span line = line_between(start, newlines[i]);
            start = newlines[i] + 1;
            if (line.length > 0)
                *items++ = (riffle_item){line.data, (uint32_t)line.length, tag};
        }
    }
}

/* Defines `scanner` around the chunk_matcher NAME_match. `target` is an attribute, or nothing. */
#define DEFINE_LINE_SCANNER(scanner, name, target)                                            \
    static uint32_t target name##_count(struct span text, uint32_t *index) {                  \
        return kernel_count(name##_match, text, index);                                       \
    }                                                                                         \
    static struct span target name##_locate(const struct lines *lines, uint32_t number,       \
                                            uint32_t stride) {                                \
        return kernel_locate(name##_match, lines, number, stride);                            \
    }                                                                                         \
    static void target name##_list(const struct lines *lines, uint32_t first, uint32_t count, \
                                   uint8_t tag, riffle_item *items) {                         \
        kernel_list(name##_match, lines, first, count, tag, items);                           \
    }                                                                                         \
    const struct line_scanner scanner = {#name, name##_count, name##_locate, name##_list}

#endif
