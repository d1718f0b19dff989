/* Child processes. Each is killed when its parent ends, in whatever way. */
#ifndef TESTS_BENCH_HARNESS_PROCESS_H
#define TESTS_BENCH_HARNESS_PROCESS_H

#include <pthread.h>
#include <stdbool.h>
#include <sys/types.h>

/*
 * Runs job(context) in a child whose working directory is a new temporary folder, and removes the
 * folder afterwards, also on an interrupt. Returns whether the job came to its end.
 */
bool process_isolate(void (*job)(void *context), void *context);

/* As fork. Call it from the main thread. */
pid_t process_fork(void);

/* Runs a program, which must succeed. Returns its output and errors, which the caller frees. */
char *process_run(const char *const *arguments);

/*
 * Starts a server, and waits until its output holds `marker` and, after that, `ready`. Sets
 * *rest, if given, to the output after `marker`, which the caller frees.
 */
pid_t process_start_server(const char *const *arguments, const char *marker, const char *ready,
                           char **rest);

void process_stop(pid_t pid);

double process_resident_bytes(pid_t pid);
double process_peak_resident_bytes(pid_t pid);

pthread_t thread_start(void *(*run)(void *context), void *context);

#endif
