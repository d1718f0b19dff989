#include "daemon/ops/call.h"

#include "daemon/ops/handlers.h"
#include "daemon/ops/reading.h"
#include "proto/otlp/response.h"
#include "proto/wire/sniff.h"

#include <inttypes.h>

enum {
    KEPT_REPLY_BYTES = 512, /* of an idle connection's buffer */
    EMPTY_OTLP_BYTES = 32,  /* room for {"resourceLogs":[]} */
};

static void (*const HANDLERS[OP_COUNT])(struct call *call) = {
    [OP_PING] = op_ping,       [OP_HELP] = op_help,     [OP_CREATE] = op_create,
    [OP_PUSH] = op_push,       [OP_STREAM] = op_stream, [OP_SAMPLE] = op_ask,
    [OP_ESTIMATE] = op_ask,    [OP_SEARCH] = op_ask,    [OP_COMPARE] = op_ask,
    [OP_FIELDS] = op_ask,      [OP_INFO] = op_info,     [OP_LIST] = op_list,
    [OP_DROP] = op_drop,       [OP_SAVE] = op_save,     [OP_AUTH] = op_auth,
    [OP_OFFER] = op_offer,     [OP_TAKE] = op_take,     [OP_HEALTH] = op_health,
    [OP_METRICS] = op_metrics, [OP_PAGE] = op_page,
};

static void begin(struct call *call) {
    call->state = CALL_RECEIVING;
    call->sampler = NULL;
    call->totals = (struct push_totals){0};
    call->stream_error = NULL;
    call->is_reading = false;
    call->reply.type = CONTENT_JSON;
    call->reply.created = false;
    request_init(&call->request, &call->caller->input.allocator);
}

static void end(struct call *call) {
    request_free(&call->request);
    allocator_free(&call->caller->input.allocator, call->stream_error, sizeof *call->stream_error);
}

struct call *call_create(struct service *service, struct caller *caller,
                         const riffle_allocator *allocator) {
    struct call *call = allocator_alloc(allocator, sizeof *call);
    if (!call)
        return NULL;
    call->service = service;
    call->caller = caller;
    call->allocator = allocator;
    call->reply.body = (struct buffer){.allocator = &caller->replies.allocator};
    begin(call);
    return call;
}

void call_reset(struct call *call) {
    if (call->reply.body.capacity > KEPT_REPLY_BYTES)
        buffer_free(&call->reply.body);
    end(call);
    begin(call);
}

void call_destroy(struct call *call) {
    if (!call)
        return;
    end(call);
    buffer_free(&call->reply.body);
    allocator_free(call->allocator, call, sizeof *call);
}

bool call_is_allowed(struct call *call) {
    const struct service *service = call->service;
    return guard_check(&service->settings, &service->tokens, &call->caller->credentials,
                       &call->request);
}

bool call_admit(struct call *call) {
    enum op op = call->request.op;
    return call_is_allowed(call) && !request_refused(&call->request) &&
           ((op != OP_PUSH && op != OP_STREAM) || op_admit_items(call));
}

void call_start(struct call *call) {
    call->state = CALL_RUNNING;
    call->caller->running++;
    call->started_ns = call->service->now_ns;
    call_is_allowed(call);
    if (request_refused(&call->request) && call->request.op != OP_STREAM)
        call_finish(call);
    else
        HANDLERS[call->request.op](call);
}

bool call_find_sampler(struct call *call) {
    struct request *request = &call->request;
    struct sampler *sampler = registry_find(&call->service->registry, span_of(request->name));
    if (!sampler)
        return error_set(&request->error, ERROR_NOT_FOUND,
                         "there is no sampler \"%s\"; create it, or see what list shows",
                         request->name);
    if (!sampler_is_usable(sampler, &request->error))
        return false;
    call->sampler = sampler_hold(sampler);
    return true;
}

void call_settle(struct call *call) {
    call->state = CALL_SETTLING;
    call->caller->running--;
    call->caller->wake(call->caller);
}

static void write_plain_reply(struct call *call) {
    reply_begin(&call->reply, &call->request);
    reply_end(&call->reply);
}

static void check_reply(struct call *call) {
    struct request *request = &call->request;
    struct buffer *body = &call->reply.body;
    if (body->failed)
        error_no_memory(&request->error);
    if (body->failed || (request_refused(request) && body->length == 0))
        write_plain_reply(call);
    if (body->failed) { /* only a huge id can make an error reply fail */
        request->id.length = 0;
        write_plain_reply(call);
    }
}

/* OTLP's replies have no count, so a sender learns only from this that nothing was added. */
static const char *otlp_warning(const struct call *call) {
    const struct request *request = &call->request;
    if (call->totals.duplicate)
        return "nothing was added, as this producer has sent this seq before";
    if (call->totals.count == 0 && request->too_long == 0 && request->bytes > EMPTY_OTLP_BYTES)
        return "the request has no OTLP log records; other logs go to /v1/samplers/NAME/push";
    return request->warning;
}

static void write_otlp_reply(struct call *call) {
    struct request *request = &call->request;
    if (request_refused(request)) {
        if (call->state == CALL_SETTLING) /* the items are in, so an exporter must not retry */
            request->http.status = 500;
        otlp_reply_failure(&call->reply, request);
        return;
    }
    call->service->metrics.ingest.skipped_items += request->too_long;
    if (request->too_long > 0)
        log_limited(LOG_LEVEL_WARNING, "OTLP into %s skipped %" PRIu64 " records over max_item",
                    request->name, request->too_long);
    otlp_reply_success(&call->reply, request, otlp_warning(call));
}

static void log_refusal(const struct error *error) {
    if (sniff_refused_http_2(error)) /* such a client cannot show our reply */
        log_limited(LOG_LEVEL_WARNING, "refused a client: %s", error->message);
    else /* the message may quote a token */
        log_limited(LOG_LEVEL_DEBUG, "refused a request as %s", error_name(error->code));
}

void call_finish(struct call *call) {
    struct request *request = &call->request;
    if (call->is_reading)
        reading_end(call);
    if (request->http.otlp)
        write_otlp_reply(call);
    else
        check_reply(call);
    if (request_refused(request))
        log_refusal(&request->error);
    call->service->now_ns = uv_hrtime();
    metrics_count_call(&call->service->metrics, request, call->service->now_ns - call->started_ns);
    if (request->items.first)
        item_list_free(&request->items);
    if (call->sampler)
        sampler_release(call->sampler);
    call->sampler = NULL;
    call->caller->running -= call->state == CALL_RUNNING;
    call->state = CALL_DONE;
    call->caller->wake(call->caller);
}

void call_finish_plainly(struct call *call) {
    write_plain_reply(call);
    call_finish(call);
}
