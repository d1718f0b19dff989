/* Pushes and streams. A push is one batch, and a stream is many. */
#include "daemon/ops/handlers.h"
#include "daemon/ops/warnings.h"
#include "proto/request/fields.h"

#include <inttypes.h>

struct stream_batch {
    struct batch batch;
    struct call *call;
};

static bool can_be_durable(struct call *call) {
    return !call->request.durable || store_is_present(call->service->store, &call->request.error);
}

static bool agrees_with(const struct spec *spec, struct request *request) {
    const char *conflict = spec_conflict(spec, request);
    return !conflict ||
           error_set(&request->error, ERROR_EXISTS,
                     "\"%s\" exists with another %s, and a push cannot change that; leave it out, "
                     "or use a new name",
                     request->name, conflict);
}

static bool takes_pushes(const struct sampler *sampler, struct request *request) {
    if (sampler->partitions)
        return error_set(&request->error, ERROR_BAD_REQUEST,
                         "a Kafka topic feeds \"%s\", so send the items to that", sampler->name);
    return sampler_is_usable(sampler, &request->error) &&
           agrees_with(&sampler->state.spec, request);
}

/* Whether a push may create its sampler, and with which spec. */
static bool may_create(struct call *call, struct spec *spec) {
    const struct service *service = call->service;
    const struct settings *settings = &service->settings;
    struct request *request = &call->request;
    const struct declaration *declared = declarations_find(&settings->declarations, request->name);
    if (!declared && !settings->auto_create)
        return error_set(&request->error, ERROR_NOT_FOUND,
                         "there is no sampler \"%s\", and auto_create is off; create it first",
                         request->name);
    if (declared)
        *spec = declared->spec;
    return (declared ? agrees_with(spec, request)
                     : spec_from_request(request, settings->max_size, spec)) &&
           registry_has_room(&service->registry, &request->error);
}

/* Input that does not say where its items end, or what its columns are, goes by the sampler. */
static bool take_defaults(struct request *request, const struct spec *spec) {
    bool has_preset = request_has(request, FIELD_PRESET) && request->preset == PRESET_LOGS;
    const char *multiline =
        !spec->multiline && has_preset && !spec->time ? "auto" : spec->multiline;
    bool has_rows = request->format == PAYLOAD_CSV || request->format == PAYLOAD_TSV;
    return (!multiline || request->multiline.data ||
            field_copy_text(request, &request->multiline, span_of(multiline))) &&
           (!spec->columns || !has_rows || request->columns.data ||
            field_copy_text(request, &request->columns, span_of(spec->columns)));
}

bool op_admit_items(struct call *call) {
    struct request *request = &call->request;
    struct sampler *sampler = registry_find(&call->service->registry, span_of(request->name));
    if (request->op == OP_STREAM) {
        call->stream_error =
            allocator_alloc(&call->caller->input.allocator, sizeof *call->stream_error);
        if (!call->stream_error)
            return error_no_memory(&request->error);
        call->stream_error->code = ERROR_NONE;
    }
    if (!can_be_durable(call))
        return false;
    if (sampler)
        return takes_pushes(sampler, request) && take_defaults(request, &sampler->state.spec);
    struct spec spec = {0};
    return may_create(call, &spec) && take_defaults(request, &spec);
}

/* A sampler that is created here is removed again if the items are refused. */
static bool find_target(struct call *call) {
    struct service *service = call->service;
    struct request *request = &call->request;
    struct span name = span_of(request->name);
    struct sampler *sampler = registry_find(&service->registry, name);
    struct spec spec;
    if (!sampler && may_create(call, &spec))
        sampler = registry_create(&service->registry, name, &spec, &request->error);
    if (!sampler || !takes_pushes(sampler, request))
        return false;
    call->sampler = sampler_hold(sampler);
    return true;
}

static void submit(struct call *call, struct batch *batch) {
    warnings_inspect(call, &batch->items);
    if (call->request.format == PAYLOAD_CSV || call->request.format == PAYLOAD_TSV)
        batch->columns = call->request.columns.data;
    call->caller->batches++;
    call->totals.pending++;
    enum submission submission = sampler_submit(call->sampler, batch);
    if (submission == SUBMISSION_DONE)
        batch->done(batch);
    else
        call->caller->must_wait = submission == SUBMISSION_WAIT;
}

static void count_batch(struct call *call, struct batch *batch) {
    struct push_totals *totals = &call->totals;
    call->caller->batches--;
    call->caller->must_wait = false;
    totals->pending--;
    totals->count += batch->count;
    totals->skipped += batch->skipped;
    totals->keyless += batch->keyless;
    stamp_counts_add(&totals->stamps, batch->stamps);
    totals->seen = batch->after.stats.seen;
    totals->duplicate = batch->duplicate;
    if (batch->refused) {
        item_list_free(&batch->items);
        registry_abandon(&call->service->registry, call->sampler);
    } else {
        totals->created |= sampler_establish(call->sampler);
    }
}

static void write_totals(struct call *call) {
    const struct push_totals *totals = &call->totals;
    const struct request *request = &call->request;
    struct reply *reply = &call->reply;
    reply_begin(reply, request);
    reply_add_count(reply, "count", totals->count);
    if (call->sampler)
        reply_add_count(reply, "seen", totals->seen);
    if (request->op == OP_STREAM)
        reply_add_count(reply, "too_long", request->too_long);
    if (request->op == OP_STREAM && call->sampler && call->sampler->state.spec.weight)
        reply_add_count(reply, "skipped", totals->skipped);
    if (call->sampler && call->sampler->state.spec.time)
        reply_add_count(reply, "late", totals->stamps.late);
    if (totals->created)
        reply_add_flag(reply, "created", true);
    if (totals->duplicate)
        reply_add_flag(reply, "duplicate", true);
    if (request->warning)
        reply_add_text(reply, "warning", request->warning);
    reply_end(reply);
}

static void finish_durably(struct save_wait *wait) {
    struct call *call = CONTAINER_OF(wait, struct call, save);
    struct error *error = &call->request.error;
    if (error->code != ERROR_NONE) {
        struct error cause = *error;
        error->code = ERROR_NONE;
        error_set(error, cause.code,
                  "%s. The items are in the sampler, but not safe; with producer and seq a retry "
                  "does not add them twice",
                  cause.message);
    }
    write_totals(call);
    call_finish(call);
}

static void conclude(struct call *call) {
    warnings_join(call);
    if (call->request.durable && !request_refused(&call->request)) {
        call_settle(call);
        call->save = (struct save_wait){.error = &call->request.error, .done = finish_durably};
        store_save(call->service->store, call->sampler, &call->save);
        return;
    }
    if (call->request.op == OP_STREAM || !request_refused(&call->request))
        write_totals(call);
    call_finish(call);
}

static void finish_push(struct batch *batch) {
    struct call *call = CONTAINER_OF(batch, struct call, batch);
    count_batch(call, batch);
    call->request.too_long += batch->too_long;
    conclude(call);
}

void op_push(struct call *call) {
    struct request *request = &call->request;
    if (!can_be_durable(call) || !find_target(call)) {
        call_finish(call);
        return;
    }
    struct batch *batch = &call->batch;
    clear_quickly(batch, sizeof *batch);
    batch->items = request->items;
    request->items = (struct item_list){0};
    batch->producer = request_has(request, FIELD_PRODUCER) ? request->producer : NULL;
    batch->seq = request->seq;
    batch->error = &request->error;
    batch->done = finish_push;
    submit(call, batch);
}

/* A stream may never end, so what it leaves out is logged as it goes. */
static void report_skips(struct call *call, uint64_t count, const char *cause) {
    if (count > 0)
        log_limited(LOG_LEVEL_WARNING, "a stream into %s skipped %" PRIu64 " %s",
                    call->request.name, count, cause);
}

static void report_long_lines(struct call *call) {
    uint64_t count = call->request.too_long - call->totals.too_long;
    call->service->metrics.ingest.skipped_items += count;
    report_skips(call, count, "lines over max_item");
    call->totals.too_long = call->request.too_long;
}

static void conclude_stream(struct call *call) {
    const struct request *request = &call->request;
    report_long_lines(call);
    warnings_log(call);
    if (request_refused(request) && call->stream_error)
        log_limited(LOG_LEVEL_WARNING, "a stream into %s stopped after %" PRIu64 " items: %s",
                    request->name, call->totals.count, request->error.message);
    conclude(call);
}

static void finish_batch(struct batch *batch) {
    struct stream_batch *own = CONTAINER_OF(batch, struct stream_batch, batch);
    struct call *call = own->call;
    count_batch(call, batch);
    report_skips(call, batch->skipped, "items with no valid weight");
    warnings_log(call);
    if (batch->refused) {
        call->totals.stopped = true;
        error_set(&call->request.error, batch->error->code, "%s", batch->error->message);
    }
    allocator_free(&call->caller->input.allocator, own, sizeof *own);

    if (call->state == CALL_RUNNING && call->totals.pending == 0)
        conclude_stream(call);
    else
        call->caller->wake(call->caller);
}

static bool may_go_on(struct call *call) {
    if (call->totals.stopped || !call_is_allowed(call))
        return false;
    if (!call->sampler)
        return find_target(call);
    return !call->sampler->dropped ||
           error_set(&call->request.error, ERROR_NOT_FOUND, "the sampler \"%s\" was dropped",
                     call->request.name);
}

/* Returns whether it submitted one. */
static bool send_batch(struct call *call) {
    struct item_list *items = &call->request.items;
    struct stream_batch *own = NULL;
    if (may_go_on(call) && !(own = allocator_alloc(&call->caller->input.allocator, sizeof *own)))
        error_no_memory(&call->request.error);
    if (!own) {
        call->totals.stopped = true;
        item_list_free(items);
        return false;
    }
    *own = (struct stream_batch){
        {.items = *items, .may_skip = true, .error = call->stream_error, .done = finish_batch},
        call};
    *items = (struct item_list){0};
    submit(call, &own->batch);
    return true;
}

void call_submit_items(struct call *call) {
    report_long_lines(call);
    send_batch(call);
}

/* A stream that had no items sends an empty batch, which makes the sampler and finds `seen`. */
void op_stream(struct call *call) {
    bool untouched = !call->sampler && !request_refused(&call->request);
    if (untouched && (call->stream_error || op_admit_items(call)) && send_batch(call))
        return;
    if (call->totals.pending == 0)
        conclude_stream(call);
}
