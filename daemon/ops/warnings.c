#include "daemon/ops/warnings.h"

#include "proto/intake/misread.h"
#include "proto/value/timestamp.h"

enum {
    INSPECTED_CHANGES = 16, /* a sampler's first ones */
    INSPECTED_BYTES = 1024 * 1024,
    INSPECTION_INTERVAL_MS = 10 * 1000,
    INSPECTED_STAMPS = 16,
    OLD_STAMP_MS = 10 * 60 * 1000,
    NAMES_BYTES = 160,
};

enum warning {
    WARNING_BYTES,
    WARNING_ITEMS,
    WARNING_TIMES,
    WARNING_KEYS,
    WARNING_COUNT,
};

const char *stamps_warning(struct stamp_counts stamps, uint64_t count) {
    if (stamps.ahead > 1 && stamps.ahead >= (count - stamps.unstamped) / 2)
        return "many stamps are in the future, and were not used; if they have no offset, push "
               "them to a new name with their `timezone`";
    if (stamps.late > 0)
        return "some items came over a minute after newer ones, and are dated as those; push files "
               "to a new name, oldest first, and give files of the same hours, or a sender whose "
               "clock is behind, a sampler each";
    if (stamps.unstamped == count && count > 0)
        return "no item has a stamp that `time` can read, so they are dated by the items before "
               "them, or by their arrival; push them to a new name, with `time` for their field, "
               "or `parse` to pick it out";
    return NULL;
}

/* Inspecting */

static bool has_old_stamps(const struct call *call, const struct run *run,
                           struct selector_scratch *scratch) {
    struct selector time;
    struct error ignored = {0};
    struct zone *zone = zone_open(NULL, &ignored);
    struct timestamp_reader reader = {.zone = zone, .now_ms = clock_wall_ms(&call->service->clock)};
    uint64_t stamp_ms = UINT64_MAX;
    bool found = !zone || !selector_parse(&time, span_of("@time"), "time", &ignored);
    for (uint64_t i = 0; !found && i < min_u64(run->count, INSPECTED_STAMPS); i++) {
        struct span text;
        found = selector_extract(&time, run->item(run, i), scratch, &text) &&
                timestamp_read(&reader, text, &stamp_ms);
    }
    zone_close(zone);
    return stamp_ms < reader.now_ms - OLD_STAMP_MS;
}

static bool add_name(void *buffer, struct span name, struct span value) {
    (void)value;
    struct buffer *names = buffer;
    if (names->length + name.length > NAMES_BYTES)
        return false;
    buffer_add_format(names, "%s%.*s", names->length > 0 ? ", " : "", SPAN_ARGS(name));
    return true;
}

static void inspect_fields(struct call *call, const struct run *run) {
    struct request *request = &call->request;
    const struct spec *spec = &call->sampler->state.spec;
    struct field_context context = {.columns = buffer_span(&request->columns)};
    struct selector_scratch scratch = selector_scratch_open(request->allocator, &context);
    if (!spec->time && spec_takes_any_w(spec) && !request_has(request, FIELD_TIME))
        call->totals.has_old_stamps |= has_old_stamps(call, run, &scratch);
    if (spec->by && !request->first_names.data) {
        request->holds_text = true;
        request->first_names.allocator = request->allocator;
        selector_visit_fields(run->item(run, 0), &scratch, add_name, &request->first_names);
    }
    selector_scratch_close(&scratch, &(struct error){0});
}

static bool is_due(struct call *call, const struct item_list *items) {
    const struct sampler *sampler = call->sampler;
    bool is_first =
        call->request.op == OP_STREAM ? !call->totals.inspected : !call->caller->inspected;
    return is_first || sampler->changes < INSPECTED_CHANGES ||
           uv_now(call->service->loop) >= sampler->inspect_at_ms ||
           (call->request.op == OP_PUSH && items->bytes >= INSPECTED_BYTES);
}

void warnings_inspect(struct call *call, const struct item_list *items) {
    const struct request *request = &call->request;
    if (!items->first || !items->first->item || request->format == PAYLOAD_RECORDS ||
        !is_due(call, items))
        return;
    call->caller->inspected = call->totals.inspected = true;
    call->sampler->inspect_at_ms = uv_now(call->service->loop) + INSPECTION_INTERVAL_MS;
    if (!call->totals.misread && request->has_payload)
        call->totals.misread =
            misread_warning(items, request->format, request->multiline.data != NULL);
    inspect_fields(call, items->first);
}

/* Telling */

static const char *times_warning(const struct call *call) {
    const struct request *request = &call->request;
    if (call->sampler->state.spec.time)
        return stamps_warning(call->totals.stamps, call->totals.count);
    if (request_has(request, FIELD_PRESET) && request->preset == PRESET_LOGS &&
        !request_has(request, FIELD_TIME))
        return "this sampler was made without that preset, so its items are dated by their "
               "arrival; "
               "to go by their stamps, use a new name";
    if (call->totals.has_old_stamps)
        return "these items have stamps from some time ago, but `last` will go by their arrival; "
               "to go by the stamps, push them to a new name with `time=auto` or `preset=logs`";
    return NULL;
}

static void write_keys_warning(const struct call *call, struct buffer *out) {
    const char *by = call->sampler->state.spec.by;
    if (call->totals.keyless == 0 || call->totals.keyless < call->totals.count)
        return;
    buffer_add_format(out, "no item has the field \"%s\" of \"by\", so none got a key", by);
    struct span names = buffer_span(&call->request.first_names);
    if (names.length > 0)
        buffer_add_format(out, "; the first has %.*s", SPAN_ARGS(names));
}

/* Writes nothing unless it applies. */
static void write_warning(const struct call *call, enum warning warning, struct buffer *out) {
    const char *text = NULL;
    if (warning == WARNING_BYTES)
        text = call->request.warning;
    else if (warning == WARNING_ITEMS)
        text = call->totals.misread;
    else if (warning == WARNING_TIMES && call->sampler)
        text = times_warning(call);
    else if (warning == WARNING_KEYS && call->sampler)
        write_keys_warning(call, out);
    if (text)
        buffer_add_text(out, text);
    if (text && warning == WARNING_ITEMS)
        buffer_add_text(out, ". These items are in, so push them again only to a new name");
}

void warnings_log(struct call *call) {
    for (enum warning warning = 0; warning < WARNING_COUNT; warning++) {
        struct buffer text = {.allocator = call->request.allocator};
        if (!(call->totals.logged >> warning & 1))
            write_warning(call, warning, &text);
        if (text.length == 0)
            continue;
        call->totals.logged |= 1U << warning;
        log_limited(LOG_LEVEL_WARNING, "a stream into %s: %.*s", call->request.name,
                    SPAN_ARGS(buffer_span(&text)));
        buffer_free(&text);
    }
}

void warnings_join(struct call *call) {
    struct request *request = &call->request;
    struct buffer *all = &request->warnings;
    all->allocator = request->allocator;
    for (enum warning warning = 0; warning < WARNING_COUNT; warning++) {
        size_t start = all->length;
        buffer_add_text(all, start > 0 ? ". Also, " : "");
        size_t text_start = all->length;
        write_warning(call, warning, all);
        if (all->length == text_start)
            all->length = start;
    }
    if (!all->data)
        return;
    request->holds_text = true;
    buffer_add(all, "", 1);
    if (!all->failed)
        request->warning = all->data;
}
