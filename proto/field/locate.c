/*
 * JSON is skipped a block at a time. The running parity of the unescaped quotes says which bytes
 * are in strings (Langdale and Lemire, "Parsing gigabytes of JSON per second", 2019). Only brackets
 * outside them, and strings that begin as the wanted name does, are then looked at one by one.
 */
#include "proto/field/locate.h"

#include "proto/field/block.h"
#include "proto/json/scan.h"

#define ALWAYS_INLINE inline __attribute__((always_inline))

/* What one block hands to the next, each in the lowest bit. */
struct carry {
    uint64_t escaped;
    uint64_t in_string;
    uint64_t opened;
};

struct structure {
    uint64_t backslashes;
    uint64_t in_string;    /* from an opening quote up to, but without, the closing one */
    uint64_t after_opener; /* the byte after each opening quote */
    uint64_t brackets;     /* outside strings */
};

static inline plain_block equal_to(plain_block bytes, char byte) {
    return (plain_block)(bytes == (signed char)byte);
}

/* Square brackets differ from curly ones in one bit. */
static inline plain_block brackets(plain_block bytes, char curly_bit) {
    bytes |= (signed char)curly_bit;
    return equal_to(bytes, '{') | equal_to(bytes, '}');
}

static inline plain_block not_blank(plain_block bytes, char space) {
    return ~(equal_to(bytes, space) | equal_to(bytes, '\t') | equal_to(bytes, '\n') |
             equal_to(bytes, '\r'));
}

static inline uint64_t lowest_bit(uint64_t mask) {
    return mask & (0 - mask);
}

static inline uint64_t last_bit(uint64_t mask) {
    return mask >> (BLOCK_BYTES - 1);
}

static inline uint64_t escaped_bytes(uint64_t backslashes, struct carry *carry) {
    uint64_t escaped = carry->escaped;
    carry->escaped = 0;
    for (backslashes &= ~escaped; backslashes; backslashes &= ~escaped & (backslashes - 1)) {
        escaped |= lowest_bit(backslashes) << 1;
        carry->escaped = last_bit(lowest_bit(backslashes));
    }
    return escaped;
}

static inline uint64_t running_parity(uint64_t mask) {
#pragma GCC unroll 6
    for (unsigned shift = 1; shift < BLOCK_BYTES; shift *= 2)
        mask ^= mask << shift;
    return mask;
}

static ALWAYS_INLINE struct structure structure_of(const struct block *block, struct carry *carry) {
    struct structure found = {.backslashes = block_mask(block, equal_to, '\\')};
    uint64_t quotes = block_mask(block, equal_to, '"') & ~escaped_bytes(found.backslashes, carry);
    found.in_string = running_parity(quotes) ^ (0 - carry->in_string);
    found.after_opener = (quotes & found.in_string) << 1 | carry->opened;
    found.brackets = block_mask(block, brackets, '{' ^ '[') & ~found.in_string;
    carry->in_string = last_bit(found.in_string);
    carry->opened = last_bit(quotes & found.in_string);
    return found;
}

static inline int64_t depth_change(char bracket) {
    return bracket == '{' || bracket == '[' ? 1 : -1;
}

/* For a string that has an escape where it first differs from `name`. */
static const char *skip_escaped_name(const char *content, const char *end, struct span name,
                                     struct buffer *scratch) {
    struct json_cursor cursor =
        json_open((struct span){content - 1, (size_t)(end - content) + 1}, 0);
    struct span quoted;
    if (!json_value(&cursor, &quoted))
        return NULL;
    struct span found = json_unquote(quoted, scratch);
    bool same = found.length == name.length && memcmp(found.data, name.data, name.length) == 0;
    return same ? cursor.at : NULL;
}

/* The place after the colon, if the string whose content starts here is a member's `name`. */
static inline const char *skip_name(const char *content, const char *end, struct span name,
                                    struct buffer *scratch) {
    const char *at = content;
    const char *limit = content + min_u64(name.length, (size_t)(end - content));
    while (at < limit && *at == name.data[at - content] && *at != '"' && *at != '\\')
        at++;
    if (at < end && *at == '\\')
        at = skip_escaped_name(content, end, name, scratch);
    else
        at = at < end && at == limit && *at == '"' ? at + 1 : NULL;
    if (!at)
        return NULL;
    while (at < end && json_is_space(*at))
        at++;
    return at < end && *at == ':' ? at + 1 : NULL;
}

const char *locate_member(struct span text, const char *bracket, struct span name,
                          struct buffer *scratch) {
    const char *end = text.data + text.length;
    char first = (char)(name.length > 0 ? name.data[0] : '"');
    struct carry carry = {0};
    int64_t depth = 0;
    for (size_t offset = (size_t)(bracket - text.data) + 1; offset < text.length;
         offset += BLOCK_BYTES) {
        struct block block = block_load(text, text.data + offset);
        struct structure found = structure_of(&block, &carry);
        uint64_t names =
            found.after_opener & (block_mask(&block, equal_to, first) | found.backslashes);
        for (uint64_t stops = names | found.brackets; stops; stops &= stops - 1) {
            const char *at = text.data + offset + __builtin_ctzll(stops);
            if (lowest_bit(stops) & found.brackets) {
                depth += depth_change(*at);
                if (depth < 0)
                    return NULL;
            } else if (depth == 0 && (at = skip_name(at, end, name, scratch))) {
                return at;
            }
        }
    }
    return NULL;
}

const char *locate_element(struct span text, const char *bracket, uint32_t index) {
    if (index == 0)
        return bracket + 1;
    struct carry carry = {0};
    int64_t depth = 0;
    for (size_t offset = (size_t)(bracket - text.data) + 1; offset < text.length;
         offset += BLOCK_BYTES) {
        struct block block = block_load(text, text.data + offset);
        struct structure found = structure_of(&block, &carry);
        uint64_t commas = block_mask(&block, equal_to, ',') & ~found.in_string;
        for (uint64_t stops = commas | found.brackets; stops; stops &= stops - 1) {
            const char *at = text.data + offset + __builtin_ctzll(stops);
            if (*at != ',')
                depth += depth_change(*at);
            else if (depth == 0 && --index == 0)
                return at + 1;
            if (depth < 0)
                return NULL;
        }
    }
    return NULL;
}

struct span locate_column(struct span text, uint32_t column) {
    uint64_t edges_left = 2 * (uint64_t)column; /* each column has a start and an end */
    uint64_t carry = 0;
    size_t start = 0;
    for (size_t offset = 0; offset < text.length; offset += BLOCK_BYTES) {
        struct block block = block_load(text, text.data + offset);
        uint64_t filled = block_mask(&block, not_blank, ' ');
        for (uint64_t edges = filled ^ (filled << 1 | carry); edges; edges &= edges - 1) {
            size_t edge = offset + (size_t)__builtin_ctzll(edges);
            if (--edges_left == 0)
                return (struct span){text.data + start, edge - start};
            start = edge;
        }
        carry = last_bit(filled);
    }
    return edges_left == 1 ? span_after(text, start) : (struct span){0};
}
