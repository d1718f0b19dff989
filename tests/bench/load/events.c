#include "tests/bench/load/events.h"

#include "core/random/rng.h"
#include "tests/bench/harness/text.h"
#include "tests/bench/load/input.h"

#include <math.h>

/*
 * Some services are far busier than others, and sizes span three decades. Both fields follow the
 * message, so that no reader gains by stopping early.
 */
static void write_event(FILE *file, struct span message, struct rng *rng, struct events *events) {
    size_t service = rng_below(rng, 1 + rng_below(rng, SERVICE_COUNT));
    double bytes = floor(100 * pow(1000, rng_unit(rng)));
    text_print(file, "{\"level\":\"info\",\"message\":");
    text_write_json_string(file, message);
    text_print(file, ",\"service\":\"" SERVICE_FORMAT "\",\"status\":200,\"bytes\":%.0f}\n",
               service, bytes);
    events->per_service[service]++;
    events->bytes_sum += bytes;
    events->bytes_squares += bytes * bytes;
}

struct events events_replace_input(void) {
    riffle_seed seed = riffle_seed_from(2);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    struct events events = {0};
    struct text text;
    text_open(&text);
    for (size_t i = 0; i < input.line_count; i++)
        write_event(text.file, input.lines[i], &rng, &events);
    input_replace_with_json(text_span(&text));
    text_close(&text);
    return events;
}
