/*
 * inih parses the keys and comments, but we cut and trim the lines for it. Left to itself, it would
 * read an indented key as more of the value above, cut a long line in two, shorten a section's
 * title to 49 bytes, and say nothing of a section that has no keys.
 */
#include "daemon/config/file.h"

#include "proto/intake/signature.h"
#include "proto/intake/transcoder.h"
#include "proto/json/utf8.h"

#include <errno.h>
#include <ini.h>
#include <stdio.h>

#define BLANKS " \t"
#define NO_BREAK_SPACE "\xC2\xA0"
#define EXPECTED_SYNTAX "expected KEY = VALUE, a [section] or a # comment"

enum {
    MAX_FILE_BYTES = 16 << 20,
    MAX_LINE_BYTES = 8192,
};

struct parser {
    const char *rest;
    struct entry place;
    struct entries *entries;
    struct error *error;
};

static struct span trim(struct span text) {
    for (size_t before = 0; before != text.length;) {
        before = text.length;
        if (text.length > 0 && strchr(BLANKS, text.data[0]))
            text = span_after(text, 1);
        if (text.length > 0 && strchr(BLANKS, text.data[text.length - 1]))
            text.length--;
        if (span_starts_with(text, NO_BREAK_SPACE))
            text = span_after(text, 2);
        if (text.length >= 2 && span_is(span_after(text, text.length - 2), NO_BREAK_SPACE))
            text.length -= 2;
    }
    return text;
}

static struct span without_comment(struct span text) {
    for (size_t i = 0; i < text.length; i++)
        if (strchr("#;", text.data[i]) && (i == 0 || strchr(BLANKS, text.data[i - 1])))
            text.length = i;
    return trim(text);
}

/* What lies between the first byte and `closer`, which only a comment may follow. */
static bool unwrap(struct parser *parser, struct span *text, char closer) {
    const char *end = memchr(text->data + 1, closer, text->length - 1);
    if (!end)
        return entry_refuse(&parser->place, parser->error, "the closing %c is missing", closer);
    size_t length = (size_t)(end - text->data);
    if (without_comment(span_after(*text, length + 1)).length > 0)
        return entry_refuse(&parser->place, parser->error,
                            "only a comment may follow the closing %c", closer);
    *text = (struct span){text->data + 1, length - 1};
    return true;
}

static bool add(struct parser *parser, const char *key, struct span value) {
    if (!utf8_is_valid(value))
        return entry_refuse(&parser->place, parser->error, "this is not UTF-8; save it as UTF-8");
    return entries_add(parser->entries, key, value, parser->place.path, parser->place.line,
                       parser->error);
}

static int on_key(void *context, const char *section, const char *key, const char *text) {
    (void)section;
    struct parser *parser = context;
    if (key[0] == '\0' || strpbrk(key, BLANKS)) /* inih splits "listen host:1" at the colon */
        return entry_refuse(&parser->place, parser->error, EXPECTED_SYNTAX);
    struct span value = trim(span_of(text));
    if (span_starts_with(value, "\"") || span_starts_with(value, "'"))
        return unwrap(parser, &value, value.data[0]) && add(parser, key, value);
    return add(parser, key, without_comment(value));
}

static struct span take_line(struct parser *parser) {
    struct span line = {parser->rest, strcspn(parser->rest, "\r\n")};
    const char *end = line.data + line.length;
    parser->rest = end + (end[0] == '\r' && end[1] == '\n' ? 2 : end[0] != '\0');
    parser->place.line++;
    return trim(line);
}

/* As fgets(). A title or a comment reaches inih as an empty line, so its count stays right. */
static char *next_line(char *out, int size, void *context) {
    struct parser *parser = context;
    if (parser->rest[0] == '\0' || parser->error->code != ERROR_NONE)
        return NULL;
    struct span line = take_line(parser);
    bool is_title = span_starts_with(line, "[");
    if (is_title && !(unwrap(parser, &line, ']') && add(parser, NULL, trim(line))))
        return NULL;
    if (is_title || without_comment(line).length == 0)
        line.length = 0;
    if (line.length + 2 > (size_t)size) {
        entry_refuse(&parser->place, parser->error, "a line may have at most %d bytes", size - 2);
        return NULL;
    }
    (void)snprintf(out, (size_t)size, "%.*s\n", SPAN_ARGS(line));
    return out;
}

static bool parse(const char *text, const char *path, struct entries *entries,
                  struct error *error) {
#ifdef HAVE_INI_VARIABLES /* Debian's inih can be set up at run time */
    ini_max_line = MAX_LINE_BYTES + 2;
    ini_allow_inline_comments = false;
#endif
    struct parser parser = {text, {.path = path}, entries, error};
    int bad_line = ini_parse_stream(next_line, &parser, on_key, &parser);
    if (bad_line < 0)
        return error_no_memory(error);
    if (bad_line > 0 && (error->code == ERROR_NONE || (unsigned)bad_line < parser.place.line))
        return entry_refuse(&(struct entry){.path = path, .line = (unsigned)bad_line}, error,
                            EXPECTED_SYNTAX);
    return error->code == ERROR_NONE;
}

static bool read_bytes(const char *path, struct buffer *bytes, struct error *error) {
    FILE *file = fopen(path, "re");
    char piece[4096];
    while (file && !feof(file) && !ferror(file) && !bytes->failed &&
           bytes->length <= MAX_FILE_BYTES)
        buffer_add(bytes, piece, fread(piece, 1, sizeof piece, file));
    if (!file || ferror(file))
        error_set(error, ERROR_IO_ERROR, "%s", strerror(errno));
    else if (bytes->length > MAX_FILE_BYTES)
        error_set(error, ERROR_TOO_LARGE, "a config file may have at most 16 MiB");
    else if (bytes->failed)
        error_no_memory(error);
    if (file)
        (void)fclose(file);
    return error->code == ERROR_NONE;
}

static bool append(void *text, struct span bytes) {
    buffer_add_span(text, bytes);
    return true;
}

/* Leaves UTF-8 without a byte-order mark, and ended by its only NUL. */
static bool decode(struct span bytes, struct buffer *text, struct error *error) {
    const struct signature *signature = signature_find(bytes, true);
    bool marked = signature->kind == SIGNATURE_BYTE_ORDER_MARK;
    bytes = span_after(bytes, marked ? signature->length : 0);
    if (marked && !charset_is_utf8(signature->name)) {
        struct transcoder *transcoder =
            transcoder_open(signature->name, signature->length,
                            (struct sink){append, text, text->allocator, error});
        if (transcoder && transcoder_write(transcoder, bytes))
            transcoder_end(transcoder);
        if (transcoder)
            transcoder_close(transcoder);
    } else {
        buffer_add_span(text, bytes);
    }
    buffer_add(text, "", 1);
    if (text->failed)
        return error_no_memory(error);
    if (strlen(text->data) + 1 < text->length)
        return error_set(error, ERROR_BAD_REQUEST, "it has NUL bytes; save it as UTF-8 text");
    return error->code == ERROR_NONE;
}

bool config_file_read(const char *path, struct entries *entries, struct error *error) {
    struct buffer bytes = {.allocator = &CONFIG_ALLOCATOR};
    struct buffer text = {.allocator = &CONFIG_ALLOCATOR};
    struct error cause = {0};
    bool read = read_bytes(path, &bytes, &cause) && decode(buffer_span(&bytes), &text, &cause)
                    ? parse(text.data, path, entries, error)
                    : error_set(error, cause.code, "cannot read %s: %s", path, cause.message);
    buffer_free(&bytes);
    buffer_free(&text);
    return read;
}
