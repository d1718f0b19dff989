#include "tests/system/state/disk.h"

#include "tests/system/state/power_cut.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static size_t traced_bytes;

struct riffled *disk_start(const char *flags) {
    if (mkdir("disk", S_IRWXU) == 0) {
        file_write("disk/trace", span_of(""));
        traced_bytes = 0;
    }
    return riffled_launch("'%s/tests/system/state/riffled_shimmed' --listen 127.0.0.1:0 "
                          "--state-dir state %s",
                          BUILD_DIR, flags);
}

static void set_rule(const char *step, const char *verb, size_t number) {
    REQUIRE(symlink(text("%s %zu", verb, number), "disk/new") == 0 &&
                rename("disk/new", text("disk/%s", step)) == 0,
            "cannot set a rule for %s", step);
}

void disk_fail(const char *step, int error) {
    set_rule(step, "fail", (size_t)error);
}

void disk_hold(const char *step) {
    set_rule(step, "hold", 1);
}

void disk_limit_writes(size_t most_bytes) {
    set_rule("write", "most", most_bytes);
}

void disk_limit_files(size_t room_bytes) {
    set_rule("write", "room", room_bytes);
}

void disk_heal(const char *step) {
    REQUIRE(unlink(text("disk/%s", step)) == 0, "%s has no rule", step);
}

static struct span unread_trace(void) {
    return span_after(file_read("disk/trace"), traced_bytes);
}

const char *disk_trace(void) {
    struct span trace = unread_trace();
    traced_bytes += trace.length;
    return trace.data;
}

const char *disk_await_hold(const char *step) {
    WAIT_UNTIL(strstr(unread_trace().data, text("held-%s ", step)));
    return disk_trace();
}

void disk_cut_power(struct riffled *daemon) {
    process_stop(daemon->process, SIGKILL);
    power_cut_apply();
}

const char *disk_files(void) {
    struct dirent **entries;
    int count = scandir("state", &entries, NULL, alphasort);
    REQUIRE(count >= 0, "cannot list the state directory");
    const char *names = "";
    for (int i = 0; i < count; i++) {
        if (strcmp(entries[i]->d_name, ".") != 0 && strcmp(entries[i]->d_name, "..") != 0)
            names = text("%s%s ", names, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return names;
}
