/* Pushes and streams. A push is one minibatch, and a stream is many. */
#include "daemon/ops/handlers.h"

#include <inttypes.h>

/* One of a stream's minibatches, on its way. */
struct stream_batch {
    struct call *call;
    struct item_list list;
    struct ingest ingest;
};

static bool can_be_durable(struct call *call) {
    return !call->request.durable || store_is_present(call->service->store, &call->request.error);
}

static bool takes_pushes(const struct sampler *sampler, struct error *error) {
    if (sampler->partitions)
        return error_set(error, ERROR_BAD_REQUEST,
                         "a Kafka topic feeds \"%s\", so send the items to that", sampler->name);
    return sampler_is_sound(sampler, error);
}

/* The spec that a sampler which is not there would be made with. */
static bool may_create(struct call *call, struct spec *spec) {
    const struct service *service = call->service;
    const struct settings *settings = &service->settings;
    struct request *request = &call->request;
    const struct declaration *declared = declarations_find(&settings->declarations, request->name);
    if (!declared && !settings->auto_create)
        return error_set(&request->error, ERROR_NOT_FOUND,
                         "there is no sampler \"%s\", and auto_create is off; create it first",
                         request->name);
    *spec = declared ? declared->spec : spec_default(settings->max_size);
    return registry_has_room(&service->registry, service->settings.max_samplers, &request->error);
}

bool op_admit_items(struct call *call) {
    struct request *request = &call->request;
    struct sampler *sampler = registry_find(&call->service->registry, span_of(request->name));
    if (request->op == OP_STREAM) {
        call->stream_error = call_alloc(call, sizeof *call->stream_error);
        if (!call->stream_error)
            return false;
        call->stream_error->code = ERROR_NONE;
    }
    return can_be_durable(call) &&
           (sampler ? takes_pushes(sampler, &request->error) : may_create(call, &(struct spec){0}));
}

/* A sampler that is made here goes again unless the items get in. */
static bool find_target(struct call *call) {
    struct service *service = call->service;
    struct request *request = &call->request;
    struct span name = span_of(request->name);
    struct sampler *sampler = registry_find(&service->registry, name);
    struct spec spec;
    if (!sampler && may_create(call, &spec))
        sampler = registry_create(&service->registry, name, &spec, service->settings.max_samplers,
                                  &request->error);
    if (!sampler || !takes_pushes(sampler, &request->error))
        return false;
    call->sampler = sampler_hold(sampler);
    return true;
}

static void start_ingest(struct call *call, struct ingest *ingest) {
    ingest->sampler = call->sampler;
    ingest->held_bytes = ingest->delivery.list->bytes + sizeof(struct stream_batch);
    call->caller->held_bytes += ingest->held_bytes;
    call->tally.pending++;
    ingest_start(ingest);
}

static void count_ingest(struct call *call, const struct ingest *ingest) {
    struct intake_tally *tally = &call->tally;
    call->caller->held_bytes -= ingest->held_bytes;
    call->service->metrics.items += ingest->count;
    tally->pending--;
    tally->count += ingest->count;
    tally->skipped += ingest->skipped;
    tally->seen = ingest->seen;
    tally->duplicate = ingest->duplicate;
    if (ingest->failed)
        registry_abandon(&call->service->registry, call->sampler);
    else
        tally->created |= sampler_establish(call->sampler);
}

static void write_tally(struct call *call) {
    const struct intake_tally *tally = &call->tally;
    const struct request *request = &call->request;
    struct reply *reply = &call->reply;
    reply_begin(reply, request);
    reply_add_count(reply, "count", tally->count);
    if (call->sampler)
        reply_add_count(reply, "seen", tally->seen);
    if (request->op == OP_STREAM)
        reply_add_count(reply, "too_long", request->too_long);
    if (request->op == OP_STREAM && call->sampler && call->sampler->contents.weight)
        reply_add_count(reply, "skipped", tally->skipped);
    if (tally->created)
        reply_add_flag(reply, "created", true);
    if (tally->duplicate)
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
    write_tally(call);
    call_finish(call);
}

static void conclude(struct call *call) {
    if (call->request.durable && !request_refused(&call->request)) {
        call_settle(call);
        call->save = (struct save_wait){.error = &call->request.error, .done = finish_durably};
        store_save(call->service->store, call->sampler, &call->save);
        return;
    }
    if (call->request.op == OP_STREAM || !request_refused(&call->request))
        write_tally(call);
    call_finish(call);
}

static void finish_push(struct ingest *ingest) {
    struct call *call = CONTAINER_OF(ingest, struct call, ingest);
    count_ingest(call, ingest);
    conclude(call);
}

void op_push(struct call *call) {
    struct request *request = &call->request;
    if (!can_be_durable(call) || !find_target(call)) {
        call_finish(call);
        return;
    }
    struct ingest *ingest = &call->ingest;
    clear_quickly(ingest, sizeof *ingest);
    ingest->delivery.list = &request->items;
    ingest->delivery.time_ms = tick_clock_ms(&call->service->tick, &call->service->clock);
    ingest->delivery.producer = request_has(request, FIELD_PRODUCER) ? request->producer : NULL;
    ingest->delivery.seq = request->seq;
    ingest->error = &request->error;
    ingest->max_producers = call->service->settings.max_producers;
    ingest->done = finish_push;
    start_ingest(call, ingest);
}

/* A stream may never end, so what it leaves out is told as it goes. */
static void report_skips(struct call *call, uint64_t count, const char *cause) {
    call->service->metrics.skipped_items += count;
    if (count > 0)
        log_limited(LOG_LEVEL_WARNING, "a stream into %s skipped %" PRIu64 " %s",
                    call->request.name, count, cause);
}

static void report_long_lines(struct call *call) {
    report_skips(call, call->request.too_long - call->tally.too_long, "lines over max_item");
    call->tally.too_long = call->request.too_long;
}

static void conclude_stream(struct call *call) {
    const struct request *request = &call->request;
    report_long_lines(call);
    if (request_refused(request) && call->stream_error)
        log_limited(LOG_LEVEL_WARNING, "a stream into %s stopped after %" PRIu64 " items: %s",
                    request->name, call->tally.count, request->error.message);
    conclude(call);
}

static void finish_batch(struct ingest *ingest) {
    struct stream_batch *batch = CONTAINER_OF(ingest, struct stream_batch, ingest);
    struct call *call = batch->call;
    count_ingest(call, ingest);
    report_skips(call, ingest->skipped, "items with no valid weight");
    if (ingest->failed) {
        call->tally.stopped = true;
        error_set(&call->request.error, ingest->error->code, "%s", ingest->error->message);
    }
    item_list_free(&batch->list);
    call_free(call, batch, sizeof *batch);
    if (call->state == CALL_RUNNING && call->tally.pending == 0)
        conclude_stream(call);
    else
        call->caller->wake(call->caller);
}

static bool may_go_on(struct call *call) {
    if (call->tally.stopped || !call_is_allowed(call))
        return false;
    if (!call->sampler)
        return find_target(call);
    return !call->sampler->dropped ||
           error_set(&call->request.error, ERROR_NOT_FOUND, "the sampler \"%s\" was dropped",
                     call->request.name);
}

/* Returns whether a minibatch has set out. */
static bool send_batch(struct call *call) {
    struct item_list *list = &call->request.items;
    struct stream_batch *batch = call_alloc(call, sizeof *batch);
    if (!batch || !may_go_on(call)) {
        call->tally.stopped = true;
        call_free(call, batch, sizeof *batch);
        item_list_free(list);
        return false;
    }
    *batch = (struct stream_batch){.call = call,
                                   .list = *list,
                                   .ingest = {.delivery = {.list = &batch->list, .may_skip = true},
                                              .error = call->stream_error,
                                              .done = finish_batch}};
    *list = (struct item_list){0};
    start_ingest(call, &batch->ingest);
    return true;
}

void op_stream_batch(struct call *call) {
    report_long_lines(call);
    send_batch(call);
}

/* A stream that had no items sends an empty minibatch, which makes the sampler and finds `seen`. */
void op_stream(struct call *call) {
    bool untouched = !call->sampler && !request_refused(&call->request);
    if (untouched && (call->stream_error || op_admit_items(call)) && send_batch(call))
        return;
    if (call->tally.pending == 0)
        conclude_stream(call);
}
