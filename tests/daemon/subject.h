/* A sampler's state without a daemon, with a clock and an allocator that the test controls. */
#ifndef TESTS_DAEMON_SUBJECT_H
#define TESTS_DAEMON_SUBJECT_H

#include "daemon/sampler/state.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/harness/answer.h"

/* What every subject's clock reads. */
extern uint64_t wall_ms;
extern uint64_t boot_ms;

struct subject {
    struct counting_allocator counter;
    struct clock clock;
    struct state_env env;
    struct sampler_state state;
};

struct subject *subject_create(struct spec spec);

/* Requires that nothing has leaked. */
void subject_free(struct subject *subject);

struct span subject_save(const struct subject *subject);

/* As after a reboot: its clock starts afresh. The state must load. */
struct subject *subject_load(struct span state);

/* Pushes a JSON array that is written with ' for ". The producer may be NULL. */
enum error_code subject_push(struct subject *subject, const char *items, const char *producer);

/* The reply to a `sample` or `estimate` with these further fields, or NULL for want of memory. */
const char *subject_ask(struct subject *subject, const char *op, const char *fields);

#endif
