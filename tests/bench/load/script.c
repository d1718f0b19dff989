#include "tests/bench/load/script.h"

#include "tests/bench/harness/measure.h"
#include "tests/bench/load/input.h"

#include <stdlib.h>

void script_compose(struct script *script, struct script_plan plan) {
    size_t volley_lines = plan.lines * plan.requests;
    size_t count = max_u64(input.line_count / volley_lines, 1);
    *script = (struct script){.plan = plan,
                              .offsets = resize_array(NULL, count + 1, sizeof(size_t)),
                              .volley_count = count};
    text_open(&script->text);
    script->offsets[0] = 0;
    for (size_t volley = 0; volley < count; volley++) {
        for (size_t i = 0; i < plan.requests; i++, script->period += plan.lines)
            plan.write(script->text.file, script->period, plan.lines);
        script->offsets[volley + 1] = text_span(&script->text).length;
    }
}

void script_free(struct script *script) {
    text_close(&script->text);
    free(script->offsets);
}

struct span script_volley(const struct script *script, uint64_t number) {
    const size_t *offset = &script->offsets[number % script->volley_count];
    return (struct span){script->text.data + offset[0], offset[1] - offset[0]};
}

static void read_volley(const struct script_plan *plan, struct wire *wire) {
    for (size_t i = 0; i < plan->requests; i++)
        plan->read_replies(wire);
}

double script_play(struct script *script, struct wire *wire, double seconds, uint64_t lines) {
    const struct script_plan *plan = &script->plan;
    uint64_t volley_lines = plan->lines * plan->requests;
    uint64_t first = script->lines_sent;
    size_t in_flight = 0;
    double start = clock_seconds();
    do {
        wire_send(wire, script_volley(script, script->lines_sent / volley_lines));
        script->lines_sent += volley_lines;
        for (in_flight++; in_flight >= plan->volleys; in_flight--)
            read_volley(plan, wire);
    } while (script->lines_sent - first < lines || clock_seconds() - start < seconds);
    for (; in_flight > 0; in_flight--)
        read_volley(plan, wire);
    return (double)(script->lines_sent - first) / (clock_seconds() - start);
}
