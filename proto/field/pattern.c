/*
 * A match must be fast, and must also stop soon after it is interrupted. PCRE2 can be stopped only
 * from a callout, and a callout before every step makes a match up to eight times slower. So a
 * pattern is compiled twice, and an item is tried in up to three ways, until one gives an answer:
 *
 * 1. Without callouts. Nothing can stop this, so it gets a match limit low enough to end it soon
 *    whatever the pattern does. Nearly all log lines are answered here.
 * 2. With callouts, which check the interrupt and detect runaway backtracking. This is for long
 *    items, and for those that reached the match limit.
 * 3. The same in PCRE2's interpreter rather than in machine code from its JIT compiler. The JIT has
 *    only a small stack, and lacks some of the interpreter's shortcuts for ruling out a match.
 *
 * The interpreter does all the work, up to about ten times more slowly, if the system forbids
 * making machine code at run time, if PCRE2 is not version 10.42, or if the pattern has one of the
 * rare constructs that the JIT gets wrong.
 */
#include "proto/field/pattern.h"

#include "proto/field/pattern_syntax.h"
#include "proto/json/utf8.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

enum {
    ORDINARY_STEPS_PER_BYTE = 32,
    MAX_EXCESS_STEPS = 30000000, /* over a matcher's life; they take some tenths of a second */
    MAX_LENIENT_EXCESS_STEPS = 100000, /* for each text */
    LENGTH_PADDING = 16, /* added to an item's length, since even an empty one takes steps */
    HEAP_LIMIT_MIB = 64,
    MAX_JIT_BYTES_WITH_CALLOUTS = 6000, /* the JIT compiler takes 3 ms for a pattern of this size */
    ERROR_TEXT_SIZE = 160,
    EXCERPT_BYTES = 24,
    VERSION_TEXT_SIZE = 64,
};

/*
 * Bounds on the cost between two checks of the interrupt, in the units of max_step_cost(). The
 * first comes to about 0.1 s at worst. The second is lower because more checks cost little.
 */
static const uint64_t MAX_COST_WITHOUT_CALLOUTS = UINT64_C(1) << 34;
static const uint64_t MAX_COST_WITH_CALLOUTS = UINT64_C(1) << 30;

/* The callout ends a match with one of these. pcre2_match() returns it, and has no such codes. */
enum {
    STATUS_INTERRUPTED = -1000,
    STATUS_RUNAWAY = -1001,
};

struct pattern {
    riffle_allocator allocator;
    const char *setting;
    pcre2_general_context *memory;
    pcre2_code *plain;
    pcre2_code *with_callouts;
    size_t compiled_bytes; /* of `plain` */
    uint64_t combinations; /* of alternatives, which the JIT tries without counting steps */
    bool has_jit_with_callouts;
    uint32_t group_count;
    uint32_t name_count;
    uint32_t name_size; /* of an entry of `names`: two bytes of group number, and a string */
    PCRE2_SPTR names;
};

struct matcher {
    const struct pattern *pattern;
    const struct interrupt *interrupt;
    pcre2_match_context *context;
    pcre2_match_data *data;
    struct buffer repaired; /* a copy of the item, if it is not valid UTF-8 */
    uint64_t excess_steps;  /* beyond ordinary_steps(), in all the items so far */
    bool is_lenient;
    struct span text; /* the last one tested */
    int status;       /* of that test; for a match, 1 more than the highest group that is set */
};

/* The callout's state during one match. PCRE2 makes an attempt from each start position in turn. */
struct match_progress {
    const struct interrupt *interrupt;
    struct error *error;
    uint64_t steps_per_check;
    uint64_t steps_since_check;
    size_t attempt_start;
    uint64_t attempt_steps;
    uint64_t excess_steps;
};

/* Our allocator needs a block's size to free it and PCRE2 gives none, so it precedes the block. */
union size_header {
    size_t size;
    max_align_t alignment;
};

static void *alloc_for_pcre2(size_t size, void *allocator) {
    union size_header *header = allocator_alloc(allocator, sizeof *header + size);
    if (!header)
        return NULL;
    header->size = sizeof *header + size;
    return header + 1;
}

static void free_for_pcre2(void *block, void *allocator) {
    union size_header *header = block;
    if (header)
        allocator_free(allocator, header - 1, header[-1].size);
}

void pattern_free(struct pattern *pattern) {
    if (!pattern)
        return;
    pcre2_code_free(pattern->plain);
    pcre2_code_free(pattern->with_callouts);
    pcre2_general_context_free(pattern->memory);
    riffle_allocator allocator = pattern->allocator;
    allocator_free(&allocator, pattern, sizeof *pattern);
}

static bool is_continuation(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

/* Says what PCRE2 found wrong, and quotes the whole characters that lead up to it. */
static bool explain_syntax(const char *setting, struct span source, int status, size_t offset,
                           struct error *error) {
    if (status == PCRE2_ERROR_HEAP_FAILED)
        return error_no_memory(error);
    PCRE2_UCHAR cause[ERROR_TEXT_SIZE];
    pcre2_get_error_message(status, cause, sizeof cause);
    size_t end = min_u64(offset, source.length);
    while (status > 0 && end < source.length && is_continuation(source.data[end]))
        end++;
    size_t start = end - min_u64(end, EXCERPT_BYTES);
    while (start < end && is_continuation(source.data[start]))
        start++;
    return error_set(error, ERROR_BAD_REQUEST,
                     "%s is not a valid regular expression at offset %zu, after \"%.*s\": %s",
                     setting, offset, (int)(end - start), source.data + start, (const char *)cause);
}

static pcre2_code *compile(const char *setting, struct span source, uint32_t options,
                           pcre2_compile_context *context, struct error *error) {
    int status;
    size_t offset;
    pcre2_code *code =
        pcre2_compile((PCRE2_SPTR)(source.length > 0 ? source.data : ""), source.length,
                      options | PCRE2_UTF | PCRE2_NEVER_BACKSLASH_C, &status, &offset, context);
    if (!code)
        explain_syntax(setting, source, status, offset, error);
    return code;
}

/*
 * The JIT's "early fail" remembers how far a repeat such as \s* got, and does not try it again from
 * an earlier position. In 10.42 it overlooks that a shorter alternative leads to just such a
 * position, so (ab|a)\s*b does not match "ab".
 *
 * The JIT looks for those repeats only four groups deep, and stops at a callout. So five groups
 * around the pattern turn early fail off, and nothing else. PCRE2_NO_START_OPTIMIZE would also turn
 * off the search for where a match can start, and make (ERROR|WARN).*timeout six times slower.
 *
 * Returns NULL if the groups do not fit, as when the pattern ends within \Q.
 */
static pcre2_code *compile_without_early_fail(struct span source, const riffle_allocator *allocator,
                                              pcre2_compile_context *context) {
    size_t ucp_length = pattern_ucp_length(source);
    struct buffer nested = {.allocator = allocator};
    buffer_add(&nested, source.data, ucp_length);
    buffer_add_text(&nested, "(?:(?:(?:(?:(?:");
    buffer_add_span(&nested, span_after(source, ucp_length));
    buffer_add_text(&nested, ")))))");
    pcre2_code *code =
        nested.failed ? NULL : compile("", buffer_span(&nested), 0, context, &(struct error){0});
    buffer_free(&nested);
    return code;
}

/* Failure is harmless: pcre2_match() interprets a pattern that has no machine code. */
static void compile_to_machine_code(struct pattern *pattern) {
    size_t bytes_with_callouts = 0;
    pcre2_pattern_info(pattern->with_callouts, PCRE2_INFO_SIZE, &bytes_with_callouts);
    pattern->has_jit_with_callouts =
        pcre2_jit_compile(pattern->plain, PCRE2_JIT_COMPLETE) == 0 &&
        bytes_with_callouts <= MAX_JIT_BYTES_WITH_CALLOUTS &&
        pcre2_jit_compile(pattern->with_callouts, PCRE2_JIT_COMPLETE) == 0;
}

/*
 * Each version of the JIT has its own faults, and only those of 10.42 are avoided here. That of
 * 10.46, for one, misses some matches of (?:abca|)abca.{3}. Before allowing another version, run
 * pattern_oracle_test on it with many more seeds.
 */
static bool is_jit_trusted(void) {
    char version[VERSION_TEXT_SIZE];
    pcre2_config(PCRE2_CONFIG_VERSION, version);
    return span_starts_with(span_of(version), "10.42 ");
}

static bool compile_plain(struct pattern *pattern, struct span source,
                          pcre2_compile_context *context, struct error *error) {
    bool suits_jit = is_jit_trusted() && pattern_suits_jit(source);
    if (suits_jit && pattern_repeats_after_alternatives(source)) {
        pattern->plain = compile_without_early_fail(source, &pattern->allocator, context);
        suits_jit = pattern->plain != NULL;
    }
    if (!pattern->plain)
        pattern->plain = compile(pattern->setting, source, 0, context, error);
    if (!pattern->plain)
        return false;
    pcre2_pattern_info(pattern->plain, PCRE2_INFO_SIZE, &pattern->compiled_bytes);
    pcre2_pattern_info(pattern->plain, PCRE2_INFO_CAPTURECOUNT, &pattern->group_count);
    pcre2_pattern_info(pattern->plain, PCRE2_INFO_NAMECOUNT, &pattern->name_count);
    pcre2_pattern_info(pattern->plain, PCRE2_INFO_NAMEENTRYSIZE, &pattern->name_size);
    pcre2_pattern_info(pattern->plain, PCRE2_INFO_NAMETABLE, &pattern->names);
    pattern->combinations = suits_jit ? pattern_combinations(source) : 1;
    if (suits_jit)
        compile_to_machine_code(pattern);
    return true;
}

static bool compile_both(struct pattern *pattern, struct span source, struct error *error) {
    pattern->memory =
        pcre2_general_context_create(alloc_for_pcre2, free_for_pcre2, &pattern->allocator);
    pcre2_compile_context *context =
        pattern->memory ? pcre2_compile_context_create(pattern->memory) : NULL;
    if (!context)
        return error_no_memory(error);
    pattern->with_callouts = compile(pattern->setting, source, PCRE2_AUTO_CALLOUT, context, error);
    bool compiled = pattern->with_callouts && compile_plain(pattern, source, context, error);
    pcre2_compile_context_free(context);
    return compiled;
}

struct pattern *pattern_compile_for(const char *setting, struct span source,
                                    const riffle_allocator *allocator, struct error *error) {
    if (source.length > PATTERN_MAX_LENGTH) {
        error_set(error, ERROR_TOO_LARGE, "%s may be at most %d bytes long", setting,
                  PATTERN_MAX_LENGTH);
        return NULL;
    }
    struct pattern *pattern = allocator_alloc(allocator, sizeof *pattern);
    if (!pattern) {
        error_no_memory(error);
        return NULL;
    }
    *pattern = (struct pattern){.allocator = *allocator, .setting = setting};
    if (!compile_both(pattern, source, error)) {
        pattern_free(pattern);
        return NULL;
    }
    return pattern;
}

struct pattern *pattern_compile(struct span source, const riffle_allocator *allocator,
                                struct error *error) {
    return pattern_compile_for("match", source, allocator, error);
}

uint32_t pattern_name_count(const struct pattern *pattern) {
    return pattern->name_count;
}

static PCRE2_SPTR name_entry(const struct pattern *pattern, uint32_t index) {
    return pattern->names + (size_t)index * pattern->name_size;
}

struct span pattern_name(const struct pattern *pattern, uint32_t index) {
    return span_of((const char *)name_entry(pattern, index) + 2);
}

void matcher_free(struct matcher *matcher) {
    if (!matcher)
        return;
    pcre2_match_data_free(matcher->data);
    pcre2_match_context_free(matcher->context);
    buffer_free(&matcher->repaired);
    allocator_free(&matcher->pattern->allocator, matcher, sizeof *matcher);
}

struct matcher *matcher_create(const struct pattern *pattern, const struct interrupt *interrupt) {
    struct matcher *matcher = allocator_alloc(&pattern->allocator, sizeof *matcher);
    if (!matcher)
        return NULL;
    uint32_t groups = pattern->name_count > 0 ? pattern->group_count : 0;
    *matcher = (struct matcher){.pattern = pattern,
                                .interrupt = interrupt,
                                .context = pcre2_match_context_create(pattern->memory),
                                .data = pcre2_match_data_create(1 + groups, pattern->memory),
                                .repaired.allocator = &pattern->allocator};
    if (!matcher->context || !matcher->data) {
        matcher_free(matcher);
        return NULL;
    }
    pcre2_set_heap_limit(matcher->context, HEAP_LIMIT_MIB * 1024);
    return matcher;
}

void matcher_make_lenient(struct matcher *matcher) {
    matcher->is_lenient = true;
}

static const char *skip_ascii(const char *at, const char *end) {
    for (uint64_t words[2]; end - at >= (ptrdiff_t)sizeof words; at += sizeof words) {
        memcpy(words, at, sizeof words);
        if ((words[0] | words[1]) & UINT64_C(0x8080808080808080))
            break;
    }
    while (at < end && (signed char)*at >= 0)
        at++;
    return at;
}

/*
 * Returns the text, or a copy in `repaired` with U+FFFD for each invalid sequence. PCRE2 has a mode
 * that accepts invalid UTF-8, but in it no match, not even of ".*", can cross a bad byte.
 */
static struct span as_utf8(struct span text, struct buffer *repaired) {
    const char *end = text.data + text.length;
    const char *copied = text.data;
    repaired->length = 0;
    for (const char *at = text.data; (at = skip_ascii(at, end)) < end;) {
        struct utf8_sequence sequence = utf8_read(at, end);
        if (!sequence.valid) {
            buffer_add(repaired, copied, (size_t)(at - copied));
            utf8_write(repaired, UTF8_REPLACEMENT);
            copied = at + sequence.length;
        }
        at += sequence.length;
    }
    if (copied == text.data)
        return text;
    buffer_add(repaired, copied, (size_t)(end - copied));
    return buffer_span(repaired);
}

/*
 * From one start position, an ordinary pattern takes a few steps for each byte of the item. Nested
 * repeats such as (a+)+ take exponentially many.
 */
static uint64_t ordinary_steps(size_t length) {
    return ORDINARY_STEPS_PER_BYTE * ((uint64_t)length + LENGTH_PADDING);
}

/*
 * One step, such as [a-z]*, may scan the whole item, and may compare each character with a class
 * that is as large as the whole pattern.
 */
static uint64_t max_step_cost(const struct pattern *pattern, size_t length) {
    return ((uint64_t)length + LENGTH_PADDING) * pattern->compiled_bytes;
}

static int run(struct matcher *matcher, const pcre2_code *code, struct span text,
               uint32_t options) {
    return pcre2_match(code, (PCRE2_SPTR)text.data, text.length, 0, options | PCRE2_NO_UTF_CHECK,
                       matcher->data, matcher->context);
}

static int run_without_callouts(struct matcher *matcher, struct span text) {
    /* PCRE2 applies the match limit anew at each start position, so they must share the steps. */
    uint64_t steps = MAX_COST_WITHOUT_CALLOUTS / max_step_cost(matcher->pattern, text.length) /
                     matcher->pattern->combinations;
    uint64_t limit = min_u64(steps / (text.length + 1), ordinary_steps(text.length));
    if (limit == 0)
        return PCRE2_ERROR_MATCHLIMIT;
    pcre2_set_match_limit(matcher->context, (uint32_t)limit);
    pcre2_set_callout(matcher->context, NULL, NULL);
    return run(matcher, matcher->pattern->plain, text, 0);
}

static int before_step(pcre2_callout_block *step, void *argument) {
    struct match_progress *progress = argument;
    if (step->start_match != progress->attempt_start) {
        progress->attempt_start = step->start_match;
        progress->attempt_steps = 0;
    }
    if (++progress->attempt_steps > ordinary_steps(step->subject_length) &&
        ++progress->excess_steps > MAX_EXCESS_STEPS)
        return STATUS_RUNAWAY;
    if (++progress->steps_since_check < progress->steps_per_check)
        return 0;
    progress->steps_since_check = 0;
    return interrupt_check(progress->interrupt, progress->error) ? 0 : STATUS_INTERRUPTED;
}

static bool is_answer(int status) {
    return status >= 0 || status == PCRE2_ERROR_NOMATCH;
}

static int run_with_callouts(struct matcher *matcher, struct span text, uint32_t options,
                             struct error *error) {
    struct match_progress progress = {
        .interrupt = matcher->interrupt,
        .error = error,
        .steps_per_check = MAX_COST_WITH_CALLOUTS / max_step_cost(matcher->pattern, text.length),
        .excess_steps = matcher->is_lenient ? MAX_EXCESS_STEPS - MAX_LENIENT_EXCESS_STEPS
                                            : matcher->excess_steps,
    };
    pcre2_set_match_limit(matcher->context, UINT32_MAX);
    pcre2_set_callout(matcher->context, before_step, &progress);
    int status = run(matcher, matcher->pattern->with_callouts, text, options);
    if (is_answer(status)) /* otherwise the interpreter may have to take the same steps again */
        matcher->excess_steps = progress.excess_steps;
    return status;
}

static int search(struct matcher *matcher, struct span text, struct error *error) {
    if (!interrupt_check(matcher->interrupt, error))
        return STATUS_INTERRUPTED;
    text = as_utf8(text.length > 0 ? text : span_of(""), &matcher->repaired);
    if (matcher->repaired.failed)
        return PCRE2_ERROR_NOMEMORY;
    int status = run_without_callouts(matcher, text);
    if (!is_answer(status) && matcher->pattern->has_jit_with_callouts)
        status = run_with_callouts(matcher, text, 0, error);
    if (!is_answer(status) && status != STATUS_INTERRUPTED)
        status = run_with_callouts(matcher, text, PCRE2_NO_JIT, error);
    return status;
}

static void explain_failure(const char *setting, int status, struct error *error) {
    const char *other_remedy = text_equals(setting, "match") ? ", or give a field" : "";
    if (status == PCRE2_ERROR_NOMEMORY) {
        error_no_memory(error);
    } else if (status == STATUS_RUNAWAY) {
        error_set(error, ERROR_TOO_LARGE,
                  "%s backtracks too much; avoid nested or adjacent repeats such as (a+)+ and "
                  ".*.*, anchor it with ^%s",
                  setting, other_remedy);
    } else if (status != STATUS_INTERRUPTED) {
        PCRE2_UCHAR cause[ERROR_TEXT_SIZE];
        pcre2_get_error_message(status, cause, sizeof cause);
        error_set(error, ERROR_TOO_LARGE,
                  "%s gave up on an item (%s); repeat a class such as [ab]* rather than a "
                  "group such as (a|b)*%s",
                  setting, (const char *)cause, other_remedy);
    }
}

enum match matcher_test(struct matcher *matcher, struct span text, struct error *error) {
    int status = search(matcher, text, error);
    matcher->text = text;
    matcher->status = status;
    if (is_answer(status))
        return status >= 0 ? MATCH_YES : MATCH_NO;
    if (matcher->is_lenient && status != STATUS_INTERRUPTED && status != PCRE2_ERROR_NOMEMORY)
        return MATCH_NO;
    explain_failure(matcher->pattern->setting, status, error);
    return MATCH_FAILED;
}

/* From an offset in what as_utf8() gave to the same place in the text that it was given. */
static size_t original_offset(const struct matcher *matcher, size_t offset) {
    if (matcher->repaired.length == 0)
        return offset;
    const char *at = matcher->text.data;
    const char *end = at + matcher->text.length;
    for (size_t passed = 0; passed < offset;) {
        struct utf8_sequence sequence =
            (signed char)*at >= 0 ? (struct utf8_sequence){1, true} : utf8_read(at, end);
        passed += sequence.valid ? sequence.length : strlen("\xEF\xBF\xBD");
        at += sequence.length;
    }
    return (size_t)(at - matcher->text.data);
}

struct span matcher_group(const struct matcher *matcher, uint32_t index) {
    PCRE2_SPTR entry = name_entry(matcher->pattern, index);
    int group = entry[0] << 8 | entry[1];
    const size_t *bounds = pcre2_get_ovector_pointer(matcher->data) + 2 * (size_t)group;
    if (group >= matcher->status || bounds[0] == PCRE2_UNSET || bounds[1] < bounds[0])
        return (struct span){0};
    size_t start = original_offset(matcher, bounds[0]);
    return (struct span){matcher->text.data + start, original_offset(matcher, bounds[1]) - start};
}
