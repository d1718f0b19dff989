#include "tests/proto/support/cuts.h"

#include "tests/proto/support/basics.h"

#include <stdlib.h>

enum {
    MODES = 2,
    SMALL_SIZES = 4,
};

size_t cuts_count(size_t input_length) {
    return MODES * (SMALL_SIZES + input_length);
}

struct cuts cuts_nth(size_t number) {
    struct cuts cuts = {.direct = number % MODES, .flush = number % MODES};
    size_t place = number / MODES;
    if (place < SMALL_SIZES)
        cuts.size = place + 1;
    else
        cuts.first = place - SMALL_SIZES + 1;
    return cuts;
}

struct span reads_next(struct reads *reads, char *space, size_t room) {
    size_t wanted = reads->cuts.first ? reads->cuts.first : reads->cuts.size;
    struct span read = {reads->rest.data, min_u64(reads->rest.length, wanted ? wanted : SIZE_MAX)};
    reads->cuts.first = 0;
    free(reads->copy);
    reads->copy = NULL;
    if (read.length == 0)
        return span_of("");
    if (space) {
        REQUIRE(room > 0);
        read.length = min_u64(read.length, room);
        read.data = memcpy(space, read.data, read.length);
    } else {
        read.data = reads->copy = exact_copy(read);
    }
    reads->rest = span_after(reads->rest, read.length);
    return read;
}
