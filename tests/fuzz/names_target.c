/*
 * The input is an item. Each name that is listed must extract its value, and the four @ names must
 * be well formed, and the same whether they are read together or apart.
 */
#include "proto/field/level.h"
#include "proto/field/mask.h"
#include "proto/field/selector.h"
#include "proto/json/utf8.h"
#include "tests/fuzz/target.h"

const unsigned FUZZ_QUICK_RUNS = 60000;

static const char *const SEEDS[] = {
    "{\"ts\":1739088900.5,\"level\":30,\"msg\":\"a 7\",\"http\":{\"status\":200},\"b\":[1,{}]}",
    "{\"log\":\"{\\\"lvl\\\":\\\"warn\\\",\\\"a\\\":[\\\"\\\\u001b[1m\\\"]}\\n\"}\n at x",
    "{\"req\":{\"method\":\"GET\",\"url\":\"/v1/7?x\"},\"PRIORITY\":\"3\"}",
    "{\"\\u0061\":{\"b\":1},\"a.b\":2}",
    "time=2025-02-09T08:15:00Z level=info msg=\"a \\\"b\\\" Mon\" u='x y' (status=404, n=1)",
    "w:80 ::1 - a b [09/Feb/2025:08:15:00 +0100] \"GET /a/1?b HTTP/1.1\" 200 - \"-\" \"c\\\"\" t=1",
    "1.2.3.4:5 [09/Feb/2025:08:15:00.123] f b/s 0/0/1/2/+3 503 +9 - - ---- 0/0 \"PUT /k HTTP/1.1\"",
    "<165>1 2025-02-09T08:15:00Z h a 1 - [x@1 k=\"\\]\"][y] \xEF\xBB\xBF{\"status\":500}",
    "<38>Feb  9 08:15:00 gw sshd[41]: \033[31m[core:error]\033[0m caf\xC3\xA9 <7> user=ann",
    "2025-02-09T08:15:00+01:00 stderr F E0209 08:15:00.1 7 a.go:1] x",
    "02-09 08:15:00.123 12 34 W/Tag( 1): prod.ERROR: x",
    "1739088900,ERR,\"a \"\"b\"\"\",;\"c\"\t\"d",
};

void fuzz_add_seeds(void) {
    fuzz_seed_all(SEEDS, COUNT_OF(SEEDS));
}

struct subject {
    riffle_item item;
    struct selector_scratch scratch;
};

static struct selector parsed(struct span field) {
    struct selector selector;
    REQUIRE(selector_parse(&selector, field, "field", &(struct error){0}));
    return selector;
}

static bool require_extracted(void *context, struct span name, struct span value) {
    struct subject *subject = context;
    struct selector selector = parsed(name);
    struct span text;
    bool found = selector_extract(&selector, subject->item, &subject->scratch, &text);
    REQUIRE(found == (value.data != NULL) && (!found || span_equals(text, value)));
    return true;
}

static void check_usual_names(struct subject *subject, struct selector_scratch *scratch) {
    static const char *const NAMES[] = {"@pattern", "@level", "@status", "@time"};
    struct selector selectors[COUNT_OF(NAMES)];
    const struct selector *pointers[COUNT_OF(NAMES)];
    struct span texts[COUNT_OF(NAMES)];
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        selectors[i] = parsed(span_of(NAMES[i]));
        pointers[i] = &selectors[i];
    }
    selector_extract_many(pointers, COUNT_OF(NAMES), subject->item, scratch, texts);
    for (size_t i = 0; i < COUNT_OF(NAMES); i++)
        require_extracted(subject, span_of(NAMES[i]), texts[i]);
    REQUIRE(texts[0].data && texts[0].length <= MASK_MAX_BYTES && utf8_is_valid(texts[0]));
    REQUIRE(!memchr(texts[0].data, '\n', texts[0].length));
    REQUIRE(!texts[1].data || span_equals(texts[1], level_text(level_of_word(texts[1]))));
    REQUIRE(!texts[2].data || texts[2].length == 3);
}

static void check_item(struct span input, uint8_t tag, const struct pattern *parse) {
    struct field_context context = {
        .parse = {NULL, parse}, .columns = BYTES("ts,level,\"m\"\"\",ts,msg"), .is_lenient = true};
    struct subject subject = {{input.data, (uint32_t)input.length, tag},
                              selector_scratch_open(&HEAP, &context)};
    struct selector_scratch scratch = selector_scratch_open(&HEAP, &context);
    selector_visit_fields(subject.item, &scratch, require_extracted, &subject);
    check_usual_names(&subject, &scratch);
    REQUIRE(selector_scratch_close(&scratch, &(struct error){0}));
    REQUIRE(selector_scratch_close(&subject.scratch, &(struct error){0}));
}

void fuzz_check(struct span input) {
    static const uint8_t OTHER_TAGS[] = {ITEM_JSONL, ITEM_CSV, ITEM_CSV_SEMICOLON, ITEM_TSV};
    static struct pattern *parse;
    if (!parse)
        parse = parse_compile(BYTES("(?<a>.)<(?<status>\\d+)?(?<msg>[^=]{0,9})"), &HEAP, NULL);
    uint64_t hash = fuzz_hash(input);
    check_item(input, ITEM_LINE, NULL);
    check_item(input, OTHER_TAGS[hash % COUNT_OF(OTHER_TAGS)], hash >> 8 & 1 ? parse : NULL);
}
