/* Linked into riffled_clocked. The file `clocks` holds two u64: the wall's ms, then the boot's. */
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

uint64_t __wrap_clock_read_system_ms(clockid_t id) {
    uint64_t times_ms[2];
    int file = open("clocks", O_RDONLY | O_CLOEXEC);
    if (file < 0 || read(file, times_ms, sizeof times_ms) != sizeof times_ms)
        abort();
    close(file);
    return times_ms[id != CLOCK_REALTIME];
}
