#include "tests/system/incident/ticks.h"

#define MIDNIGHT_MS UINT64_C(1741046400000)

void ticks_push(struct client *client, struct ticks ticks, const char *settings) {
    struct buffer lines = scratch_buffer();
    for (uint64_t n = 0; n < ticks.count; n++)
        buffer_add_format(&lines, "ts=%" PRIu64 " level=%s host=%s n=%" PRIu64 "\n",
                          MIDNIGHT_MS + ticks.first_ms + n * ticks.gap_ms,
                          n % 10 == 9 ? "error" : "info", ticks.host, n);
    EXPECT_OK(ask_with(client, buffer_span(&lines), "{'op':'push','name':'s',%s}", settings));
}
