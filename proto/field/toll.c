#include "proto/field/toll.h"

enum {
    CLASS_BYTES_PER_WORK = 4,
    LOOKUP_WORK = 3, /* of a character's Unicode properties */
    SCRIPT_RUN_WORK = 12,
};

static bool contains(struct span text, const char *part) {
    return memmem(text.data, text.length, part, strlen(part));
}

static bool is_escape(struct span step, const char *letters) {
    return step.length > 1 && step.data[0] == '\\' && strchr(letters, step.data[1]);
}

/* The n of a quantifier {n} or {n,m}, or else 1. */
static uint32_t least_repeats(struct span step) {
    uint64_t repeats = 1;
    uint64_t number = 0;
    bool in_braces = false;
    /* The first braces of \x{41} are the character's own. */
    for (size_t i = is_escape(step, "xo") ? 3 : 0; i < step.length; i++) {
        char byte = step.data[i];
        in_braces = byte == '{' || (in_braces && byte >= '0' && byte <= '9');
        number = in_braces && byte != '{' ? number * 10 + (uint64_t)(byte - '0') : 0;
        repeats = max_u64(repeats, min_u64(number, UINT16_MAX));
    }
    return (uint32_t)repeats;
}

/* A script run is checked whole where its group closes. */
static bool may_close_script_run(struct span source, struct span step) {
    return span_starts_with(step, ")") &&
           (contains(source, "sr:") || contains(source, "script_run:"));
}

/* Classes of plain ASCII are bitmaps. */
static bool has_list(struct span source, struct span step) {
    if (!span_starts_with(step, "["))
        return false;
    for (size_t i = 0; i < step.length; i++)
        if ((signed char)step.data[i] < 0 || is_escape(span_after(step, i), "hHNopPvVx"))
            return true;
    return contains(source, "(*UCP)");
}

static size_t work_per_byte(struct span source, struct span step) {
    if (has_list(source, step))
        return LOOKUP_WORK + step.length / CLASS_BYTES_PER_WORK;
    bool looks_up =
        is_escape(step, "pPX") || (is_escape(step, "dDsSwW") && contains(source, "(*UCP)"));
    return looks_up ? LOOKUP_WORK : 1;
}

struct toll toll_of(struct span source, size_t offset, size_t length) {
    struct span step = {source.data + offset, min_u64(length, source.length - offset)};
    if (may_close_script_run(source, step))
        return (struct toll){.reach = UINT32_MAX, .per_byte = SCRIPT_RUN_WORK};
    uint32_t repeats = least_repeats(step);
    return (struct toll){
        /* A grapheme may be of any length. */
        .reach = is_escape(step, "X") && repeats > 1 ? UINT32_MAX : repeats,
        .per_byte = (uint16_t)work_per_byte(source, step),
        .rereads = is_escape(step, "123456789gk") || span_starts_with(step, "(?P="),
    };
}
