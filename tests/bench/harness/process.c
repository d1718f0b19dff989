#include "tests/bench/harness/process.h"

#include "tests/bench/harness/measure.h"
#include "tests/bench/harness/text.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    START_TIMEOUT_SECONDS = 10
};

pid_t process_fork(void) {
    pid_t parent = getpid();
    (void)fflush(NULL);
    pid_t pid = fork();
    if (pid < 0)
        fail_errno("fork");
    if (pid == 0 && (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent))
        _exit(EXIT_FAILURE);
    return pid;
}

void process_stop(pid_t pid) {
    kill(pid, SIGKILL);
    waitpid(pid, NULL, 0);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void make_folder(char path[PATH_MAX]) {
    const char *parent = getenv("TMPDIR");
    text_format(path, PATH_MAX, "%s/riffle-bench-XXXXXX", parent && *parent ? parent : P_tmpdir);
    if (!mkdtemp(path))
        fail_errno(path);
}

/* A signal that asks us to end kills the child, and is left pending. `signals` are blocked. */
static bool await_success(pid_t child, const sigset_t *signals) {
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        int number = sigwaitinfo(signals, NULL);
        if (number > 0 && number != SIGCHLD) {
            process_stop(child);
            (void)raise(number);
            return false;
        }
    }
    if (WIFSIGNALED(status))
        (void)fprintf(stderr, "bench: %s\n", strsignal(WTERMSIG(status)));
    return WIFEXITED(status) && WEXITSTATUS(status) == EXIT_SUCCESS;
}

static sigset_t awaited_signals(void) {
    static const int numbers[] = {SIGCHLD, SIGHUP, SIGINT, SIGTERM};
    sigset_t signals;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        sigaddset(&signals, numbers[i]);
    return signals;
}

bool process_isolate(void (*job)(void *context), void *context) {
    sigset_t signals = awaited_signals();
    sigset_t before;
    sigprocmask(SIG_BLOCK, &signals, &before);
    char folder[PATH_MAX];
    make_folder(folder);
    pid_t child = process_fork();
    if (child == 0) {
        sigprocmask(SIG_SETMASK, &before, NULL);
        if (chdir(folder) != 0)
            fail_errno(folder);
        job(context);
        _exit(EXIT_SUCCESS);
    }
    bool succeeded = await_success(child, &signals);
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return succeeded;
}

/* Sends its output to a new file, and writes the name over the XXXXXX in `log_path`. */
static pid_t start_logged(const char *const *arguments, char *log_path) {
    int log = mkostemp(log_path, O_CLOEXEC);
    if (log < 0)
        fail_errno("create a log");
    pid_t pid = process_fork();
    if (pid == 0) {
        dup2(log, STDOUT_FILENO);
        dup2(log, STDERR_FILENO);
        execvp(arguments[0], (char *const *)arguments);
        perror("cannot run it");
        _exit(EXIT_FAILURE);
    }
    close(log);
    return pid;
}

char *process_run(const char *const *arguments) {
    char log_path[] = "log-XXXXXX";
    int status = 0;
    if (waitpid(start_logged(arguments, log_path), &status, 0) < 0)
        fail_errno("waitpid");
    char *output = text_read_file(log_path, NULL);
    if (status != 0)
        fail("%s: %s", basename(arguments[0]), output);
    return output;
}

pid_t process_start_server(const char *const *arguments, const char *marker, const char *ready,
                           char **rest) {
    char log_path[] = "log-XXXXXX";
    pid_t pid = start_logged(arguments, log_path);
    for (double deadline = clock_seconds() + START_TIMEOUT_SECONDS;; sleep_seconds(0.002)) {
        bool ended = waitpid(pid, NULL, WNOHANG) != 0;
        char *output = text_read_file(log_path, NULL);
        if (ended || clock_seconds() > deadline)
            fail("%s did not start: %s", basename(arguments[0]), output);
        const char *found = strstr(output, marker);
        bool started = found && strstr(found, ready);
        if (started && rest)
            *rest = strdup(found + strlen(marker));
        free(output);
        if (started)
            return pid;
    }
}

static double status_bytes(pid_t pid, const char *key) {
    char path[64];
    char value[64];
    text_format(path, sizeof path, "/proc/%d/status", (int)pid);
    if (!text_find_value(path, key, value, sizeof value))
        fail("%s has no %s", path, key);
    return strtod(value, NULL) * 1024;
}

double process_resident_bytes(pid_t pid) {
    return status_bytes(pid, "VmRSS");
}

double process_peak_resident_bytes(pid_t pid) {
    return status_bytes(pid, "VmHWM");
}

pthread_t thread_start(void *(*run)(void *context), void *context) {
    pthread_t thread;
    int error = pthread_create(&thread, NULL, run, context);
    if (error != 0)
        fail("start a thread: %s", strerror(error));
    return thread;
}
