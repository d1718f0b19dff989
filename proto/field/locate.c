/*
 * JSON is searched 64 bytes at a time, with masks that have one bit for each byte. A byte is inside
 * a string if an odd number of unescaped quotes come before it (Langdale and Lemire, "Parsing
 * gigabytes of JSON per second", 2019). We then visit only the brackets outside strings, to track
 * the depth, and the strings whose first byte could begin the name that we want.
 */
#include "proto/field/locate.h"

#include "proto/field/marks.h"
#include "proto/json/scan.h"

/* What a block needs to know about the end of the previous one. Each member is 0 or 1. */
struct string_state {
    uint64_t escaped;   /* it ended with a backslash that escapes this block's first byte */
    uint64_t in_string; /* it ended inside a string */
    uint64_t opened;    /* it ended with an opening quote */
};

struct json_masks {
    uint64_t in_string;    /* from an opening quote to the byte before the closing one */
    uint64_t after_opener; /* the byte after each opening quote */
    uint64_t brackets;     /* outside strings */
};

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

/*
 * Returns the bytes that a backslash escapes, by simdjson's method. In a run of backslashes, the
 * first, third and so on each escape the next byte. The subtraction borruns along each run, which
 * handles runs that start at odd and at even positions alike. It leaves in `codes` the backslashes
 * that escape, and also the byte after each run of odd length.
 */
static inline uint64_t escaped_bytes(uint64_t backslashes, struct string_state *carry) {
    const uint64_t odd_places = UINT64_C(0xAAAAAAAAAAAAAAAA);
    uint64_t runs = backslashes & ~carry->escaped;
    uint64_t codes = ((runs << 1 | odd_places) - runs) ^ odd_places;
    uint64_t escaped = codes ^ (backslashes | carry->escaped);
    carry->escaped = last_bit(codes & backslashes);
    return escaped;
}

/* Bit i of the result is the XOR of bits 0 to i. */
static inline uint64_t running_parity(uint64_t mask) {
#pragma GCC unroll 6
    for (unsigned shift = 1; shift < BLOCK_BYTES; shift *= 2)
        mask ^= mask << shift;
    return mask;
}

static ALWAYS_INLINE struct json_masks json_masks_of(struct marks marks,
                                                     struct string_state *carry) {
    struct json_masks found;
    uint64_t quotes = marks.quotes & ~escaped_bytes(marks.backslashes, carry);
    found.in_string = running_parity(quotes) ^ (0 - carry->in_string);
    found.after_opener = (quotes & found.in_string) << 1 | carry->opened;
    found.brackets = marks.brackets & ~found.in_string;
    carry->in_string = last_bit(found.in_string);
    carry->opened = last_bit(quotes & found.in_string);
    return found;
}

static inline int64_t depth_change(char bracket) {
    return bracket == '{' || bracket == '[' ? 1 : -1;
}

/* Compares a string that has escapes with `name`. Returns the position after it, or NULL. */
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

/* If the string at `content` equals `name` and a colon follows, returns the position after that. */
static ALWAYS_INLINE const char *skip_name(const char *content, const char *end, struct span name,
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

static ALWAYS_INLINE const char *find_member(block_marker *mark, struct span text,
                                             const char *bracket, struct span name,
                                             struct buffer *scratch) {
    const char *end = text.data + text.length;
    char first = (char)(name.length > 0 ? name.data[0] : '"');
    struct string_state carry = {0};
    int64_t depth = 0;
    for (size_t offset = (size_t)(bracket - text.data) + 1; offset < text.length;
         offset += BLOCK_BYTES) {
        struct marks marks = mark(text, text.data + offset, first);
        struct json_masks found = json_masks_of(marks, &carry);
        uint64_t names = found.after_opener & (marks.wanted | marks.backslashes);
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

const char *locate_member_portably(struct span text, const char *bracket, struct span name,
                                   struct buffer *scratch) {
    return find_member(mark_portably, text, bracket, name, scratch);
}

#ifdef AVX2
static const char *AVX2 locate_member_with_avx2(struct span text, const char *bracket,
                                                struct span name, struct buffer *scratch) {
    return find_member(mark_with_avx2, text, bracket, name, scratch);
}
#endif

const char *locate_member(struct span text, const char *bracket, struct span name,
                          struct buffer *scratch) {
#ifdef AVX2
    if (can_mark_with_avx2(text))
        return locate_member_with_avx2(text, bracket, name, scratch);
#endif
    return locate_member_portably(text, bracket, name, scratch);
}

const char *locate_element(struct span text, const char *bracket, uint32_t index) {
    if (index == 0)
        return bracket + 1;
    struct string_state carry = {0};
    int64_t depth = 0;
    for (size_t offset = (size_t)(bracket - text.data) + 1; offset < text.length;
         offset += BLOCK_BYTES) {
        struct marks marks = mark_portably(text, text.data + offset, ',');
        struct json_masks found = json_masks_of(marks, &carry);
        uint64_t commas = marks.wanted & ~found.in_string;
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
        struct text_block block = text_block_load(text, text.data + offset);
        uint64_t filled = text_block_mask(&block, not_blank, ' ');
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
