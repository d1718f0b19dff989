#include "daemon/config/machine.h"

#include "proto/number.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <uv.h>

/* Returns the rest of the first line that has the prefix, in `line`, or NULL. */
static char *find_line(const char *path, const char *prefix, char *line, int size) {
    FILE *file = fopen(path, "re");
    if (!file)
        return NULL;
    bool found = false;
    while (!found && fgets(line, size, file))
        found = span_starts_with(span_of(line), prefix);
    (void)fclose(file);
    if (!found)
        return NULL;
    line[strcspn(line, "\n")] = '\0';
    return line + strlen(prefix);
}

/* libuv before 1.45 knows only version 1 of cgroups. A parent's limit binds too. */
static uint64_t cgroup2_limit(void) {
    uint64_t limit = UINT64_MAX;
    char line[PATH_MAX];
    char *group = find_line("/proc/self/cgroup", "0::", line, sizeof line);
    while (group) {
        char path[PATH_MAX + 64];
        char text[32];
        uint64_t bytes = 0;
        (void)snprintf(path, sizeof path, "/sys/fs/cgroup%s/memory.max", group);
        if (find_line(path, "", text, sizeof text) && number_read_count(span_of(text), &bytes))
            limit = min_u64(limit, bytes);
        char *slash = strrchr(group, '/');
        if (!slash)
            break;
        *slash = '\0';
    }
    return limit;
}

uint64_t machine_memory_bytes(void) {
    uint64_t total = min_u64(uv_get_total_memory(), cgroup2_limit());
    uint64_t constrained = uv_get_constrained_memory();
    return constrained > 0 ? min_u64(total, constrained) : total;
}

uint64_t machine_processors(void) {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (uint64_t)CPU_COUNT(&allowed) : 1;
}
