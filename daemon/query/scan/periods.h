/* A question's range, split into the rows of `every`, or where it meets a baseline. */
#ifndef DAEMON_QUERY_SCAN_PERIODS_H
#define DAEMON_QUERY_SCAN_PERIODS_H

#include "daemon/query/findings.h"
#include "daemon/query/scan/range.h"

struct period {
    uint64_t label; /* as findings.h has it */
    struct cut start;
    struct cut end;
};

/* In order. None is empty. */
struct periods {
    struct period *list;
    size_t count;
};

/* Sets the findings' times and `periods` too. It needs the read lock. */
bool periods_find(struct periods *periods, const struct stream *stream, const struct range *range,
                  const struct query *query, struct findings *findings, struct arena *arena);

/* The rows of `every` that cover some times. */
struct row_times {
    uint64_t first_ms;
    uint64_t every_ms;
    uint64_t count;
};

/*
 * The times are from `first_ms` to `last_ms`, with both. For `auto` it picks a multiple of
 * `grain_ms`, from lengths that each divide the next, so that shards' rows can be joined.
 */
bool row_times_find(struct row_times *rows, uint64_t first_ms, uint64_t last_ms, uint64_t every_ms,
                    uint64_t grain_ms, struct error *error);

#endif
