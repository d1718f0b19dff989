/*
 * Linked into riffled_shimmed, between the daemon and its disk. Before each step it reads the
 * symbolic link disk/STEP, whose target is a rule, and afterwards it adds the step to disk/trace.
 * disk.h is the other side.
 */
#include "tests/system/state/power_cut.h"

#include "core/base.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

ssize_t __real_write(int fd, const void *data, size_t length);
int __real_close(int fd);
int __real_renameat(int from_folder, const char *from, int to_folder, const char *to);
int __real_unlinkat(int folder, const char *name, int flags);

static bool read_link(const char *path, char target[PATH_MAX]) {
    ssize_t length = readlink(path, target, PATH_MAX - 1);
    target[length > 0 ? length : 0] = '\0';
    return length > 0;
}

static bool name_starts_with(int fd, const char *prefix) {
    char path[32];
    char target[PATH_MAX];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    const char *slash = read_link(path, target) ? strrchr(target, '/') : NULL;
    return slash && span_starts_with(span_of(slash + 1), prefix);
}

static bool is_draft(int fd) {
    return name_starts_with(fd, ".draft-");
}

/* The number after `verb` in the step's rule, or 0 if it has no such rule. */
static size_t rule(const char *step, const char *verb) {
    char path[32];
    char target[PATH_MAX];
    (void)snprintf(path, sizeof path, "disk/%s", step);
    bool applies = read_link(path, target) && span_starts_with(span_of(target), verb);
    return applies ? strtoul(target + strlen(verb), NULL, 10) : 0;
}

static void trace(const char *prefix, const char *step) {
    int fd = open("disk/trace", O_WRONLY | O_APPEND | O_CLOEXEC);
    dprintf(fd, "%s%s ", prefix, step);
    __real_close(fd);
}

/* Returns false, with errno set, if the step is to fail. */
static bool admit(const char *step) {
    if (rule(step, "hold"))
        trace("held-", step);
    while (rule(step, "hold"))
        usleep(1000);
    int error = (int)rule(step, "fail");
    trace(error != 0 ? "failed-" : "", step);
    errno = error;
    return error == 0;
}

/* With "most", every other write is interrupted as well. */
ssize_t __wrap_write(int fd, const void *data, size_t length) {
    static _Thread_local bool interrupts;
    if (!is_draft(fd))
        return __real_write(fd, data, length);
    if (!admit("write"))
        return -1;
    size_t most = rule("write", "most");
    size_t room = rule("write", "room");
    if (room > 0)
        length = min_u64(length, room - (size_t)lseek(fd, 0, SEEK_CUR));
    if (length == 0 || (most > 0 && (interrupts = !interrupts))) {
        errno = length == 0 ? ENOSPC : EINTR;
        return -1;
    }
    return __real_write(fd, data, most > 0 ? min_u64(length, most) : length);
}

int __wrap_fsync(int fd) {
    bool file = is_draft(fd);
    bool directory = name_starts_with(fd, "state");
    if (!admit(file ? "sync" : directory ? "directory" : "parent"))
        return -1;
    if (file)
        power_cut_note_file_sync(fd);
    else if (directory)
        power_cut_note_directory_sync();
    return 0;
}

int __wrap_close(int fd) {
    int error = is_draft(fd) && !admit("close") ? errno : 0;
    int result = __real_close(fd);
    if (error != 0)
        errno = error;
    return error != 0 ? -1 : result;
}

int __wrap_renameat(int from_folder, const char *from, int to_folder, const char *to) {
    return admit("rename") ? __real_renameat(from_folder, from, to_folder, to) : -1;
}

int __wrap_unlinkat(int folder, const char *name, int flags) {
    return admit("unlink") ? __real_unlinkat(folder, name, flags) : -1;
}
