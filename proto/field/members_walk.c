/* In an object, we stop only at brackets and colons. A colon's key is the string before it. */
#include "proto/field/ascii_scan.h"
#include "proto/field/json_masks.h"
#include "proto/field/locate.h"
#include "proto/field/members.h"
#include "proto/json/scan.h"

#include <stdio.h>

/* Its data is NULL if it is not a valid string. */
static struct span unescape_key(struct span key, struct text_store *store) {
    if (!memchr(key.data, '\\', key.length))
        return key;
    struct span quoted = {key.data - 1, key.length + 2};
    return json_is_valid(quoted) ? raw_unquote_json(quoted, store) : (struct span){0};
}

/* `key` is the content of the last string that began before the colon. */
static ALWAYS_INLINE bool visit_member(const char *key, const char *colon, struct span text,
                                       bool may_be_escaped, struct field_walk *walk) {
    const char *quote = colon - 1;
    while (json_is_space(*quote))
        quote--;
    if (*quote != '"' || quote < key)
        return true;
    struct span name = ascii_between(key, quote);
    if (may_be_escaped)
        name = unescape_key(name, walk->store);
    struct raw_value value = {members_value_at(colon + 1, text), RAW_JSON};
    return !name.data || value.text.length == 0 || walk->visit(walk, name, &value);
}

static inline const char *last_marked(const char *block, uint64_t mask, const char *otherwise) {
    return mask ? block + (BLOCK_BYTES - 1 - __builtin_clzll(mask)) : otherwise;
}

static ALWAYS_INLINE bool walk_blocks(block_marker *mark, struct span text,
                                      struct field_walk *walk) {
    struct string_state carry = {0};
    int64_t depth = 0;
    const char *key = ascii_end(text); /* the last one that began in an earlier block */
    const char *backslash = text.data; /* the last one so far */
    for (size_t offset = 1; offset < text.length; offset += BLOCK_BYTES) {
        const char *block = text.data + offset;
        struct marks marks = mark(text, block, ':');
        struct json_masks found = json_masks_of(marks, &carry);
        backslash = last_marked(block, marks.backslashes, backslash);
        for (uint64_t stops = (marks.wanted & ~found.in_string) | found.brackets; stops;
             stops &= stops - 1) {
            const char *at = block + __builtin_ctzll(stops);
            if (*at != ':') {
                if ((depth += depth_change(*at)) < 0)
                    return true;
            } else if (depth == 0) {
                const char *own =
                    last_marked(block, found.after_opener & (stops ^ (stops - 1)), key);
                if (!visit_member(own, at, text, backslash >= own, walk))
                    return false;
            }
        }
        key = last_marked(block, found.after_opener, key);
    }
    return true;
}

#ifdef AVX2
static bool AVX2 walk_object_with_avx2(struct span text, struct field_walk *walk) {
    return walk_blocks(mark_with_avx2, text, walk);
}
#endif

static bool walk_object(struct span text, struct field_walk *walk) {
#ifdef AVX2
    if (can_mark_with_avx2(text))
        return walk_object_with_avx2(text, walk);
#endif
    return walk_blocks(mark_portably, text, walk);
}

static bool walk_elements(struct span array, struct field_walk *walk) {
    const char *at = array.data + 1;
    for (unsigned index = 0; at; index++, at = locate_element(array, at - 1, 1)) {
        char digits[sizeof "4294967295"];
        struct span name = {digits, (size_t)snprintf(digits, sizeof digits, "%u", index)};
        struct raw_value value = {members_value_at(at, array), RAW_JSON};
        if (value.text.length > 0 && !walk->visit(walk, name, &value))
            return false;
    }
    return true;
}

bool members_walk(struct span container, struct field_walk *walk) {
    return container.data[0] == '{' ? walk_object(container, walk) : walk_elements(container, walk);
}
