#include "tests/core/lines/trials.h"

#include "core/random/rng.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum {
    MAX_TEXT = 64 * 1024, /* a whole number of pages, whatever their size */
    PAGE = 4096,
    PATTERN_LENGTH = 6,
    PATTERN_COUNT = 729,
    TAG = 7,
    UNTOUCHED = 0x5a5a5a5a,
};

static struct span expected[MAX_TEXT / 2];
static uint32_t expected_index[MAX_TEXT / LINES_STRIDE];

static uint32_t read_naively(struct span text) {
    uint32_t count = 0;
    for (size_t start = 0, at = 0; at < text.length; at++) {
        if (at % LINES_STRIDE == 0)
            expected_index[at / LINES_STRIDE] = count;
        if (text.data[at] != '\n')
            continue;
        size_t end = at > start && text.data[at - 1] == '\r' ? at - 1 : at;
        if (end > start)
            expected[count++] = (struct span){text.data + start, end - start};
        start = at + 1;
    }
    return count;
}

static bool is_item(uint32_t number, const void *data, size_t length) {
    return expected[number].data == data && expected[number].length == length;
}

static bool lists(const struct line_scanner *scanner, const struct lines *lines, uint32_t first,
                  uint32_t count) {
    static riffle_item items[COUNT_OF(expected) + 1];
    items[count].length = UNTOUCHED;
    scanner->list(lines, first, count, TAG, items);
    for (uint32_t i = 0; i < count; i++)
        if (!is_item(first + i, items[i].data, items[i].length) || items[i].tag != TAG)
            return false;
    return items[count].length == UNTOUCHED;
}

static bool agrees_in_place(const struct line_scanner *scanner, struct span text) {
    static uint32_t index[COUNT_OF(expected_index) + 1];
    size_t entries = lines_index_length(text.length);
    index[entries] = UNTOUCHED;
    uint32_t count = read_naively(text);
    if (scanner->count(text, index) != count || index[entries] != UNTOUCHED ||
        memcmp(index, expected_index, entries * sizeof *index) != 0)
        return false;

    struct lines lines = {text, index};
    for (uint32_t i = 0; i < count; i++) {
        struct span line = scanner->locate(&lines, i, lines_seek(&lines, i));
        if (!is_item(i, line.data, line.length) ||
            !lists(scanner, &lines, i, (uint32_t)min_u64(count - i, i % 3)))
            return false;
    }
    return lists(scanner, &lines, 0, count);
}

/* MAX_TEXT bytes, between pages that cannot be read. */
static char *fenced_area(void) {
    static char *area;
    if (area)
        return area;
    char *pages = mmap(NULL, 3 * MAX_TEXT, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + MAX_TEXT, MAX_TEXT, PROT_READ | PROT_WRITE) != 0)
        abort();
    area = pages + MAX_TEXT;
    return area;
}

/* Tries the text against each fence, which also gives it every alignment as its length varies. */
static bool agrees(const struct line_scanner *scanner, const char *text, size_t length) {
    char *front = memcpy(fenced_area(), text, length);
    if (agrees_in_place(scanner, (struct span){front, length})) {
        char *back = memcpy(front + MAX_TEXT - length, text, length);
        if (agrees_in_place(scanner, (struct span){back, length}))
            return true;
    }
    (void)fprintf(stderr, "%s is wrong about these %zu bytes:\n", scanner->name, length);
    for (size_t i = 0; i < length; i++)
        (void)fprintf(stderr, "%02x%c", (unsigned char)text[i], i + 1 < length ? ' ' : '\n');
    return false;
}

void spell_pattern(char *text, size_t length, unsigned number) {
    for (size_t i = 0; i < length; i++, number /= 3)
        text[i] = "x\r\n"[number % 3];
}

/* Vector lanes, chunks and strides all end at one of these, and state is carried over them. */
static bool every_pattern_over_every_edge(const struct line_scanner *scanner) {
    static const size_t EDGES[] = {PATTERN_LENGTH, 16, 32, 64, LINES_STRIDE, LINES_STRIDE + 64};
    char text[3 * LINES_STRIDE];
    for (size_t i = 0; i < COUNT_OF(EDGES) * (PATTERN_LENGTH + 1); i++) {
        size_t start = EDGES[i % COUNT_OF(EDGES)] - i / COUNT_OF(EDGES);
        memset(text, 'x', sizeof text);
        text[sizeof text - 1] = '\n';
        for (unsigned pattern = 0; pattern < PATTERN_COUNT; pattern++) {
            spell_pattern(text + start, PATTERN_LENGTH, pattern);
            if (!agrees(scanner, text, start + PATTERN_LENGTH) ||
                !agrees(scanner, text, sizeof text))
                return false;
        }
    }
    return true;
}

/* Pages without an empty line are counted by a shortcut, which must notice the first one. */
static bool one_tiny_line_anywhere_among_pages(const struct line_scanner *scanner) {
    static const struct span TINY[] = {{"\n\n", 2}, {"\n\r\n", 3}, {"\nx\n", 3}, {"\r\n", 2}};
    static char text[2 * PAGE + 100];
    for (size_t at = 0; at <= 2 * PAGE + 1; at += at % 64 == 1 ? 60 : 1) {
        for (size_t i = 0; i < COUNT_OF(TINY); i++) {
            memset(text, 'x', sizeof text);
            for (size_t end = 300; end < sizeof text; end += 512)
                text[end] = '\n';
            memcpy(text + at, TINY[i].data, TINY[i].length);
            if (!agrees(scanner, text, sizeof text))
                return false;
        }
    }
    return true;
}

/* Tricks that compare many bytes in one word can mistake a neighbour of a match for a match. */
static bool every_byte_beside_a_newline(const struct line_scanner *scanner) {
    for (unsigned byte = 0; byte <= UINT8_MAX; byte++) {
        char text[2 * LINES_STRIDE];
        for (size_t i = 0; i < sizeof text; i++)
            text[i] = (char)(i % 7 == 0 || i % 7 == 2 ? '\n' : i % 7 == 3 ? '\r' : byte);
        if (!agrees(scanner, text, sizeof text))
            return false;
    }
    return true;
}

static void fill(struct rng *rng, char *text, size_t length, uint64_t bytes_per_break) {
    for (size_t i = 0; i < length; i++)
        text[i] = (char)(rng_below(rng, bytes_per_break) ? 'x' : "\n\n\r"[rng_below(rng, 3)]);
}

static bool every_short_length(const struct line_scanner *scanner) {
    struct rng rng = rng_keyed(&(riffle_seed){{1}}, 0, 0, 0, 0);
    char text[4 * LINES_STRIDE];
    for (size_t length = 0; length <= sizeof text; length++) {
        fill(&rng, text, length, 1 + length % 11);
        if (!agrees(scanner, text, length))
            return false;
    }
    return true;
}

static bool long_texts_dense_and_sparse(const struct line_scanner *scanner) {
    struct rng rng = rng_keyed(&(riffle_seed){{2}}, 0, 0, 0, 0);
    static char text[MAX_TEXT];
    for (uint64_t bytes_per_break = 1; bytes_per_break <= 2 * MAX_TEXT; bytes_per_break *= 2) {
        size_t length = MAX_TEXT - rng_below(&rng, MAX_TEXT / 2);
        fill(&rng, text, length, bytes_per_break);
        if (!agrees(scanner, text, length))
            return false;
    }
    return true;
}

bool (*const TRIALS[TRIAL_COUNT])(const struct line_scanner *scanner) = {
    every_pattern_over_every_edge, one_tiny_line_anywhere_among_pages,
    every_byte_beside_a_newline,   every_short_length,
    long_texts_dense_and_sparse,
};
