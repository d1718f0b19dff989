#include "tests/support/harness/process.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* Newest first. Each one's files are named by its place from the end. */
static struct process *processes;

static const char *file_of(const struct process *process, const char *suffix) {
    size_t number = 0;
    for (; process; process = process->next)
        number++;
    return text("%s-%zu.%s", tcase_name(), number, suffix);
}

static int open_output(const struct process *process, const char *suffix) {
    int file = open(file_of(process, suffix), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
    REQUIRE(file >= 0, "cannot make an output file: %s", strerror(errno));
    return file;
}

static _Noreturn void become(const char *command, pid_t parent, int output, int errors) {
    /* Check kills the test's process group, but that is no help if Check itself is killed. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    int input = open("/dev/null", O_RDONLY);
    if (getppid() == parent && dup2(input, STDIN_FILENO) >= 0 && dup2(output, STDOUT_FILENO) >= 0 &&
        dup2(errors, STDERR_FILENO) >= 0) {
        closefrom(STDERR_FILENO + 1);
        execl("/bin/sh", "sh", "-c", command, NULL);
    }
    _exit(127);
}

struct process *process_start(const char *format, ...) {
    struct process *process = scratch_alloc(sizeof *process);
    FORMAT_INTO(process->command);
    process->next = processes;
    int output = open_output(process, "out");
    int errors = open_output(process, "err");
    pid_t parent = getpid();
    process->pid = fork();
    if (process->pid == 0)
        become(process->command, parent, output, errors);
    REQUIRE(process->pid > 0, "cannot fork: %s", strerror(errno));
    close(output);
    close(errors);
    return processes = process;
}

struct span process_output(const struct process *process) {
    return file_read(file_of(process, "out"));
}

const char *process_errors(const struct process *process) {
    return file_read(file_of(process, "err")).data;
}

bool process_has_ended(struct process *process) {
    int status;
    if (process->ended || waitpid(process->pid, &status, WNOHANG) != process->pid)
        return process->ended;
    process->ended = true;
    process->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    const char *errors = process_errors(process);
    REQUIRE(!strstr(errors, "Sanitizer") && !strstr(errors, "runtime error:"),
            "a sanitizer reported on: %s", process->command);
    return true;
}

struct outcome process_wait(struct process *process) {
    for (uint64_t deadline_ms = clock_ms() + PATIENCE_MS; !process_has_ended(process); pause_ms(1))
        REQUIRE(clock_ms() < deadline_ms, "this did not end: %s", process->command);
    return (struct outcome){process->status, process_output(process).data, process_errors(process)};
}

void process_signal(const struct process *process, int signal) {
    REQUIRE(!process->ended && kill(process->pid, signal) == 0, "this has ended: %s",
            process->command);
}

struct outcome process_stop(struct process *process, int signal) {
    if (!process_has_ended(process))
        process_signal(process, signal);
    return process_wait(process);
}

uint64_t process_memory(const struct process *process, const char *field) {
    const char *line = strstr(file_read(text("/proc/%d/status", process->pid)).data, field);
    REQUIRE(line, "there is no %s for: %s", field, process->command);
    return strtoull(line + strlen(field) + 1, NULL, 10) * 1024;
}

size_t process_descriptors(const struct process *process) {
    DIR *folder = opendir(text("/proc/%d/fd", process->pid));
    REQUIRE(folder, "cannot list the descriptors of: %s", process->command);
    size_t count = 0;
    for (const struct dirent *entry; (entry = readdir(folder));)
        count += entry->d_name[0] != '.';
    closedir(folder);
    return count;
}

void process_kill_all(void) {
    for (; processes; processes = processes->next)
        if (!processes->ended)
            process_stop(processes, SIGKILL);
}

struct outcome run(const char *format, ...) {
    const char *command;
    FORMAT_INTO(command);
    return process_wait(process_start("%s", command));
}

const char *run_ok(const char *format, ...) {
    const char *command;
    FORMAT_INTO(command);
    struct outcome outcome = run("%s", command);
    REQUIRE(outcome.status == 0, "exit status %d from: %s\n%s%s", outcome.status, command,
            outcome.errors, outcome.output);
    return outcome.output;
}
