#include "tests/support/harness/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

struct block {
    struct block *next;
    max_align_t data[];
};

static _Atomic(struct block *) blocks;

void *scratch_alloc(size_t size) {
    struct block *block = calloc(1, sizeof *block + size);
    if (!block)
        abort();
    block->next = atomic_exchange(&blocks, block);
    return block->data;
}

void scratch_release(void) {
    for (struct block *block = atomic_exchange(&blocks, NULL), *next; block; block = next) {
        next = block->next;
        free(block);
    }
}

static void *resize(void *context, void *block, size_t old_size, size_t new_size) {
    (void)context;
    if (new_size == 0)
        return NULL;
    void *copy = scratch_alloc(new_size + 1);
    return block ? memcpy(copy, block, min_u64(old_size, new_size)) : copy;
}

struct buffer scratch_buffer(void) {
    static const riffle_allocator ALLOCATOR = {.resize = resize};
    return (struct buffer){.allocator = &ALLOCATOR};
}

char *text_from(const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    char probe[1];
    size_t size = (size_t)vsnprintf(probe, sizeof probe, format, again) + 1;
    va_end(again);
    char *result = scratch_alloc(size);
    (void)vsnprintf(result, size, format, arguments);
    return result;
}

char *text(const char *format, ...) {
    char *result;
    FORMAT_INTO(result);
    return result;
}

char *text_of(struct span span) {
    return memcpy(scratch_alloc(span.length + 1), span.data, span.length);
}

struct span text_repeat(const char *piece, size_t times) {
    size_t length = strlen(piece) * times;
    char *result = scratch_alloc(length + 1);
    if (length > 0)
        stpcpy(result, piece);
    for (size_t done = strlen(piece); done < length; done *= 2)
        memcpy(result + done, result, min_u64(done, length - done));
    return (struct span){result, length};
}

size_t text_count(const char *text, const char *piece) {
    size_t count = 0;
    for (; (text = strstr(text, piece)); text += strlen(piece))
        count++;
    return count;
}

char *text_requote(char *text) {
    for (char *at = text; *at; at++)
        if (*at == '\'')
            *at = '"';
    return text;
}

struct span file_read(const char *path) {
    enum {
        STEP_BYTES = 2048
    };
    int file = open(path, O_RDONLY | O_CLOEXEC);
    struct buffer content = scratch_buffer();
    ssize_t length = -1;
    while (file >= 0 && (length = read(file, buffer_reserve(&content, STEP_BYTES), STEP_BYTES)) > 0)
        content.length += (size_t)length;
    REQUIRE(length == 0, "cannot read %s: %s", path, strerror(errno));
    close(file);
    return buffer_span(&content);
}

void file_write(const char *path, struct span content) {
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    REQUIRE(file >= 0 && write(file, content.data, content.length) == (ssize_t)content.length,
            "cannot write %s: %s", path, strerror(errno));
    close(file);
}

bool file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

uint64_t clock_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

void pause_ms(unsigned duration_ms) {
    usleep(duration_ms * 1000);
}
