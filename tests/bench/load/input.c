#include "tests/bench/load/input.h"

#include "core/random/rng.h"
#include "proto/json/utf8.h"
#include "tests/bench/harness/measure.h"
#include "tests/bench/harness/text.h"

#include <stdlib.h>
#include <unistd.h>

/* Shorter input is repeated up to MIN_BYTES, so that writes are as large as for any other. */
enum {
    GENERATED_LINES = 8000,
    MIN_BYTES = 1000000
};

struct input input;

static unsigned below(struct rng *rng, unsigned bound) {
    return (unsigned)rng_below(rng, bound);
}

static void generate_line(FILE *file, struct rng *rng, unsigned number) {
    static const char *const levels[] = {"INFO", "INFO", "INFO", "DEBUG", "WARN", "ERROR"};
    static const char *const services[] = {"auth", "checkout", "search", "recommendations"};
    static const char *const messages[] = {"done", "served from the cache", "request completed",
                                           "the upstream was slow, and a retry succeeded"};
    text_print(file, "2024-03-01T12:%02u:%02u.%03uZ", number / 600, number / 10 % 60,
               below(rng, 1000));
    text_print(file, " %s", levels[below(rng, COUNT_OF(levels))]);
    text_print(file, " %s", services[below(rng, COUNT_OF(services))]);
    text_print(file, " trace=%016llx", (unsigned long long)rng_next(rng));
    text_print(file, " GET /api/v2/orders/%u", below(rng, 10000000));
    text_print(file, " status=%u", below(rng, 20) > 0 ? 200 : 503);
    text_print(file, " ms=%u", below(rng, 2000));
    text_print(file, " msg=\"%s\"\n", messages[below(rng, COUNT_OF(messages))]);
}

static void generate(struct text *text) {
    riffle_seed seed = riffle_seed_from(1);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    for (unsigned i = 0; i < GENERATED_LINES; i++)
        generate_line(text->file, &rng, i);
}

/* Some rows send the lines as JSON strings, and all read them back through cJSON. */
static bool mask_binary(char *at, const char *end) {
    bool masked = false;
    while (at < end) {
        struct utf8_sequence next =
            (unsigned char)*at < 0x80 ? (struct utf8_sequence){1, *at != '\0'} : utf8_read(at, end);
        if (!next.valid)
            memset(at, '?', next.length);
        masked |= !next.valid;
        at += next.length;
    }
    return masked;
}

static void add_file(struct text *text, FILE *names, const char *path) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    size_t length = 0;
    char *content = text_read_file(path, &length);
    text_print(names, "%s", basename(path));
    if (mask_binary(content, content + length))
        text_print(names, " (with `?` for bytes that are not UTF-8 text)");
    struct span span = {content, length};
    if (span_starts_with(span, byte_order_mark))
        span = span_after(span, strlen(byte_order_mark));
    if (strspn(span.data, "\r\n") == span.length)
        fail("%s has no lines", path);
    text_add(text, span);
    if (span.data[span.length - 1] != '\n')
        text_print(text->file, "\n");
    free(content);
}

static void index_lines(void) {
    size_t capacity = 0;
    for (struct span rest = input.text; rest.length > 0;) {
        const char *newline = memchr(rest.data, '\n', rest.length);
        struct span line = {rest.data, (size_t)(newline - rest.data)};
        rest = span_after(rest, line.length + 1);
        if (line.length > 0 && newline[-1] == '\r')
            line.length--;
        if (input.line_count == capacity) {
            capacity = 2 * capacity + 1024;
            input.lines = resize_array(input.lines, capacity, sizeof *input.lines);
        }
        if (line.length > 0)
            input.lines[input.line_count++] = line;
    }
}

static void set_text(struct span once, size_t copies) {
    char *data = resize_array(NULL, copies, once.length);
    for (size_t i = 0; i < copies; i++)
        memcpy(data + i * once.length, once.data, once.length);
    input.text = (struct span){data, copies * once.length};
    input.line_count = 0;
    index_lines();
}

static uint64_t copies_to_reach(uint64_t bytes, struct span copy) {
    return (bytes + copy.length - 1) / copy.length;
}

void input_load(char *const *paths, size_t count) {
    static struct text names;
    struct text text;
    text_open(&names);
    text_open(&text);
    if (count == 0)
        generate(&text);
    for (size_t i = 0; i < count; i++) {
        text_print(names.file, "%s", i > 0 ? ", " : "");
        add_file(&text, names.file, paths[i]);
    }
    input.description = count > 0 ? text_span(&names).data : "generated log lines";
    set_text(text_span(&text), copies_to_reach(MIN_BYTES, text_span(&text)));
    text_close(&text);
}

void input_replace_with_json(struct span text) {
    set_text(text, 1);
    input.is_json = true;
}

uint64_t input_write_file(const char *path, uint64_t bytes) {
    struct text copy;
    text_open(&copy);
    for (size_t i = 0; i < input.line_count; i++)
        text_print(copy.file, "%.*s\n", SPAN_ARGS(input.lines[i]));
    struct span span = text_span(&copy);
    uint64_t copies = copies_to_reach(bytes, span);
    FILE *file = fopen(path, "wb");
    if (!file)
        fail_errno(path);
    for (uint64_t i = 0; i < copies; i++)
        if (fwrite(span.data, span.length, 1, file) != 1)
            fail_errno(path);
    /* Otherwise the kernel would write it out during someone's turn. */
    if (fflush(file) != 0 || fdatasync(fileno(file)) != 0 || fclose(file) != 0)
        fail_errno(path);
    text_close(&copy);
    return copies;
}

uint64_t input_lines_begun(uint64_t bytes) {
    const char *end = input.text.data + bytes % input.text.length;
    size_t low = 0;
    for (size_t high = input.line_count; low < high;) {
        size_t middle = (low + high) / 2;
        if (input.lines[middle].data < end)
            low = middle + 1;
        else
            high = middle;
    }
    return bytes / input.text.length * input.line_count + low;
}

struct span input_rest_of_line(uint64_t bytes) {
    struct span rest = span_after(input.text, bytes % input.text.length);
    if (rest.data == input.text.data || rest.data[-1] == '\n')
        return (struct span){rest.data, 0};
    const char *newline = memchr(rest.data, '\n', rest.length);
    return (struct span){rest.data, (size_t)(newline + 1 - rest.data)};
}
