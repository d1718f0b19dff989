#include "proto/intake/multiline.h"

/* A pattern runs on the event loop, where its cost must not grow with the square of a long line. */
enum {
    TESTED_BYTES = 256
};

struct pattern *multiline_compile(struct span source, const riffle_allocator *allocator,
                                  struct error *error) {
    return pattern_compile_for("multiline", source, allocator, error);
}

bool joiner_init(struct joiner *joiner, const char *multiline, uint64_t max_item,
                 struct packer *packer) {
    const riffle_allocator *allocator = packer->text.allocator;
    *joiner = (struct joiner){.packer = packer,
                              .max_item = max_item,
                              .is_off = multiline_is_off(multiline),
                              .doubtful.allocator = allocator};
    if (!multiline_is_pattern(multiline))
        return true;
    joiner->pattern = multiline_compile(span_of(multiline), allocator, packer->error);
    joiner->matcher = joiner->pattern ? matcher_create(joiner->pattern, NULL) : NULL;
    if (joiner->matcher)
        matcher_make_lenient(joiner->matcher);
    return joiner->matcher || error_no_memory(packer->error);
}

void joiner_free(struct joiner *joiner) {
    matcher_free(joiner->matcher);
    pattern_free(joiner->pattern);
    buffer_free(&joiner->doubtful);
}

/* An event that would pass max_item goes on in a new item. */
static bool place(struct joiner *joiner, struct span line, uint64_t time_ms, bool continues) {
    struct packer *packer = joiner->packer;
    size_t length = packer_open_item(packer).length;
    uint64_t newlines = joiner->blanks + 1;
    joiner->blanks = 0;
    if (continues && length > 0 && length + newlines + line.length <= joiner->max_item)
        return packer_extend(packer, newlines, line);
    if (!packer_close(packer))
        return false;
    packer->time_ms = time_ms;
    return packer_extend(packer, 0, line);
}

static bool settle_doubt(struct joiner *joiner, bool continues) {
    bool placed =
        place(joiner, buffer_span(&joiner->doubtful), joiner->doubtful_time_ms, continues);
    buffer_free(&joiner->doubtful);
    return placed;
}

static bool add_by_rules(struct joiner *joiner, struct span line, uint64_t time_ms) {
    enum line_role role = trace_follow(&joiner->trace, packer_open_item(joiner->packer), line);
    if (role != LINE_MAY_CONTINUE)
        return place(joiner, line, time_ms, role == LINE_CONTINUES);
    buffer_add_span(&joiner->doubtful, line);
    joiner->doubtful_time_ms = time_ms;
    return !joiner->doubtful.failed || error_no_memory(joiner->packer->error);
}

static bool add_by_pattern(struct joiner *joiner, struct span line, uint64_t time_ms) {
    struct span start = {line.data, min_u64(line.length, TESTED_BYTES)};
    enum match match = matcher_test(joiner->matcher, start, joiner->packer->error);
    return match != MATCH_FAILED && place(joiner, line, time_ms, match == MATCH_NO);
}

bool joiner_add(struct joiner *joiner, struct span line, uint64_t time_ms) {
    if (joiner->doubtful.length > 0 && !settle_doubt(joiner, trace_is_frame(line)))
        return false;
    if (line.length == 0) {
        joiner->blanks++;
        return true;
    }
    if (joiner->is_off)
        return place(joiner, line, time_ms, false) && packer_close(joiner->packer);
    return joiner->matcher ? add_by_pattern(joiner, line, time_ms)
                           : add_by_rules(joiner, line, time_ms);
}

bool joiner_is_waiting(const struct joiner *joiner) {
    return packer_open_item(joiner->packer).length > 0;
}

bool joiner_release(struct joiner *joiner) {
    return (joiner->doubtful.length == 0 || settle_doubt(joiner, false)) &&
           packer_close(joiner->packer);
}
