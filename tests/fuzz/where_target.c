/* The input is a `where`, then a newline, and then an item. */
#include "proto/filter/filter.h"
#include "proto/json/utf8.h"
#include "tests/fuzz/target.h"
#include "tests/support/counting_allocator.h"

const unsigned FUZZ_QUICK_RUNS = 40000;

static const char *const SEEDS[] = {
    "status>=500 and path:/api/* and not host=web-07\nstatus=503 path=/api/cart host=web-01",
    "(level=error or took>1.5s) \"connection reset\"\nlevel=info took=1600ms Connection RESET",
    "msg~\"timed? out\" user.id:*\n{\"msg\":\"time out\",\"user\":{\"id\":7}}",
    "/a~1b/0 == 9007199254740993 || !-1<>'it\\'s'\n{\"a/b\":[9007199254740992.0]}",
    "@level in (warn, ERROR) && @status not in (4xx,500)\nlevel=warning status=502",
    "http://h/x?a=1&b=2 12:30:01 10.0.0.1:443 time*out\n12:30:01 10.0.0.1:443 http://h/x?a=1&b=2",
    "\"\u00dc \\\"b\\\" \U0001F600\"\n{\"m\":\"\\u00fc \\\"B\\\" \\ud83d\\ude00\"}",
    "path!~^/(a|[)b])\\)$ \"a b\":?\u00e9*x\n{\"path\":\"/a\",\"a b\":\"\u00e9\u00e9x\"}",
    "k:81e7 bytes<1MiB level>=warn 9:5* @pattern>=a\n\"k:81e7 bytes=12 level=30\"",
};

void fuzz_add_seeds(void) {
    fuzz_seed_all(SEEDS, COUNT_OF(SEEDS));
}

struct subject {
    riffle_item item;
    struct selector_scratch scratch;
};

static bool read_field(void *context, const struct selector *selector, struct span *value) {
    struct subject *subject = context;
    if (!selector_extract(selector, subject->item, &subject->scratch, value))
        *value = (struct span){0};
    return true;
}

/* Allows a number of checks, so that a run does not depend on the clock. */
struct patience {
    struct interrupt interrupt;
    unsigned *checks_left;
};

static bool stop_long_matches(const struct interrupt *interrupt, struct error *error) {
    const struct patience *patience = (const struct patience *)interrupt;
    if (*patience->checks_left == 0)
        return error_set(error, ERROR_UNAVAILABLE, "stopped");
    --*patience->checks_left;
    return true;
}

static enum match check_item(const struct filter *filter, struct subject *subject) {
    struct patience patience = {{stop_long_matches}, &(unsigned){32}};
    struct filter_tester *tester = filter_tester_create(filter, &patience.interrupt);
    struct error error = {0};
    enum match match = filter_test(tester, subject->item, &subject->scratch, &error);
    REQUIRE((match == MATCH_FAILED) == (error.code != ERROR_NONE));
    if (match != MATCH_FAILED)
        REQUIRE(filter_decide(tester, read_field, subject, &error) !=
                (match == MATCH_YES ? FILTER_NONE_PASS : FILTER_ALL_PASS));
    filter_tester_free(tester);

    struct buffer hint = {.allocator = &HEAP};
    REQUIRE(filter_explain(filter, subject->item, &subject->scratch, &hint) == (hint.length > 0));
    buffer_free(&hint);
    return match;
}

/* Also gives MATCH_FAILED if `where` is refused. */
static enum match check_where(struct span where, riffle_item item) {
    struct counting_allocator counter;
    counting_allocator_init(&counter);
    struct error error = {0};
    struct filter *filter =
        filter_compile(&(struct filter_source){.where = where}, &counter.allocator, &error);
    REQUIRE(filter ? error.code == ERROR_NONE
                   : error.code == ERROR_BAD_REQUEST || error.code == ERROR_TOO_LARGE);
    REQUIRE(filter || span_starts_with(span_of(error.message), "where"));
    REQUIRE(utf8_is_valid(span_of(error.message)));
    struct subject subject = {item, selector_scratch_open(&counter.allocator, NULL)};
    enum match match = filter ? check_item(filter, &subject) : MATCH_FAILED;
    REQUIRE(selector_scratch_close(&subject.scratch, &(struct error){0}));
    filter_free(filter);
    REQUIRE(counter.bytes == 0);
    return match;
}

void fuzz_check(struct span input) {
    const char *newline = input.length > 0 ? memchr(input.data, '\n', input.length) : NULL;
    struct span where = {input.data, newline ? (size_t)(newline - input.data) : input.length};
    struct span line = newline ? span_after(input, where.length + 1) : input;
    riffle_item item = {.data = line.data, .length = (uint32_t)line.length, .tag = ITEM_JSONL};
    enum match match = check_where(where, item);
    /* A backslash at the end of a regex would escape what is added. */
    if (match == MATCH_FAILED || (where.length > 0 && where.data[where.length - 1] == '\\'))
        return;

    struct buffer negated = {.allocator = &HEAP};
    buffer_add_text(&negated, "not ( ");
    buffer_add_span(&negated, where);
    buffer_add_text(&negated, "  )");
    REQUIRE(check_where(buffer_span(&negated), item) != match);
    buffer_free(&negated);
}
