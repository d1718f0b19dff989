/* Real programs. Only a test's main thread may start one: it is killed when that thread ends. */
#ifndef TESTS_SUPPORT_HARNESS_PROCESS_H
#define TESTS_SUPPORT_HARNESS_PROCESS_H

#include "tests/support/harness/scratch.h"

#include <signal.h>

struct process {
    pid_t pid;
    const char *command;
    bool ended;
    int status; /* once ended: the exit code, or 128 plus the signal */
    struct process *next;
};

struct outcome {
    int status;
    const char *output;
    const char *errors;
};

/* Starts a line of shell, with no input. Begin it with `exec` if the program will be signalled. */
struct process *process_start(const char *format, ...) PRINTF_LIKE(1);

/* What it has written so far. */
struct span process_output(const struct process *process);
const char *process_errors(const struct process *process);

/* Any of these three fails the test on finding that the process ended with a sanitizer's report. */
bool process_has_ended(struct process *process);
struct outcome process_wait(struct process *process);
struct outcome process_stop(struct process *process, int signal);

void process_signal(const struct process *process, int signal);

/* A size from /proc/PID/status: "VmRSS" now, or "VmHWM" for its peak. */
uint64_t process_memory(const struct process *process, const char *field);
size_t process_descriptors(const struct process *process);

void process_kill_all(void);

/* Runs a line of shell to its end. */
struct outcome run(const char *format, ...) PRINTF_LIKE(1);

/* The same, but it must exit 0. Returns its output. */
const char *run_ok(const char *format, ...) PRINTF_LIKE(1);

#endif
