/* Creating, dropping and saving. With a state directory, each is answered once it is on disk. */
#include "daemon/ops/handlers.h"

static struct call *call_of(struct save_wait *wait) {
    return CONTAINER_OF(wait, struct call, save);
}

static struct save_wait *wait_for_disk(struct call *call, void (*done)(struct save_wait *wait)) {
    call->save = (struct save_wait){.error = &call->request.error, .done = done};
    return &call->save;
}

static void finish_plainly(struct save_wait *wait) {
    call_finish_plainly(call_of(wait));
}

static void finish_create(struct save_wait *wait) {
    struct call *call = call_of(wait);
    if (request_refused(&call->request)) {
        if (call->reply.created)
            store_abandon(call->service->store, call->sampler);
    } else {
        reply_begin(&call->reply, &call->request);
        reply_add_flag(&call->reply, "created", call->reply.created);
        reply_end(&call->reply);
    }
    call_finish(call);
}

static bool find_or_create(struct call *call) {
    struct service *service = call->service;
    struct request *request = &call->request;
    struct spec spec;
    if (!spec_from_request(request, service->settings.max_size, &spec))
        return false;
    struct span name = span_of(request->name);
    if (!registry_find(&service->registry, name) &&
        !registry_create(&service->registry, name, &spec, &request->error))
        return false;
    if (!call_find_sampler(call))
        return false;
    const char *difference = spec_difference(&call->sampler->state.spec, &spec);
    if (difference)
        return error_set(&request->error, ERROR_EXISTS,
                         "\"%s\" exists with another %s; see info, or use a new name",
                         request->name, difference);
    call->reply.created = sampler_establish(call->sampler);
    return true;
}

void op_create(struct call *call) {
    struct save_wait *wait = wait_for_disk(call, finish_create);
    if (find_or_create(call) && call->service->store)
        store_create(call->service->store, call->sampler, wait);
    else
        finish_create(wait);
}

void op_drop(struct call *call) {
    struct service *service = call->service;
    struct sampler *sampler = registry_find(&service->registry, span_of(call->request.name));
    if (sampler && sampler->partitions) {
        error_set(&call->request.error, ERROR_BAD_REQUEST,
                  "a Kafka topic feeds \"%s\"; to be rid of it, remove its section and reload",
                  sampler->name);
        call_finish(call);
        return;
    }
    if (sampler && service->store) {
        store_drop(service->store, sampler, wait_for_disk(call, finish_plainly));
        return;
    }
    if (call_find_sampler(call))
        registry_remove(&service->registry, call->sampler);
    call_finish_plainly(call);
}

void op_save(struct call *call) {
    struct store *store = call->service->store;
    if (store_is_present(store, &call->request.error) &&
        (!request_has(&call->request, FIELD_NAME) || call_find_sampler(call)))
        store_save(store, call->sampler, wait_for_disk(call, finish_plainly));
    else
        call_finish(call);
}
