#include "tests/bench/load/input.h"

#include "core/random/rng.h"
#include "tests/bench/harness/measure.h"
#include "tests/bench/harness/text.h"

#include <locale.h>
#include <stdlib.h>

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
    fprintf(file, "2024-03-01T12:%02u:%02u.%03uZ", number / 600, number / 10 % 60,
            below(rng, 1000));
    fprintf(file, " %s", levels[below(rng, COUNT_OF(levels))]);
    fprintf(file, " %s", services[below(rng, COUNT_OF(services))]);
    fprintf(file, " trace=%016llx", (unsigned long long)rng_next(rng));
    fprintf(file, " GET /api/v2/orders/%u", below(rng, 10000000));
    fprintf(file, " status=%u", below(rng, 20) > 0 ? 200 : 503);
    fprintf(file, " ms=%u", below(rng, 2000));
    fprintf(file, " msg=\"%s\"\n", messages[below(rng, COUNT_OF(messages))]);
}

static void generate(struct text *text) {
    riffle_seed seed = riffle_seed_from(1);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    for (unsigned i = 0; i < GENERATED_LINES; i++)
        generate_line(text->file, &rng, i);
}

static bool is_utf8_text(const char *content, size_t length) {
    if (!setlocale(LC_CTYPE, "C.UTF-8"))
        fail("the C.UTF-8 locale is missing");
    return strlen(content) == length && mbstowcs(NULL, content, 0) != (size_t)-1;
}

static void add_file(struct text *text, const char *path) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    size_t length = 0;
    char *content = text_read_file(path, &length);
    if (!is_utf8_text(content, length))
        fail("%s is not UTF-8 text, so its lines cannot be sent as JSON strings", path);
    struct span span = {content, length};
    if (span_starts_with(span, byte_order_mark))
        span = span_after(span, strlen(byte_order_mark));
    if (strspn(span.data, "\r\n") == span.length)
        fail("%s has no lines", path);
    text_add(text, span);
    if (span.data[span.length - 1] != '\n')
        fputc('\n', text->file);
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

static struct span repeat_to_minimum(struct span once) {
    size_t copies = (MIN_BYTES + once.length - 1) / once.length;
    char *data = resize_array(NULL, copies, once.length);
    for (size_t i = 0; i < copies; i++)
        memcpy(data + i * once.length, once.data, once.length);
    return (struct span){data, copies * once.length};
}

void input_load(char *const *paths, size_t count) {
    static struct text names;
    struct text text;
    text_open(&names);
    text_open(&text);
    if (count == 0)
        generate(&text);
    for (size_t i = 0; i < count; i++) {
        add_file(&text, paths[i]);
        fprintf(names.file, "%s%s", i > 0 ? ", " : "", basename(paths[i]));
    }
    input.description = count > 0 ? text_span(&names).data : "generated log lines";
    input.text = repeat_to_minimum(text_span(&text));
    text_close(&text);
    index_lines();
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
