#include "tests/proto/json/text.h"

#include <sys/mman.h>

enum {
    FENCED_BYTES = 1 << 20,
    RANDOM_DEPTH = 4,
};

#define PICK(rng, choices) ((choices)[rng_below(rng, COUNT_OF(choices))])

struct counting_allocator text_allocator;

struct buffer text_buffer(void) {
    if (!text_allocator.allocator.resize)
        counting_allocator_init(&text_allocator);
    return (struct buffer){.allocator = &text_allocator.allocator};
}

struct rng text_rng(uint64_t seed) {
    riffle_seed key = riffle_seed_from(seed);
    return rng_keyed(&key, 0, 0, 0, 0);
}

bool text_equal(struct span a, struct span b) {
    return a.length == b.length && memcmp(a.data, b.data, a.length) == 0;
}

struct span text_fenced(struct span text) {
    static char *fence;
    if (!fence) {
        char *map = mmap(NULL, 2 * FENCED_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        ck_assert_int_eq(mprotect(map, FENCED_BYTES, PROT_READ | PROT_WRITE), 0);
        fence = map + FENCED_BYTES;
    }
    return (struct span){memmove(fence - text.length, text.data, text.length), text.length};
}

struct generator {
    struct rng *rng;
    struct buffer *spaced;
    struct buffer *compact;
};

static void add_text(struct generator *to, const char *text) {
    buffer_add_text(to->spaced, text);
    buffer_add_text(to->compact, text);
}

static void add_token(struct generator *to, const char *token) {
    static const char *const SPACES[] = {"", "", "", " ", "\n", "\r\n\t "};
    buffer_add_text(to->spaced, PICK(to->rng, SPACES));
    add_text(to, token);
}

static void add_string(struct generator *to) {
    static const char *const PIECES[] = {
        "a",   " ",       "] }", "GET /index.html 200", "\\\"", "\\\\", "\\n",
        "\\/", "\\u0000", "é",   "\\ud83d\\uDE00",      "€",    "😀",    ",:",
    };
    add_token(to, "\"");
    for (uint64_t left = rng_below(to->rng, 6); left > 0; left--)
        add_text(to, PICK(to->rng, PIECES));
    add_text(to, "\"");
}

// NOLINTNEXTLINE(misc-no-recursion): it stops at RANDOM_DEPTH.
static void add_container(struct generator *to, unsigned depth) {
    static const char *const WORDS[] = {"null", "true", "false",  "0",
                                        "-0.0", "3.10", "1E+400", "9007199254740993"};
    bool object = rng_below(to->rng, 2);
    add_token(to, object ? "{" : "[");
    for (uint64_t i = 0, count = rng_below(to->rng, 5); i < count; i++) {
        add_token(to, i > 0 ? "," : "");
        if (object) {
            add_string(to);
            add_token(to, ":");
        }
        uint64_t kind = rng_below(to->rng, depth < RANDOM_DEPTH ? 3 : 2);
        if (kind == 0)
            add_token(to, PICK(to->rng, WORDS));
        else if (kind == 1)
            add_string(to);
        else
            add_container(to, depth + 1);
    }
    add_token(to, object ? "}" : "]");
}

void text_random_json(struct rng *rng, struct buffer *spaced, struct buffer *compact) {
    add_container(&(struct generator){rng, spaced, compact}, 1);
}
