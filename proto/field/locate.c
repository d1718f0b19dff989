/*
 * To find a member, we visit only the brackets outside strings, to track the depth, and the strings
 * whose first byte could begin the name that we want.
 */
#include "proto/field/locate.h"

#include "proto/field/json_masks.h"
#include "proto/json/scan.h"

/* Whether a key of `length` bytes that starts like `name` is a match. Sets any *key_length. */
static ALWAYS_INLINE bool ends_key(struct span name, size_t length, size_t *key_length) {
    if (key_length)
        *key_length = length;
    return length == name.length || (key_length && name.data[length] == '.');
}

/* Compares a string that has escapes with `name`. Returns the position after it, or NULL. */
static const char *skip_escaped_name(const char *content, const char *end, struct span name,
                                     struct buffer *scratch, size_t *key_length) {
    struct json_cursor cursor =
        json_open((struct span){content - 1, (size_t)(end - content) + 1}, 0);
    struct span quoted;
    if (!json_value(&cursor, &quoted))
        return NULL;
    struct span found = json_unquote(quoted, scratch);
    bool same = found.length <= name.length && memcmp(found.data, name.data, found.length) == 0;
    return same && ends_key(name, found.length, key_length) ? cursor.at : NULL;
}

/* If the string at `content` matches `name` and a colon follows, returns the position after it. */
static ALWAYS_INLINE const char *skip_name(const char *content, const char *end, struct span name,
                                           struct buffer *scratch, size_t *key_length) {
    const char *at = content;
    const char *limit = content + min_u64(name.length, (size_t)(end - content));
    while (at < limit && *at == name.data[at - content] && *at != '"' && *at != '\\')
        at++;
    if (at < end && *at == '\\')
        at = skip_escaped_name(content, end, name, scratch, key_length);
    else if (at < end && *at == '"' && ends_key(name, (size_t)(at - content), key_length))
        at++;
    else
        return NULL;
    if (!at)
        return NULL;
    while (at < end && json_is_space(*at))
        at++;
    return at < end && *at == ':' ? at + 1 : NULL;
}

static ALWAYS_INLINE const char *find_member(block_marker *mark, struct span text,
                                             const char *bracket, struct span name,
                                             struct buffer *scratch, size_t *key_length) {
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
            } else if (depth == 0 && (at = skip_name(at, end, name, scratch, key_length))) {
                return at;
            }
        }
    }
    return NULL;
}

const char *locate_member_portably(struct span text, const char *bracket, struct span name,
                                   struct buffer *scratch) {
    return find_member(mark_portably, text, bracket, name, scratch, NULL);
}

#ifdef AVX2
static const char *AVX2 locate_member_with_avx2(struct span text, const char *bracket,
                                                struct span name, struct buffer *scratch) {
    return find_member(mark_with_avx2, text, bracket, name, scratch, NULL);
}

static const char *AVX2 locate_first_step_with_avx2(struct span text, const char *bracket,
                                                    struct span name, struct buffer *scratch,
                                                    size_t *key_length) {
    return find_member(mark_with_avx2, text, bracket, name, scratch, key_length);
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

const char *locate_first_step(struct span text, const char *bracket, struct span name,
                              struct buffer *scratch, size_t *key_length) {
#ifdef AVX2
    if (can_mark_with_avx2(text))
        return locate_first_step_with_avx2(text, bracket, name, scratch, key_length);
#endif
    return find_member(mark_portably, text, bracket, name, scratch, key_length);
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

static inline plain_block not_blank(plain_block bytes, char space) {
    return ~(equal_to(bytes, space) | equal_to(bytes, '\t') | equal_to(bytes, '\n') |
             equal_to(bytes, '\r'));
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

struct span locate_column_from_end(struct span text, uint32_t column) {
    for (size_t start = text.length;;) {
        while (start > 0 && json_is_space(text.data[start - 1]))
            start--;
        size_t end = start;
        while (start > 0 && !json_is_space(text.data[start - 1]))
            start--;
        if (start == end)
            return (struct span){0};
        if (--column == 0)
            return (struct span){text.data + start, end - start};
    }
}
