#include "tests/daemon/subject.h"

#include "daemon/answers/answer.h"
#include "daemon/contents/encoding.h"
#include "daemon/contents/update.h"

uint64_t wall_ms = UINT64_C(1700000000000);
uint64_t boot_ms = 5000;

static uint64_t read_clock(clockid_t id) {
    return id == CLOCK_REALTIME ? wall_ms : boot_ms;
}

static struct subject *subject_new(void) {
    struct subject *subject = scratch_alloc(sizeof *subject);
    counting_allocator_init(&subject->counter);
    subject->clock = clock_start(read_clock);
    subject->env =
        (struct contents_env){.allocator = &subject->counter.allocator, .clock = &subject->clock};
    contents_init(&subject->contents, &subject->env);
    return subject;
}

struct subject *subject_create(struct spec spec) {
    struct subject *subject = subject_new();
    ck_assert(contents_create(&subject->contents, &spec, riffle_seed_from(1)));
    return subject;
}

void subject_free(struct subject *subject) {
    contents_free(&subject->contents);
    REQUIRE(subject->counter.bytes == 0, "%zu bytes leaked", (size_t)subject->counter.bytes);
}

static bool append(void *state, const void *data, size_t length) {
    buffer_add(state, data, length);
    return true;
}

struct span subject_save(const struct subject *subject) {
    struct buffer state = scratch_buffer();
    struct encoder out = {.sink = append, .context = &state};
    contents_encode(&subject->contents, &out);
    encoder_flush(&out);
    return buffer_span(&state);
}

struct subject *subject_load(struct span state) {
    struct subject *subject = subject_new();
    struct decoder in = {.rest = state};
    ck_assert_int_eq(contents_decode(&subject->contents, &in), RIFFLE_OK);
    return subject;
}

enum error_code subject_push(struct subject *subject, const char *items, const char *producer) {
    struct json_cursor cursor =
        json_open(span_of(text_requote(text("%s", items))), JSON_DEFAULT_MAX_DEPTH);
    struct item_list list = {0};
    struct error error = {0};
    if (item_list_read_items(&list, &cursor, UINT16_MAX, subject->env.allocator, &error)) {
        struct delivery delivery = {
            .list = &list, .time_ms = clock_now_ms(&subject->clock), .producer = producer};
        struct update update;
        if (update_prepare(&update, &subject->contents, &delivery, &error))
            update_publish(&update, &error);
        update_finish(&update);
    }
    REQUIRE(!cursor.error, "this is not JSON: %s", items);
    item_list_free(&list);
    return error.code;
}

static const char *answer_request(struct subject *subject, struct request *request) {
    struct question question = {request, riffle_seed_from(2), .max_reply = UINT64_MAX};
    struct arena arena = {subject->env.allocator, &request->error, NULL};
    struct reply reply = {.body.allocator = subject->env.allocator};
    struct answer answer = {&question, &reply, &arena, .clock = &subject->clock};
    struct draws draws;
    if (question_resolve(&question, &subject->contents.spec, &request->error) &&
        draws_make(&draws, &subject->contents, &question, &arena) && draws_detach(&draws, &arena) &&
        answer_begin(&answer, &draws))
        answer_end(&answer);
    bool whole = !request_refused(request) && !reply.body.failed;
    const char *body = whole ? text_of(buffer_span(&reply.body)) : NULL;
    buffer_free(&reply.body);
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
