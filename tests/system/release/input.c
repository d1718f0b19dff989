#include "tests/system/release/input.h"

#include <stdlib.h>

static unsigned scatter(uint64_t number) {
    uint64_t word = number * UINT64_C(0x9e3779b97f4a7c15);
    return (unsigned)((word ^ word >> 29) * UINT64_C(0xbf58476d1ce4e5b9) >> 40);
}

unsigned input_weight(uint64_t number) {
    return scatter(number) % 97;
}

static const char *host_of(uint64_t number) {
    static const char *const HOSTS[] = {"ash", "ash", "ash", "ash", "birch", "birch", "elm", "oak"};
    return HOSTS[scatter(number) % COUNT_OF(HOSTS)];
}

static unsigned status_of(uint64_t number) {
    return scatter(number) % 5 == 0 ? 500 : 200;
}

#define LINE "%" PRIu64 " %s %u %u"
#define OBJECT "{\"n\":%" PRIu64 ",\"host\":\"%s\",\"status\":%u,\"ms\":%u}"
#define FIELDS(number) number, host_of(number), status_of(number), input_weight(number)

const char *input_line(uint64_t number) {
    return text(LINE, FIELDS(number));
}

struct span input_payload(const char *format, uint64_t first, uint64_t count) {
    bool lines = strcmp(format, "lines") == 0;
    bool records = strcmp(format, "records") == 0;
    bool array = strcmp(format, "json") == 0;
    struct buffer out = scratch_buffer();
    for (uint64_t number = first; number < first + count; number++) {
        if (records)
            for (unsigned i = 0; i < INPUT_RECORD_BYTES; i++)
                buffer_add(&out, &(uint8_t){(uint8_t)(number >> 8 * i)}, 1);
        else if (lines)
            buffer_add_format(&out, LINE "\n", FIELDS(number));
        else if (array)
            buffer_add_format(&out, "%c" OBJECT, number == first ? '[' : ',', FIELDS(number));
        else
            buffer_add_format(&out, OBJECT "\n", FIELDS(number));
    }
    buffer_add_text(&out, array ? "]" : "");
    return buffer_span(&out);
}

struct batches take_batches(const char **arguments) {
    const char *word = take_word(arguments);
    const char *cross = strchr(word, 'x');
    const char *count = cross ? cross + 1 : word;
    return (struct batches){cross ? strtoull(word, NULL, 10) : 1, take_count(&count)};
}

struct span input_unescape(const char *escaped) {
    struct buffer out = scratch_buffer();
    for (const char *at = escaped; *at; at++) {
        uint8_t byte = (uint8_t)*at;
        if (*at == '\\' && (at[1] == 'n' || at[1] == 'r')) {
            byte = *++at == 'n' ? '\n' : '\r';
        } else if (*at == '\\' && at[1] == 'x' && at[2] && at[3]) {
            byte = (uint8_t)strtoul(text("%.2s", at + 2), NULL, 16);
            at += 3;
        }
        buffer_add(&out, &byte, 1);
    }
    return buffer_span(&out);
}
