#include "tests/daemon/subject.h"

#include "daemon/query/ops.h"
#include "daemon/sampler/transaction.h"
#include "daemon/snapshot/encoding.h"
#include "daemon/snapshot/snapshot.h"

uint64_t wall_ms = UINT64_C(1700000000000);
uint64_t boot_ms = 5000;

static uint64_t read_clock(clockid_t id) {
    return id == CLOCK_REALTIME ? wall_ms : boot_ms;
}

static struct subject *subject_new(void) {
    struct subject *subject = scratch_alloc(sizeof *subject);
    counting_allocator_init(&subject->counter);
    subject->clock = clock_start(read_clock);
    subject->env = (struct state_env){.clock = &subject->clock};
    state_init(&subject->state, &subject->env, &subject->counter.allocator);
    return subject;
}

struct subject *subject_create(struct spec spec) {
    struct subject *subject = subject_new();
    ck_assert(state_create(&subject->state, &spec, riffle_seed_from(1), &(struct error){0}));
    return subject;
}

void subject_free(struct subject *subject) {
    state_free(&subject->state);
    REQUIRE(subject->counter.bytes == 0, "%zu bytes leaked", (size_t)subject->counter.bytes);
}

static bool append(void *state, const void *data, size_t length) {
    buffer_add(state, data, length);
    return true;
}

struct span subject_save(const struct subject *subject) {
    struct buffer state = scratch_buffer();
    struct encoder out = {.sink = append, .context = &state};
    snapshot_encode_body(&subject->state, &out);
    encoder_flush(&out);
    return buffer_span(&state);
}

struct subject *subject_load(struct span state) {
    struct subject *subject = subject_new();
    struct decoder in = {.rest = state};
    ck_assert_int_eq(snapshot_decode_body(&subject->state, SNAPSHOT_FORMAT, &in), RIFFLE_OK);
    ck_assert(state_compile_fields(&subject->state, &(struct error){0}));
    return subject;
}

enum error_code subject_push(struct subject *subject, const char *items, const char *producer) {
    struct json_cursor cursor =
        json_open(span_of(text_requote(text("%s", items))), JSON_DEFAULT_MAX_DEPTH);
    struct batch batch = {.time_ms = clock_now_ms(&subject->clock), .producer = producer};
    struct error error = {0};
    if (item_list_read_items(&batch.items, &cursor, UINT16_MAX, &subject->counter.allocator,
                             &error)) {
        struct transaction transaction;
        if (transaction_begin(&transaction, &subject->state, &batch, &error) &&
            transaction_prepare(&transaction, &error))
            transaction_commit(&transaction, &error);
        transaction_end(&transaction);
    }
    REQUIRE(!cursor.error, "this is not JSON: %s", items);
    item_list_free(&batch.items);
    return error.code;
}

static const char *answer_request(struct subject *subject, struct request *request) {
    struct query query = {request->op, request->name, &request->query, .seed = riffle_seed_from(2),
                          .max_reply = UINT64_MAX};
    struct arena arena = {&subject->counter.allocator, &request->error, NULL};
    struct reply reply = {.body.allocator = &subject->counter.allocator};
    struct answer answer = {&query, &reply, &arena, .clock = &subject->clock};
    struct draws draws;
    reply_begin(&reply, request);
    if (query_compile(&query, &arena) &&
        query_resolve(&query, &subject->state.spec, &request->error) &&
        draws_make(&draws, &subject->state, 0, &query, NULL, &arena) &&
        draws_detach(&draws, &arena) && draws_reduce(&draws, &query, answer.workers, &arena))
        answer_write(&answer, &draws, NULL);
    const char *body = request_refused(request) ? NULL : text_of(buffer_span(&reply.body));
    buffer_free(&reply.body);
    query_free(&query);
    arena_free(&arena);
    return body;
}

const char *subject_ask(struct subject *subject, const char *op, const char *fields) {
    static const struct request_limits LIMITS = {.max_depth = JSON_DEFAULT_MAX_DEPTH};
    struct request request;
    request_init(&request, scratch_buffer().allocator);
    const char *line = text_requote(text("{'op':'%s','name':'a',%s}", op, fields));
    bool valid = request_read_json(&request, span_of(line), &LIMITS) && request_check(&request);
    const char *reply = valid ? answer_request(subject, &request) : NULL;
    REQUIRE(reply || request.error.code == ERROR_NONE || request.error.code == ERROR_NO_MEMORY,
            "%s was refused: %s", line, request.error.message);
    request_free(&request);
    return reply;
}
