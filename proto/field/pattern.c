/*
 * PCRE2's own match limit starts afresh at each position of each item, and does not see the bytes
 * that one step scans. So the pattern is compiled with a callout before every step, which counts
 * work instead, in units of about one byte scanned.
 *
 * A query has two budgets. Each item has an allowance in proportion to its length, which ordinary
 * patterns stay within; work beyond it comes out of a small budget, so runaway backtracking ends
 * soon. All work comes out of a large one.
 */
#include "proto/field/pattern.h"

#include "proto/field/toll.h"
#include "proto/json/plain.h"
#include "proto/json/utf8.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <stdatomic.h>

enum {
    STEP_WORK = 12,
    ALLOWANCE_PER_BYTE = 400,
    ALLOWANCE_EXTRA_BYTES = 16,
    MAX_ALLOWANCE = 50000000,
    UNSHARED_WORK = 1 << 16, /* a matcher tells the others once it has done this much */
    FRAME_BYTES_PER_WORK = 32,
    HEAP_LIMIT_MIB = 64,
    ERROR_TEXT_SIZE = 160,
    EXCERPT_BYTES = 24,
};

struct pattern {
    riffle_allocator allocator;
    pcre2_general_context *memory;
    pcre2_code *code;
    uint64_t step_work;
    atomic_uint_least64_t total_work;
    atomic_uint_least64_t excess_work;
    struct pattern_budget budget;
    size_t length;
    struct toll tolls[]; /* for each offset in the source, and its end */
};

struct matcher {
    struct pattern *pattern;
    pcre2_match_context *context;
    pcre2_match_data *data;
    struct buffer repaired;
    uint64_t work; /* this and `excess` are not yet in the pattern's counts */
    uint64_t excess;
    uint64_t allowance; /* what is left of this item's */
    size_t position;    /* at the step before */
    uint64_t per_byte;  /* of that step */
};

/* PCRE2 frees without a size, so each block is headed by its own. */
union block_head {
    size_t size;
    max_align_t alignment;
};

static void *take_block(size_t size, void *allocator) {
    union block_head *head = allocator_alloc(allocator, sizeof *head + size);
    if (!head)
        return NULL;
    head->size = sizeof *head + size;
    return head + 1;
}

static void give_block(void *block, void *allocator) {
    union block_head *head = block;
    if (head)
        allocator_free(allocator, head - 1, head[-1].size);
}

static size_t pattern_bytes(size_t length) {
    return sizeof(struct pattern) + (length + 1) * sizeof(struct toll);
}

void pattern_free(struct pattern *pattern) {
    if (!pattern)
        return;
    pcre2_code_free(pattern->code);
    pcre2_general_context_free(pattern->memory);
    riffle_allocator allocator = pattern->allocator;
    allocator_free(&allocator, pattern, pattern_bytes(pattern->length));
}

static bool is_continuation(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

/* Says what PCRE2 found wrong, and quotes the whole characters that lead up to it. */
static bool explain(struct span source, int status, size_t offset, struct error *error) {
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
                     "match is not a valid regular expression at offset %zu, after \"%.*s\": %s",
                     offset, (int)(end - start), source.data + start, (const char *)cause);
}

static bool compile(struct pattern *pattern, struct span source, struct error *error) {
    pattern->memory = pcre2_general_context_create(take_block, give_block, &pattern->allocator);
    pcre2_compile_context *context =
        pattern->memory ? pcre2_compile_context_create(pattern->memory) : NULL;
    if (!context)
        return error_no_memory(error);
    int status;
    size_t offset;
    uint32_t options = PCRE2_UTF | PCRE2_AUTO_CALLOUT | PCRE2_NEVER_BACKSLASH_C;
    pattern->code =
        pcre2_compile((PCRE2_SPTR)source.data, source.length, options, &status, &offset, context);
    pcre2_compile_context_free(context);
    return pattern->code || explain(source, status, offset, error);
}

struct pricing {
    struct pattern *pattern;
    struct span source;
};

static int price_step(pcre2_callout_enumerate_block *step, void *argument) {
    const struct pricing *pricing = argument;
    size_t offset = step->pattern_position;
    struct toll *toll = &pricing->pattern->tolls[offset];
    if (toll->per_byte == 0) /* a repeated group comes by once for each copy */
        *toll = toll_of(pricing->source, offset, step->next_item_length);
    return 0;
}

/* Any step may copy a frame of captures, or walk back for a lookbehind. */
static void price(struct pattern *pattern, struct span source) {
    size_t frame_bytes = 0;
    uint32_t lookbehind = 0;
    pcre2_pattern_info(pattern->code, PCRE2_INFO_FRAMESIZE, &frame_bytes);
    pcre2_pattern_info(pattern->code, PCRE2_INFO_MAXLOOKBEHIND, &lookbehind);
    pattern->step_work = STEP_WORK + frame_bytes / FRAME_BYTES_PER_WORK + lookbehind;
    pcre2_callout_enumerate(pattern->code, price_step, &(struct pricing){pattern, source});
}

struct pattern *pattern_compile(struct span source, const riffle_allocator *allocator,
                                struct error *error) {
    if (source.length > PATTERN_MAX_LENGTH) {
        error_set(error, ERROR_TOO_LARGE, "match may be at most %d bytes long", PATTERN_MAX_LENGTH);
        return NULL;
    }
    struct pattern *pattern = allocator_alloc(allocator, pattern_bytes(source.length));
    if (!pattern) {
        error_no_memory(error);
        return NULL;
    }
    memset(pattern, 0, pattern_bytes(source.length));
    pattern->allocator = *allocator;
    pattern->budget = (struct pattern_budget){PATTERN_TOTAL_WORK, PATTERN_EXCESS_WORK};
    pattern->length = source.length;
    if (source.length == 0)
        source.data = "";
    if (!compile(pattern, source, error)) {
        pattern_free(pattern);
        return NULL;
    }
    price(pattern, source);
    return pattern;
}

void pattern_set_budget(struct pattern *pattern, struct pattern_budget budget) {
    pattern->budget = budget;
}

static bool has_budget(const struct pattern *pattern) {
    return pattern->total_work <= pattern->budget.total &&
           pattern->excess_work <= pattern->budget.excess;
}

static void share_work(struct matcher *matcher) {
    matcher->pattern->total_work += matcher->work;
    matcher->pattern->excess_work += matcher->excess;
    matcher->work = 0;
    matcher->excess = 0;
}

static bool spend(struct matcher *matcher, uint64_t work) {
    uint64_t allowed = min_u64(work, matcher->allowance);
    matcher->allowance -= allowed;
    matcher->excess += work - allowed;
    matcher->work += work;
    if (matcher->work < UNSHARED_WORK)
        return true;
    share_work(matcher);
    return has_budget(matcher->pattern);
}

static uint64_t longest_capture(const pcre2_callout_block *step) {
    uint64_t longest = 0;
    for (size_t i = 1; i < step->capture_top; i++)
        longest = max_u64(longest, step->offset_vector[2 * i + 1] - step->offset_vector[2 * i]);
    return longest;
}

/* Charges for what the step before has scanned, and for what this one may read in vain. */
static int count_step(pcre2_callout_block *step, void *argument) {
    struct matcher *matcher = argument;
    struct toll toll = matcher->pattern->tolls[step->pattern_position];
    size_t position = step->current_position;
    uint64_t scanned = position - min_u64(position, matcher->position);
    uint64_t reach = toll.reach * (toll.rereads ? longest_capture(step) : 1);
    uint64_t work = matcher->pattern->step_work + scanned * matcher->per_byte +
                    min_u64(reach, step->subject_length) * toll.per_byte;
    matcher->position = position;
    matcher->per_byte = toll.per_byte;
    return spend(matcher, work) ? 0 : PCRE2_ERROR_CALLOUT;
}

void matcher_free(struct matcher *matcher) {
    if (!matcher)
        return;
    share_work(matcher);
    pcre2_match_data_free(matcher->data);
    pcre2_match_context_free(matcher->context);
    buffer_free(&matcher->repaired);
    allocator_free(&matcher->pattern->allocator, matcher, sizeof *matcher);
}

struct matcher *matcher_create(struct pattern *pattern) {
    struct matcher *matcher = allocator_alloc(&pattern->allocator, sizeof *matcher);
    if (!matcher)
        return NULL;
    *matcher = (struct matcher){.pattern = pattern, .repaired.allocator = &pattern->allocator};
    matcher->context = pcre2_match_context_create(pattern->memory);
    matcher->data = pcre2_match_data_create(1, pattern->memory);
    if (!matcher->context || !matcher->data) {
        matcher_free(matcher);
        return NULL;
    }
    pcre2_set_callout(matcher->context, count_step, matcher);
    pcre2_set_match_limit(matcher->context, UINT32_MAX);
    pcre2_set_heap_limit(matcher->context, HEAP_LIMIT_MIB * 1024);
    return matcher;
}

/* PCRE2 can take invalid UTF-8 itself, but then no match, not even of ".*", crosses a bad byte. */
static struct span as_utf8(struct span text, struct buffer *repaired) {
    const char *end = text.data + text.length;
    const char *copied = text.data;
    repaired->length = 0;
    for (const char *at = text.data; (at = json_skip_plain(at, end)) < end;) {
        struct utf8_sequence sequence =
            (signed char)*at < 0 ? utf8_read(at, end) : (struct utf8_sequence){1, true};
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

static int run(struct matcher *matcher, struct span text) {
    text = as_utf8(text.length > 0 ? text : span_of(""), &matcher->repaired);
    if (matcher->repaired.failed)
        return PCRE2_ERROR_NOMEMORY;
    matcher->allowance =
        min_u64((text.length + ALLOWANCE_EXTRA_BYTES) * ALLOWANCE_PER_BYTE, MAX_ALLOWANCE);
    matcher->position = 0;
    matcher->per_byte = 0;
    if (!has_budget(matcher->pattern) || !spend(matcher, text.length))
        return PCRE2_ERROR_CALLOUT;
    return pcre2_match(matcher->pattern->code, (PCRE2_SPTR)text.data, text.length, 0,
                       PCRE2_NO_UTF_CHECK, matcher->data, matcher->context);
}

static void explain_failure(const struct pattern *pattern, int status, struct error *error) {
    if (status == PCRE2_ERROR_NOMEMORY) {
        error_no_memory(error);
    } else if (status != PCRE2_ERROR_CALLOUT) {
        PCRE2_UCHAR cause[ERROR_TEXT_SIZE];
        pcre2_get_error_message(status, cause, sizeof cause);
        error_set(error, ERROR_TOO_LARGE,
                  "match gave up on an item (%s); repeat a class such as [ab]* rather than a "
                  "group such as (a|b)*, or give a field",
                  (const char *)cause);
    } else if (pattern->excess_work > pattern->budget.excess) {
        error_set(error, ERROR_TOO_LARGE,
                  "match backtracks too much; avoid nested or adjacent repeats such as (a+)+ and "
                  ".*.*, anchor it with ^, or give a field");
    } else {
        error_set(error, ERROR_TOO_LARGE,
                  "match needs more work than one query may do; start it with ^ or with plain "
                  "text, give a field, or ask a sampler of a smaller size");
    }
}

enum match matcher_test(struct matcher *matcher, struct span text, struct error *error) {
    int result = run(matcher, text);
    if (result >= 0)
        return MATCH_YES;
    if (result == PCRE2_ERROR_NOMATCH)
        return MATCH_NO;
    explain_failure(matcher->pattern, result, error);
    return MATCH_FAILED;
}
