/* A connection's input, in either protocol, gives the same requests wherever reads cut it. */
#include "tests/fuzz/target.h"
#include "tests/proto/support/talk.h"

const unsigned FUZZ_QUICK_RUNS = 40000;

static const char *const SEEDS[] = {
    "\xef\xbb\xbf{\"op\":\"ping\",\"id\":[1]}\r\n\nhello\n{\"op\":\"sample\",\"name\":\"a\",\"q\":"
    "2}",
    "{\"op\":\"push\",\"name\":\"a\",\"items\":[1,\"two\",{\"a\":[]}]}\n{\"op\":\"list\"}\n",
    "{\"op\":\"push\",\"name\":\"a\",\"bytes\":9}\none\r\ntwo\n{\"op\":\"ping\"}\n",
    "{\"op\":\"push\",\"name\":\"locked\",\"bytes\":14}\n{\"op\":\"list\"}\n{\"op\":\"ping\"}\n",
    "{\"op\":\"push\",\"name\":\"a\",\"format\":\"records\",\"record_size\":2,\"bytes\":4}\nabcd",
    "{\"op\":\"stream\",\"name\":\"a\",\"charset\":\"latin1\"}\ncaf\xe9\n\na line that is "
    "long\nlast",
    "{\"op\":\"stream\",\"name\":\"a\",\"multiline\":\"auto\"}\none\n two\n\nError: x\n at y()\n",
    "{\"op\":\"stream\",\"name\":\"a\"}\n6 <1>one6 <1>two",
    "PUT /v1/samplers/a/stream?format=csv HTTP/1.1\r\nContent-Length: 12\r\n\r\na,b\n1,\"\n\"\n2\n",
    "GET /v1/samplers/a%3Ab/sample?q=5&id=x+y HTTP/1.1\r\nHost: h\r\nAccept: text/plain\r\n\r\n"
    "HEAD /healthz HTTP/1.0\r\n\r\n",
    "POST /v1/samplers/a/push HTTP/1.1\r\nContent-Length: 4\r\nExpect: 100-continue\r\n\r\na\nb\n"
    "DELETE /v1/samplers/a HTTP/1.1\r\nConnection: close\r\n\r\n",
    "POST /v1/samplers/a/push HTTP/1.1\r\nContent-Type: application/json; charset=\"utf-8\"\r\n"
    "Content-Length: 5\r\n\r\n[1,2]GET / HTTP/1.1\r\n\r\n",
    "PUT /v1/samplers/a/stream HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n"
    "3;x=y\r\na\nb\r\nA\r\n123456789\n\r\n0\r\nA: b\r\n\r\nGET /metrics HTTP/1.1\r\n\r\n",
    "POST /v1/samplers/locked/push HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n"
    "1\r\nx\r\n0\r\n\r\nGET /v1/samplers HTTP/1.1\r\n\r\n",
    "PUT /v1/samplers/a HTTP/1.1\r\nAuthorization: Bearer t\r\nContent-Length: "
    "10\r\n\r\n{\"size\":5}",
    "GET /v1/help HTTP/1.1\r\nConnection: Upgrade\r\nUpgrade: h2c\r\nOrigin: null\r\n"
    "Sec-Fetch-Site: none\r\n\r\n",
};

void fuzz_add_seeds(void) {
    fuzz_seed_all(SEEDS, COUNT_OF(SEEDS));
    struct buffer seed = {.allocator = &HEAP};
    buffer_add_text(&seed, "PUT /v1/samplers/a/stream HTTP/1.1\r\nContent-Encoding: gzip\r\n"
                           "Content-Length: 28\r\n\r\n");
    buffer_add_gzip(&seed, BYTES("one\ntwo\n"));
    fuzz_seed(buffer_span(&seed));
    buffer_free(&seed);
}

static void show_headers(const struct request *request, struct buffer *line) {
    const struct buffer *texts[] = {&request->token, &request->charset, &request->http.host,
                                    &request->http.origin};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        buffer_add_span(line, buffer_span(texts[i]));
    buffer_add_u64(line, request->given);
}

static void require_same(struct talking talking, struct span input, struct span expected) {
    struct buffer transcript = talk(talking, input).transcript;
    REQUIRE(span_equals(buffer_span(&transcript), expected));
    buffer_free(&transcript);
}

void fuzz_check(struct span input) {
    static const struct request_limits LIMITS[] = {
        {.max_batch = 65536},
        {.max_item = 8, .max_request = 80, .max_batch = 16, .max_depth = 3, .max_headers = 120}};
    uint64_t hash = fuzz_hash(input);
    struct talking talking = {.limits = LIMITS[hash % 2],
                              .ending = hash / 2 % 4 == 0 ? ENDING_RESET : ENDING_CLEAN,
                              .terse = true,
                              .inspect = show_headers};
    struct talked whole = talk(talking, input);
    talking.cuts = (struct cuts){.size = 1};
    require_same(talking, input, buffer_span(&whole.transcript));
    talking.cuts = fuzz_cuts(input);
    require_same(talking, input, buffer_span(&whole.transcript));
    buffer_free(&whole.transcript);

    /* talk() itself checks that nothing leaks. */
    talking.fail_at = 1 + hash / 8 % (whole.allocations + 1);
    struct buffer starved = talk(talking, input).transcript;
    buffer_free(&starved);
}
