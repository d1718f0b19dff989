#include "proto/intake/transcoder.h"

#include "proto/intake/hints.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <strings.h>

enum {
    NAME_SIZE = 48,
    MAX_SEQUENCE = 16,
    /* iconv redoes work when its output fills, so a slice is small enough that it seldom does. */
    SLICE_SIZE = 4096,
    PIECE_SIZE = 4 * SLICE_SIZE,
};

struct transcoder {
    iconv_t converter;
    struct sink sink;
    uint64_t offset; /* of the first byte that is not converted yet */
    bool at_start;
    size_t held; /* the bytes of an unfinished character, at the start of `slice` */
    char name[NAME_SIZE];
    char slice[SLICE_SIZE];
};

static bool is_among(const char *charset, const char *const *names, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(charset, names[i]) == 0)
            return true;
    return false;
}

bool charset_is_utf8(const char *charset) {
    static const char *const names[] = {"utf-8", "utf8", "utf_8"};
    return !charset || !*charset || is_among(charset, names, COUNT_OF(names));
}

/* Without a mark iconv would assume this machine's byte order, and a wrong one converts cleanly. */
static bool needs_byte_order_mark(const char *charset) {
    static const char *const names[] = {"utf-16", "utf16", "utf-32", "utf32",  "ucs-2",
                                        "ucs2",   "ucs-4", "ucs4",   "unicode"};
    return is_among(charset, names, COUNT_OF(names));
}

/* This keeps out iconv's //IGNORE and //TRANSLIT, which would lose text silently. */
static bool is_plain_name(const char *charset) {
    size_t length = strspn(charset, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
                                    "0123456789-_.:");
    return length < NAME_SIZE && charset[length] == '\0';
}

static bool open_converter(iconv_t *converter, const char *charset, struct error *error) {
    if (is_plain_name(charset)) {
        *converter = iconv_open("UTF-8", charset);
        if ((intptr_t)*converter != -1)
            return true;
        if (errno != EINVAL)
            return error_set(error, ERROR_UNAVAILABLE,
                             "charset %s cannot be loaded, for lack of memory or descriptors; try "
                             "again, or send UTF-8",
                             charset);
    }
    char excerpt[HINTS_EXCERPT_SIZE];
    hints_excerpt(span_of(charset), excerpt);
    return error_set(error, ERROR_BAD_REQUEST,
                     "unknown charset \"%s\"; use a name that iconv -l lists, such as "
                     "windows-1252 or utf-16le, with no suffix",
                     excerpt);
}

struct transcoder *transcoder_open(const char *charset, size_t offset, struct sink sink) {
    struct transcoder *transcoder = allocator_alloc(sink.allocator, sizeof *transcoder);
    if (!transcoder) {
        error_no_memory(sink.error);
        return NULL;
    }
    *transcoder = (struct transcoder){.sink = sink, .offset = offset, .at_start = offset == 0};
    if (!open_converter(&transcoder->converter, charset, sink.error)) {
        allocator_free(sink.allocator, transcoder, sizeof *transcoder);
        return NULL;
    }
    memcpy(transcoder->name, charset, strlen(charset) + 1);
    return transcoder;
}

void transcoder_close(struct transcoder *transcoder) {
    if (!transcoder)
        return;
    iconv_close(transcoder->converter);
    allocator_free(transcoder->sink.allocator, transcoder, sizeof *transcoder);
}

/* Charsets such as GB18030 have a byte-order mark of their own, which shows only once converted. */
static bool emit(struct transcoder *transcoder, struct span text) {
    static const char mark[] = "\xef\xbb\xbf";
    if (text.length == 0)
        return true;
    if (transcoder->at_start && span_starts_with(text, mark))
        text = span_after(text, strlen(mark));
    transcoder->at_start = false;
    return transcoder->sink.write(transcoder->sink.context, text);
}

static bool refuse(const struct transcoder *transcoder, const char *problem) {
    return error_set(transcoder->sink.error, ERROR_BAD_REQUEST,
                     "the text is not valid %s: it has %s after %" PRIu64
                     " bytes; check the charset, and that all was sent",
                     transcoder->name, problem, transcoder->offset);
}

/* Converts the first `length` bytes of the slice, and holds on to an unfinished character. */
static bool convert_slice(struct transcoder *transcoder, size_t length) {
    char *input = transcoder->slice;
    size_t left = length;
    int errnum = E2BIG;
    while (errnum == E2BIG) {
        char piece[PIECE_SIZE];
        char *end = piece;
        size_t room = sizeof piece;
        errnum = iconv(transcoder->converter, &input, &left, &end, &room) == SIZE_MAX ? errno : 0;
        if (!emit(transcoder, (struct span){piece, sizeof piece - room}))
            return false;
    }
    transcoder->offset += length - left;
    if (errnum == EILSEQ || left > MAX_SEQUENCE)
        return refuse(transcoder, "an invalid sequence");
    memmove(transcoder->slice, input, left);
    transcoder->held = left;
    return true;
}

bool transcoder_write(struct transcoder *transcoder, struct span bytes) {
    if (bytes.length > 0 && transcoder->at_start && needs_byte_order_mark(transcoder->name))
        return error_set(transcoder->sink.error, ERROR_BAD_REQUEST,
                         "the text has no byte-order mark, and charset %s does not give the byte "
                         "order; add le or be to it, as in utf-16le",
                         transcoder->name);
    while (bytes.length > 0) {
        size_t length = min_u64(bytes.length, SLICE_SIZE - transcoder->held);
        memcpy(transcoder->slice + transcoder->held, bytes.data, length);
        bytes = span_after(bytes, length);
        if (!convert_slice(transcoder, transcoder->held + length))
            return false;
    }
    return true;
}

bool transcoder_end(struct transcoder *transcoder) {
    if (transcoder->held > 0)
        return refuse(transcoder, "a truncated character");
    /* Some converters keep a letter back, in case an accent follows. */
    char piece[4 * MAX_SEQUENCE];
    char *end = piece;
    size_t room = sizeof piece;
    if (iconv(transcoder->converter, NULL, NULL, &end, &room) == SIZE_MAX)
        return refuse(transcoder, "a truncated character");
    return emit(transcoder, (struct span){piece, sizeof piece - room});
}
