#include "proto/intake/container.h"

#include "proto/intake/split_format.h"
#include "proto/json/scan.h"
#include "proto/value/timestamp.h"

enum {
    MAX_DEPTH = 8, /* Docker adds only an object of labels */
};

struct wrapper {
    struct span message; /* Docker's is still a JSON string */
    struct span output;
    struct span time;
    bool is_docker;
    bool is_partial;
};

static struct span within_quotes(struct span string) {
    return (struct span){string.data + 1, string.length - 2};
}

static bool read_docker(struct span line, struct wrapper *wrapper) {
    struct json_cursor cursor = json_open(line, MAX_DEPTH);
    struct span name;
    struct span value;
    wrapper->is_docker = json_peek(&cursor) == JSON_OBJECT && json_enter(&cursor);
    while (wrapper->is_docker && json_next_member(&cursor, &name) && json_value(&cursor, &value)) {
        if (json_type_of(value) != JSON_STRING)
            continue;
        if (span_is(name, "\"log\""))
            wrapper->message = value;
        else if (span_is(name, "\"stream\""))
            wrapper->output = within_quotes(value);
        else if (span_is(name, "\"time\""))
            wrapper->time = within_quotes(value);
    }
    return json_close(&cursor) && wrapper->message.data && wrapper->time.data;
}

static struct span next_word(struct span *rest) {
    const char *blank = memchr(rest->data, ' ', rest->length);
    struct span word = {rest->data, blank ? (size_t)(blank - rest->data) : rest->length};
    *rest = span_after(*rest, word.length + (blank != NULL));
    return word;
}

/* The third word is a list of tags with colons, of which the first is P or F. */
static bool read_cri(struct span line, struct wrapper *wrapper) {
    wrapper->time = next_word(&line);
    wrapper->output = next_word(&line);
    struct span tags = next_word(&line);
    wrapper->message = line;
    wrapper->is_partial = span_is(tags, "P") || span_starts_with(tags, "P:");
    return wrapper->time.length > strlen("2026-03-03T") && wrapper->time.data[4] == '-' &&
           (wrapper->is_partial || span_is(tags, "F") || span_starts_with(tags, "F:"));
}

static bool read_wrapper(struct span line, struct wrapper *wrapper) {
    while (line.length > 0 && line.data[0] == '\0') /* as copytruncate leaves them */
        line = span_after(line, 1);
    *wrapper = (struct wrapper){.output = span_of("")};
    return (span_starts_with(line, "{") ? read_docker(line, wrapper) : read_cri(line, wrapper)) &&
           (span_is(wrapper->output, "stdout") || span_is(wrapper->output, "stderr"));
}

bool container_is_wrapped(struct span line) {
    struct wrapper wrapper;
    return read_wrapper(line, &wrapper);
}

bool container_unwrap(struct span line, struct buffer *scratch, struct container_line *unwrapped) {
    struct wrapper wrapper;
    if (!read_wrapper(line, &wrapper))
        return false;
    *unwrapped = (struct container_line){.message = wrapper.message,
                                         .is_partial = wrapper.is_partial,
                                         .is_stderr = span_is(wrapper.output, "stderr")};
    if (wrapper.is_docker) {
        struct span text = json_unquote(wrapper.message, scratch);
        unwrapped->message = line_content(text);
        unwrapped->is_partial = unwrapped->message.length == text.length;
    }
    if (!timestamp_read(&(struct timestamp_reader){0}, wrapper.time, &unwrapped->time_ms))
        unwrapped->time_ms = 0;
    return true;
}
