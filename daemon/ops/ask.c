/* `sample` and `estimate`. One stream is answered here, and several shards by an inquiry. */
#include "daemon/answers/answer.h"
#include "daemon/fleet/inquiry.h"
#include "daemon/ops/handlers.h"
#include "daemon/ops/reading.h"
#include "proto/reply/picks.h"

enum {
    QUICK_Q = 1024,
    QUICK_BYTES = 256 * 1024,
};

static void write_reply(struct call *call, const struct question *question, struct draws *draws,
                        struct arena *arena) {
    const struct contents_env *env = call->sampler->contents.env;
    struct answer answer = {.question = question,
                            .reply = &call->reply,
                            .arena = arena,
                            .workers = env->workers,
                            .clock = env->clock};
    if (answer_begin(&answer, draws))
        answer_end(&answer);
}

static bool is_quick_to_write(const struct draws *draws) {
    return draws->count == 0 || picks_bytes(draws->list->picks, draws->list->count) <= QUICK_BYTES;
}

/* Items that are to be examined are copied, so that a slow pattern holds up no insert. */
static bool ask(struct call *call, const void *question, bool on_loop) {
    struct sampler *sampler = call->sampler;
    struct arena arena = call_arena(call);
    struct draws draws;
    bool detaches = question_examines(&call->request);
    bool drawn = draws_make(&draws, &sampler->contents, question, &arena) &&
                 (!detaches || draws_detach(&draws, &arena));
    bool too_slow = drawn && on_loop && !is_quick_to_write(&draws);
    if (detaches)
        pthread_rwlock_unlock(&sampler->lock);
    if (drawn && !too_slow)
        write_reply(call, question, &draws, &arena);
    if (!detaches)
        pthread_rwlock_unlock(&sampler->lock);
    arena_free(&arena);
    return !too_slow;
}

static bool looks_quick(const struct question *question, const struct spec *spec) {
    return question->depth <= QUICK_Q && !question_examines(question->request) &&
           !question->request->per_key && (!spec->weight || spec->size <= QUICK_Q);
}

void op_ask(struct call *call) {
    struct request *request = &call->request;
    struct question question = call_question(call);
    bool found = request->scope == SCOPE_FLEET || call_find_sampler(call);
    if (found && (request->scope == SCOPE_FLEET || call->sampler->partitions))
        inquiry_start(call, &question);
    else if (found && question_resolve(&question, &call->sampler->contents.spec, &request->error))
        read_sampler(call, ask, &question, sizeof question,
                     looks_quick(&question, &call->sampler->contents.spec));
    else
        call_finish(call);
}
