/*
 * The input is read as a JSON request, as NAME=VALUE, and as each kind of value. What is accepted
 * is sound, space in a request changes nothing, and every reply is one line of valid JSON.
 */
#include "proto/address.h"
#include "proto/json/write.h"
#include "proto/number.h"
#include "proto/reply/reply.h"
#include "proto/request/ops.h"
#include "tests/fuzz/target.h"
#include "tests/proto/support/talk.h"

#include <errno.h>
#include <stdlib.h>

const unsigned FUZZ_QUICK_RUNS = 100000;

static const char *const SEEDS[] = {
    "{ \"op\": \"push\", \"name\": \"a\", \"items\": [1, {\"b\": \"\\n\"}], \"id\": { \"x\": 1.0 } "
    "}",
    "{\"op\":\"push\",\"name\":\"a\",\"bytes\":8,\"format\":\"records\",\"record_size\":4,"
    "\"producer\":\"p\","
    "\"seq\":1,\"durable\":true}",
    "{\"op\":\"create\",\"n\\u0061me\":\"a\",\"kind\":\"fixed\",\"window\":1e6,\"seed\":"
    "\"18446744073709551615\"}",
    "{\"op\":\"stream\",\"name\":\"a\",\"charset\":\"latin1\"}",
    "{\"op\":\"estimate\",\"name\":\"a\",\"field\":\"/a/"
    "0\",\"confidence\":0.9,\"key\":7,\"scope\":\"fleet\"}",
    "{\"op\":\"create\",\"name\":\"a\",\"kind\":\"weighted\",\"weight\":2,\"by\":\"/"
    "k\",\"max_keys\":5}",
    "{\"op\":\"create\",\"name\":\"a\",\"by\":[\"/a\",\"b,c\"],\"budget\":\"8MiB\"}",
    "id=caf\xe9",
    "replace=true",
    "18446744073709551615",
    "12.5e+3",
    "1.5 GiB",
    "1h 30m10ms",
    "tls:[::1]:7433",
    "unix:/run/riffle.sock",
};

void fuzz_add_seeds(void) {
    fuzz_seed_all(SEEDS, COUNT_OF(SEEDS));
    for (size_t op = 0; op < OP_NAMED_COUNT; op++)
        fuzz_seed(span_of(OPS[op].example));
}

static void require_sound(struct request *request) {
    if (request_check(request)) {
        REQUIRE(request->op < OP_NAMED_COUNT && (OPS[request->op].required & ~request->given) == 0);
        REQUIRE(name_is_valid(span_of(request->name)) == request_has(request, FIELD_NAME));
        REQUIRE(request_has(request, FIELD_ITEMS) || request->items.count == 0);
    }
    struct reply reply = {.body.allocator = &HEAP};
    reply_begin(&reply, request);
    reply_end(&reply);
    struct span body = buffer_span(&reply.body);
    REQUIRE(json_is_valid(body) &&
            memchr(body.data, '\n', body.length) == &body.data[body.length - 1]);
    buffer_free(&reply.body);
}

static bool read_json(struct request *request, struct span text) {
    struct request_limits limits = limits_or_defaults((struct request_limits){0});
    request_init(request, &HEAP);
    bool is_object = request_read_json(request, text, &limits);
    REQUIRE(is_object ? json_is_valid(text) : request_refused(request));
    require_sound(request);
    return is_object;
}

static void check_as_json(struct span text) {
    struct request request;
    if (read_json(&request, text)) {
        struct buffer compact = {.allocator = &HEAP};
        struct request twin;
        json_write_compact(&compact, text);
        REQUIRE(read_json(&twin, buffer_span(&compact)));
        REQUIRE(twin.error.code == request.error.code && twin.given == request.given);
        REQUIRE(twin.items.count == request.items.count && twin.closes == request.closes);
        REQUIRE(span_equals(buffer_span(&twin.id), buffer_span(&request.id)));
        request_free(&twin);
        buffer_free(&compact);
    }
    request_free(&request);
}

static void check_as_text_field(struct span text) {
    const char *equals = memchr(text.data, '=', text.length);
    if (!equals)
        return;
    struct span name = {text.data, (size_t)(equals - text.data)};
    struct request request;
    request_init(&request, &HEAP);
    bool accepted = request_set_text(&request, name, span_after(text, name.length + 1));
    REQUIRE(accepted != request_refused(&request));
    require_sound(&request);
    request_free(&request);
}

static void check_as_number(struct span text, const char *string) {
    uint64_t count = 0;
    uint64_t other = 0;
    bool is_count = number_read_count(text, &count);
    if (text.length > 0 && strspn(string, "0123456789") == text.length) {
        errno = 0;
        uint64_t expected = strtoull(string, NULL, 10);
        REQUIRE(is_count ? errno == 0 && count == expected : errno == ERANGE);
    }
    REQUIRE(!is_count || strtod(string, NULL) == (double)count);
    bool is_size = number_read_size(text, &other);
    REQUIRE(!is_count || (is_size && other == count));
    REQUIRE(!number_read_duration(text, &other) || !is_count);
}

void fuzz_check(struct span input) {
    check_as_json(input);
    check_as_text_field(input);

    struct buffer copy = {.allocator = &HEAP};
    buffer_add_span(&copy, input);
    check_as_number(input, buffer_string(&copy));
    struct address address;
    struct error error = {0};
    if (address_parse(buffer_string(&copy), &address, &error))
        REQUIRE(*address.path ? !*address.host : *address.host && *address.port);
    else
        REQUIRE(error.code == ERROR_BAD_REQUEST);
    buffer_free(&copy);
}
