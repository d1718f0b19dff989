/* What the machine, or this process's cgroup, has to offer. Some defaults follow from it. */
#ifndef DAEMON_CONFIG_MACHINE_H
#define DAEMON_CONFIG_MACHINE_H

#include <stdint.h>

uint64_t machine_memory_bytes(void);
uint64_t machine_processors(void);

#endif
