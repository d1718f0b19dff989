#include "tests/proto/support/pour.h"

#include "proto/intake/misread.h"
#include "proto/intake/packed.h"
#include "tests/support/counting_allocator.h"

enum {
    LISTED_AT_ONCE = 7
};

static struct span bytes_of(riffle_item item) {
    return (struct span){item.data, item.length};
}

static void check_listing(const struct run *run) {
    for (uint64_t first = 0; run->items && first < run->count; first += LISTED_AT_ONCE) {
        riffle_item items[LISTED_AT_ONCE];
        uint64_t count = min_u64(LISTED_AT_ONCE, run->count - first);
        run->items(run, first, count, items);
        for (uint64_t i = 0; i < count; i++) {
            riffle_item item = run->item(run, first + i);
            REQUIRE(span_equals(bytes_of(items[i]), bytes_of(item)) && items[i].tag == item.tag);
        }
    }
}

uint8_t item_list_describe(const struct item_list *list, struct buffer *out) {
    riffle_item item = {0};
    uint64_t count = 0;
    REQUIRE(list->unsealed_bytes == 0);
    for (const struct run *run = list->first; run; run = run->next) {
        REQUIRE(run->count > 0 && (run->next || run == list->last));
        check_listing(run);
        for (uint64_t i = 0; i < run->count; i++, count++) {
            item = run->item(run, i);
            buffer_add_span(out, bytes_of(item));
            buffer_add_text(out, "|");
        }
    }
    REQUIRE(count == list->count);
    return item.tag;
}

static void note_times(const struct item_list *list, struct poured *poured) {
    uint64_t number = poured->count;
    for (const struct run *run = list->first; run; run = run->next)
        for (uint64_t i = 0; i < run->count && number < COUNT_OF(poured->times_ms); i++)
            poured->times_ms[number++] = run_wrapper_time_ms(run, i);
}

static bool keep_header(void *context, struct span columns) {
    struct poured *poured = context;
    REQUIRE(poured->count == 0 && poured->header[0] == '\0');
    memcpy(poured->header, columns.data, min_u64(columns.length, sizeof poured->header - 1));
    return true;
}

static void take(struct intake *intake, const struct pouring *pouring, struct poured *poured) {
    struct item_list list = {0};
    if (intake_take(intake, &list) && item_list_seal(&list, pouring->workers, &poured->error) &&
        list.count > 0) {
        poured->tag = item_list_describe(&list, &poured->items);
        note_times(&list, poured);
        poured->misread = misread_warning(&list, pouring->config.format, pouring->multiline);
        poured->count += list.count;
        poured->bytes += list.bytes;
        poured->largest_list_bytes = max_u64(poured->largest_list_bytes, list.bytes);
    }
    item_list_free(&list);
}

static void flush(struct intake *intake, const struct pouring *pouring, struct poured *poured) {
    bool held = intake_holds_items(intake);
    uint64_t count = poured->count;
    intake_flush(intake);
    take(intake, pouring, poured);
    bool may_wait = pouring->multiline || pouring->config.format > PAYLOAD_JSON;
    REQUIRE((may_wait || !intake_holds_items(intake)) && (held || poured->count == count));
}

static void write_all(struct intake *intake, const struct pouring *pouring, struct span payload,
                      struct poured *poured) {
    struct reads reads = {.rest = payload, .cuts = pouring->cuts};
    for (;;) {
        size_t room = 0;
        char *space = pouring->cuts.direct ? intake_space(intake, &room) : NULL;
        struct span read = reads_next(&reads, space, room);
        if (read.length == 0)
            return;
        while (read.length > 0) {
            read = span_after(read, intake_write(intake, read));
            take(intake, pouring, poured);
        }
        if (pouring->cuts.flush)
            flush(intake, pouring, poured);
    }
}

static struct intake_config with_defaults(struct intake_config config) {
    config.max_item = config.max_item ? config.max_item : UINT64_C(1) << 20;
    config.max_batch = config.max_batch ? config.max_batch : UINT64_C(1) << 30;
    config.max_depth = config.max_depth ? config.max_depth : JSON_DEFAULT_MAX_DEPTH;
    return config;
}

struct poured pour(struct pouring pouring, struct span payload) {
    struct counting_allocator counter;
    counting_allocator_init(&counter);
    counter.fail_at = pouring.fail_at;
    struct intake_config config = with_defaults(pouring.config);
    config.allocator = &counter.allocator;

    struct poured poured = {.items = {.allocator = &HEAP}};
    struct intake *intake = intake_open(&config, &poured.error);
    struct splitting splitting = {pouring.multiline, pouring.columns, keep_header, &poured};
    if (intake && intake_begin(intake, &splitting)) {
        write_all(intake, &pouring, payload, &poured);
        if (!pouring.reset && intake_end(intake))
            poured.warning = intake_warning(intake);
        take(intake, &pouring, &poured);
        intake_stop(intake);
        take(intake, &pouring, &poured);
        REQUIRE(pouring.fail_at > 0 || !intake_holds_items(intake));
        poured.too_long = intake_too_long(intake);
    }
    intake_close(intake);
    REQUIRE(counter.bytes == 0);
    REQUIRE(config.streaming || poured.error.code == ERROR_NONE || poured.count == 0);
    poured.allocations = counter.requests;
    poured.peak_bytes = counter.peak_bytes;
    return poured;
}

static bool met_damaged_zstd(const struct poured *poured) {
    return strstr(poured->error.message, "zstd data is damaged") != NULL;
}

/* libzstd gives out a block that is not compressed as it comes, before it can find it damaged. */
bool poured_alike(const struct poured *a, const struct poured *b) {
    if (met_damaged_zstd(a) || met_damaged_zstd(b))
        return a->error.code != ERROR_NONE && b->error.code != ERROR_NONE;
    return span_equals(buffer_span(&a->items), buffer_span(&b->items)) && a->count == b->count &&
           a->too_long == b->too_long && a->tag == b->tag && a->warning == b->warning &&
           a->error.code == b->error.code && strcmp(a->header, b->header) == 0 &&
           memcmp(a->times_ms, b->times_ms, sizeof a->times_ms) == 0;
}
