/* Most lines start an event, and their first byte or word shows that. */
#include "proto/intake/trace.h"

#include <strings.h>

enum {
    LEVEL_REACH = 120, /* how far into a line its level is looked for */
};

static bool is_blank(char byte) {
    return byte == ' ' || byte == '\t';
}

static bool is_letter(char byte) {
    return (unsigned char)((byte | ' ') - 'a') < 26;
}

static bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static bool ends_with(struct span text, const char *suffix) {
    size_t length = strlen(suffix);
    return text.length >= length && span_is(span_after(text, text.length - length), suffix);
}

static bool contains(struct span text, const char *part) {
    return memmem(text.data, text.length, part, strlen(part)) != NULL;
}

static struct span unindented(struct span line) {
    while (line.length > 0 && is_blank(line.data[0]))
        line = span_after(line, 1);
    return line;
}

/* A name such as java.io.IOException, at the start of the line. */
static struct span leading_name(struct span line) {
    size_t length = 0;
    for (; length < line.length; length++) {
        char byte = line.data[length];
        if (!is_letter(byte) && !is_digit(byte) && byte != '.' && byte != '_' && byte != '$')
            break;
    }
    return (struct span){line.data, length};
}

/* Whether it starts as main.(*Server).run( or a.B.c( does. */
static bool starts_with_call(struct span text) {
    const char *bracket = memchr(text.data, '(', text.length);
    return bracket && bracket > text.data && !memchr(text.data, ' ', (size_t)(bracket - text.data));
}

/* Java and .NET give a call, and Node a place such as (/app/a.js:1:2). */
static bool is_at_frame(struct span text) {
    if (!span_starts_with(text, "at "))
        return false;
    text = span_after(text, strlen("at "));
    const char *colon = memrchr(text.data, ':', text.length);
    bool has_number = colon && colon + 1 < text.data + text.length && is_digit(colon[1]);
    return starts_with_call(text) || ends_with(text, "(<anonymous>)") ||
           (has_number && (contains(text, "/") || contains(text, ".") || contains(text, "node:")));
}

static bool is_go_frame(struct span line) {
    return span_starts_with(line, "\t") && contains(line, ".go:");
}

bool trace_is_frame(struct span line) {
    struct span text = unindented(line);
    return text.length < line.length &&
           (is_at_frame(text) || is_go_frame(line) ||
            (span_starts_with(text, "File \"") && contains(text, "\", line ")));
}

static enum line_role enter(enum trace_state *state, enum trace_state next, enum line_role role) {
    *state = next;
    return role;
}

static enum line_role follow_indented(enum trace_state *state, struct span line) {
    /* Some loggers align their levels to the right. */
    if (span_starts_with(line, " INFO ") || span_starts_with(line, " WARN "))
        return enter(state, TRACE_NONE, LINE_STARTS);
    if (*state == TRACE_PYTHON || *state == TRACE_GO || *state == TRACE_FRAMES)
        return LINE_CONTINUES;
    if (is_at_frame(unindented(line)))
        *state = TRACE_FRAMES;
    else if (is_go_frame(line))
        *state = TRACE_GO;
    else if (*state == TRACE_NONE)
        *state = TRACE_INDENTED;
    return LINE_CONTINUES;
}

/* A trace belongs to the log line before it, but not to another trace. */
static enum line_role role_of_trace(enum trace_state state) {
    return state == TRACE_NONE || state == TRACE_INDENTED ? LINE_CONTINUES : LINE_STARTS;
}

static bool reports_failure(struct span event) {
    static const char *const WORDS[] = {"error", "fatal", "panic", "crit", "severe"};
    for (size_t at = 0; at < min_u64(event.length, LEVEL_REACH); at++)
        for (size_t i = 0; i < COUNT_OF(WORDS); i++)
            if (event.length - at >= strlen(WORDS[i]) &&
                strncasecmp(event.data + at, WORDS[i], strlen(WORDS[i])) == 0)
                return true;
    return false;
}

/* A line that is known by how it starts. */
struct trace_marker {
    struct span start;
    enum {
        MARKS_TRACE,
        MARKS_CRASH, /* the runtime prints it, so an ordinary line before it is unrelated */
        MARKS_SEQUEL,
    } kind;
    enum trace_state next;
};

#define TEXT(literal) \
    { literal, sizeof(literal) - 1 }

static const struct trace_marker MARKERS[] = {
    {TEXT("Traceback (most recent call last)"), MARKS_TRACE, TRACE_PYTHON},
    {TEXT("During handling of the above exception"), MARKS_SEQUEL, TRACE_INDENTED},
    {TEXT("The above exception was the direct cause"), MARKS_SEQUEL, TRACE_INDENTED},
    {TEXT("Caused by:"), MARKS_SEQUEL, TRACE_EXCEPTION},
    {TEXT("Suppressed: "), MARKS_SEQUEL, TRACE_EXCEPTION},
    {TEXT("Exception in thread "), MARKS_CRASH, TRACE_INDENTED},
    {TEXT("Unhandled exception. "), MARKS_CRASH, TRACE_EXCEPTION},
    {TEXT("Unhandled Exception:"), MARKS_CRASH, TRACE_INDENTED},
    {TEXT("panic: "), MARKS_CRASH, TRACE_GO},
    {TEXT("fatal error: "), MARKS_CRASH, TRACE_GO},
};

static const struct trace_marker *find_marker(struct span line) {
#pragma GCC unroll 16
    for (size_t i = 0; i < COUNT_OF(MARKERS); i++) {
        struct span start = MARKERS[i].start;
        if (line.data[0] == start.data[0] && line.length >= start.length &&
            memcmp(line.data, start.data, start.length) == 0)
            return &MARKERS[i];
    }
    return NULL;
}

static enum line_role role_of_marker(const struct trace_marker *marker, enum trace_state state,
                                     struct span event) {
    if (marker->kind == MARKS_SEQUEL)
        return LINE_CONTINUES;
    return marker->kind == MARKS_TRACE || reports_failure(event) ? role_of_trace(state)
                                                                 : LINE_STARTS;
}

static bool is_goroutine(struct span line) {
    return span_starts_with(line, "goroutine ") && ends_with(line, "]:");
}

/* The lines that are not indented, and that mean something only within a trace. */
static bool goes_on(enum trace_state state, struct span line) {
    if (state == TRACE_GO)
        return (is_letter(line.data[0]) && starts_with_call(line) && ends_with(line, ")")) ||
               span_starts_with(line, "created by ") || span_starts_with(line, "[signal ") ||
               span_starts_with(line, "exit status ") || span_starts_with(line, "runtime stack:") ||
               ends_with(line, " frames elided...");
    bool closes_bracket = line.length <= 2 && (line.data[0] == '}' || line.data[0] == ']');
    return closes_bracket || is_at_frame(line) || span_starts_with(line, "--- End of ") ||
           span_starts_with(line, "---> ") || span_starts_with(line, "Node.js v") ||
           (span_starts_with(line, "... ") && state == TRACE_FRAMES);
}

/* What follows an exception's name: nothing, its message, or a code as in .NET and Node. */
static bool may_follow_exception(struct span rest) {
    return rest.length == 0 || span_is(rest, ":") || span_starts_with(rest, ": ") ||
           span_starts_with(rest, " (0x") || span_starts_with(rest, " [ERR_");
}

/* A line that starts with a letter, and is no marker. */
static enum line_role follow_name(enum trace_state *state, struct span line) {
    struct span name = leading_name(line);
    struct span rest = span_after(line, name.length);
    if (may_follow_exception(rest)) {
        if (*state == TRACE_PYTHON)
            return enter(state, TRACE_FRAMES, LINE_CONTINUES);
        bool is_qualified = contains(name, ".");
        bool is_exception = ends_with(name, "Exception") || ends_with(name, "Error");
        enum line_role role = role_of_trace(*state);
        if (role == LINE_CONTINUES && !(is_qualified && is_exception))
            role = LINE_MAY_CONTINUE;
        if (is_exception || (is_qualified && *state != TRACE_GO))
            return enter(state, is_exception ? TRACE_EXCEPTION : TRACE_NONE, role);
    }
    /* An exception's message may have a second line, and Go's loggers list bare functions. */
    bool is_function =
        (rest.length == 0 || rest.data[0] == '/' || rest.data[0] == '(') && contains(line, ".");
    return enter(state, TRACE_NONE,
                 *state == TRACE_EXCEPTION || is_function ? LINE_MAY_CONTINUE : LINE_STARTS);
}

static enum line_role follow(enum trace_state *state, struct span event, struct span line) {
    if (is_blank(line.data[0]))
        return follow_indented(state, line);
    if (*state != TRACE_NONE && goes_on(*state, line))
        return *state == TRACE_EXCEPTION ? enter(state, TRACE_FRAMES, LINE_CONTINUES)
                                         : LINE_CONTINUES;
    if (!is_letter(line.data[0]) && line.data[0] != '_')
        return enter(state, TRACE_NONE, LINE_STARTS);
    if (is_goroutine(line))
        return enter(state, TRACE_GO, LINE_CONTINUES);
    const struct trace_marker *marker = find_marker(line);
    return marker ? enter(state, marker->next, role_of_marker(marker, *state, event))
                  : follow_name(state, line);
}

/* It holds its own trace if it has one, and with more lines it would no longer be JSON. */
static bool is_json_line(struct span event) {
    return span_starts_with(event, "{") && ends_with(event, "}") &&
           !memrchr(event.data, '\n', event.length);
}

enum line_role trace_follow(enum trace_state *state, struct span event, struct span line) {
    enum line_role role = follow(state, event, line);
    return role == LINE_STARTS || event.length == 0 || is_json_line(event) ? LINE_STARTS : role;
}
