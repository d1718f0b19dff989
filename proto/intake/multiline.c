#include "proto/intake/multiline.h"

/* A pattern's messages are written for a query's `match`. */
static bool explain_as_multiline(const struct error *cause, struct error *error) {
    struct span text = span_of(cause->message);
    if (!span_starts_with(text, "match "))
        return error_set(error, cause->code, "%s", cause->message);
    text = span_after(text, strlen("match "));
    const char *advice = strstr(text.data, ", or give a field");
    if (advice)
        text.length = (size_t)(advice - text.data);
    return error_set(error, cause->code, "multiline %.*s", SPAN_ARGS(text));
}

struct pattern *multiline_compile(struct span source, const riffle_allocator *allocator,
                                  struct error *error) {
    struct error cause = {0};
    struct pattern *pattern = pattern_compile(source, allocator, &cause);
    if (!pattern)
        explain_as_multiline(&cause, error);
    return pattern;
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
    struct error cause;
    cause.code = ERROR_NONE;
    enum match match = matcher_test(joiner->matcher, line, &cause);
    if (match == MATCH_FAILED)
        return explain_as_multiline(&cause, joiner->packer->error);
    return place(joiner, line, time_ms, match == MATCH_NO);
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
