#include "tests/bench/baselines/redis.h"

#include "tests/bench/harness/measure.h"
#include "tests/bench/harness/process.h"
#include "tests/bench/harness/text.h"
#include "tests/bench/load/input.h"

#include <stdlib.h>
#include <unistd.h>

#define SOCKET_PATH "redis.sock"

struct redis redis_start(void) {
    const char *arguments[] = {"redis-server", "--port", "0", "--unixsocket",
                               SOCKET_PATH,    "--save", "",  "--appendonly",
                               "no",           NULL};
    char *version = NULL;
    struct redis redis = {
        .pid = process_start_server(arguments, "version=", "to accept connections", &version)};
    text_format(redis.version, sizeof redis.version, "%.*s", (int)strcspn(version, ","), version);
    free(version);
    struct address address = address_unix(SOCKET_PATH);
    redis.wire = wire_connect(&address);
    return redis;
}

void redis_stop(struct redis *redis) {
    wire_close(&redis->wire);
    process_stop(redis->pid);
    unlink(SOCKET_PATH);
}

static void write_string(FILE *file, struct span string) {
    text_print(file, "$%zu\r\n%.*s\r\n", string.length, SPAN_ARGS(string));
}

void redis_write_command(FILE *file, const char *words, uint64_t first, size_t count) {
    size_t word_count = 1;
    for (const char *letter = words; *letter; letter++)
        word_count += *letter == ' ';
    text_print(file, "*%zu\r\n", word_count + count);
    for (size_t i = 0; i < word_count; i++) {
        size_t length = strcspn(words, " ");
        write_string(file, (struct span){words, length});
        words += length + 1;
    }
    for (size_t i = 0; i < count; i++)
        write_string(file, input_line(first + i));
}

/* Reads a type, a number and CRLF. An array has one for each element, so strtoull is too slow. */
static uint64_t read_header(struct wire *wire, char *type) {
    struct span line = wire_read_line(wire);
    *type = line.data[0];
    if (*type == '-')
        fail("Redis replied %.*s", SPAN_ARGS(line));
    uint64_t number = 0;
    for (const char *digit = line.data + 1; *digit >= '0' && *digit <= '9'; digit++)
        number = number * 10 + (uint64_t)(*digit - '0');
    return number;
}

uint64_t redis_read(struct wire *wire) {
    char type = 0;
    uint64_t number = read_header(wire, &type);
    uint64_t strings = type == '*' ? number : 0;
    for (uint64_t i = 0; i < strings; i++)
        wire_read_bytes(wire, read_header(wire, &type) + strlen("\r\n"));
    return number;
}

uint64_t redis_call(struct redis *redis, const char *words, size_t line_count) {
    struct text command;
    text_open(&command);
    redis_write_command(command.file, words, 0, line_count);
    wire_send(&redis->wire, text_span(&command));
    text_close(&command);
    return redis_read(&redis->wire);
}
