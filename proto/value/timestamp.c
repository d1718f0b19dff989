#include "proto/value/timestamp.h"

bool timestamp_read(struct timestamp_reader *reader, struct span text, uint64_t *time_ms) {
    (void)text;
    *time_ms = reader->now_ms;
    return false;
}

struct span timestamp_find(struct span line) {
    (void)line;
    return (struct span){0};
}
