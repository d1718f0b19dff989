/* Any body, read as either encoding, gives valid items or an error. split() checks that. */
#include "tests/fuzz/target.h"
#include "tests/proto/otlp/export.h"
#include "tests/proto/otlp/split.h"

enum {
    SEED_PAIRS = 24,
    MAX_SEED_BYTES = 3000,
};

const unsigned FUZZ_QUICK_RUNS = 30000;

void fuzz_add_seeds(void) {
    fuzz_seed(span_of(
        "{\"resourceLogs\":[{\"scopeLogs\":[{\"logRecords\":[{\"severityNumber\":"
        "\"SEVERITY_NUMBER_INFO2\",\"body\":{\"bytesValue\":{\"0\":104,\"1\":105}}}]}]}]}"));
    for (uint64_t seed = 0, pairs = 0; pairs < SEED_PAIRS; seed++) {
        struct export export = export_random(seed);
        if (export.records > 0 && export.json.length <= MAX_SEED_BYTES) {
            fuzz_seed(buffer_span(&export.protobuf));
            fuzz_seed(buffer_span(&export.json));
            pairs++;
        }
        export_free(&export);
    }
}

static void check_as(enum payload_format format, struct span input) {
    uint64_t hash = fuzz_hash(input);
    struct split_setup how = {format, .max_depth = hash % 4 ? 0 : 3};
    struct split whole = split(how, input);
    REQUIRE(whole.error.code != ERROR_NO_MEMORY);

    how.max_item = 1 + (hash >> 8) % 300;
    how.fail_at = (hash >> 24) % 32;
    struct split tight = split(how, input);
    REQUIRE(tight.error.code == whole.error.code || tight.error.code == ERROR_NO_MEMORY);
    REQUIRE(tight.error.code != ERROR_NONE ||
            tight.count + tight.too_long == whole.count + whole.too_long);
    buffer_free(&whole.items);
    buffer_free(&tight.items);
}

void fuzz_check(struct span input) {
    check_as(PAYLOAD_OTLP_PROTOBUF, input);
    check_as(PAYLOAD_OTLP_JSON, input);
}
