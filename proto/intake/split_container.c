/* A container's log file. Its runtime cuts long lines into parts, and mixes two outputs. */
#include "proto/intake/container.h"
#include "proto/intake/multiline.h"
#include "proto/intake/split_format.h"

enum {
    LONGEST_ESCAPE = sizeof "\\u0000" - 1,
    WRAPPER_BYTES = 16 * 1024, /* it may have labels */
};

struct container_output {
    struct buffer parts; /* of a line that has not ended */
    uint64_t time_ms;    /* of the first of them */
    bool is_skipping;    /* that line is too long */
};

struct container_splitter {
    struct splitter splitter;
    struct joiner joiner;
    struct buffer scratch;
    struct container_output outputs[2];
    const struct container_output *latest; /* that of the joiner's event, or NULL if it had none */
};

static struct container_splitter *state_of(struct splitter *splitter) {
    return CONTAINER_OF(splitter, struct container_splitter, splitter);
}

static bool open_container(struct splitter *splitter, const struct splitting *splitting) {
    struct container_splitter *container = state_of(splitter);
    container->scratch.allocator = splitter->config.allocator;
    for (size_t i = 0; i < COUNT_OF(container->outputs); i++)
        container->outputs[i].parts.allocator = splitter->config.allocator;
    splitter->packer.keeps_times = true;
    return joiner_init(&container->joiner, splitting->multiline, splitter->config.max_item,
                       &splitter->packer);
}

static void close_container(struct splitter *splitter) {
    struct container_splitter *container = state_of(splitter);
    joiner_free(&container->joiner);
    buffer_free(&container->scratch);
    for (size_t i = 0; i < COUNT_OF(container->outputs); i++)
        buffer_free(&container->outputs[i].parts);
}

static bool is_waiting(const struct splitter *splitter) {
    return joiner_is_waiting(&((const struct container_splitter *)splitter)->joiner);
}

static bool release(struct splitter *splitter) {
    return joiner_release(&state_of(splitter)->joiner);
}

/* A line never continues an event of the other output. */
static bool add_line(struct container_splitter *container, const struct container_output *output,
                     struct span line, uint64_t time_ms) {
    struct splitter *splitter = &container->splitter;
    if (line.length > splitter->config.max_item)
        return release(splitter) && splitter_reject_long(splitter, line);
    if (output != container->latest && !release(splitter))
        return false;
    container->latest = output;
    return joiner_add(&container->joiner, line, time_ms);
}

static bool add_part(struct splitter *splitter, struct container_output *output,
                     const struct container_line *line) {
    struct buffer *parts = &output->parts;
    if (output->is_skipping)
        return true;
    if (parts->length == 0)
        output->time_ms = line->time_ms;
    if (parts->length + line->message.length <= splitter->config.max_item) {
        buffer_add_span(parts, line->message);
        return !parts->failed || error_no_memory(splitter->error);
    }
    output->is_skipping = true;
    bool goes_on = release(splitter) &&
                   splitter_reject_long(splitter, parts->data ? buffer_span(parts) : line->message);
    buffer_free(parts);
    return goes_on;
}

static bool end_parts(struct container_splitter *container, struct container_output *output) {
    bool added = output->parts.length == 0 ||
                 add_line(container, output, buffer_span(&output->parts), output->time_ms);
    buffer_free(&output->parts);
    output->is_skipping = false;
    return added;
}

static bool take(struct splitter *splitter, struct span frame) {
    struct container_splitter *container = state_of(splitter);
    struct span text = line_content(frame);
    struct container_line line;
    if (text.length == 0)
        return true;
    if (!container_unwrap(text, &container->scratch, &line)) {
        splitter_warn(splitter,
                      "some lines are in neither Docker's json-file form nor that of CRI, "
                      "and are kept as they are; for a plain log use format=lines");
        return add_line(container, NULL, text, 0);
    }
    if (container->scratch.failed)
        return error_no_memory(splitter->error);
    struct container_output *output = &container->outputs[line.is_stderr];
    if (!line.is_partial && output->parts.length == 0 && !output->is_skipping)
        return add_line(container, output, line.message, line.time_ms);
    return add_part(splitter, output, &line) && (line.is_partial || end_parts(container, output));
}

static bool end(struct splitter *splitter, struct span rest) {
    struct container_splitter *container = state_of(splitter);
    return take(splitter, rest) && end_parts(container, &container->outputs[0]) &&
           end_parts(container, &container->outputs[1]) && release(splitter);
}

const struct split_format SPLIT_CONTAINER = {
    .noun = "line",
    .size = sizeof(struct container_splitter),
    .expansion = LONGEST_ESCAPE,
    .overhead = WRAPPER_BYTES,
    .scan = splitter_scan_line,
    .take = take,
    .end = end,
    .is_waiting = is_waiting,
    .release = release,
    .open = open_container,
    .skip = release,
    .close = close_container,
};
