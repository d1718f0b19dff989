#include "tests/bench/harness/text.h"

#include "tests/bench/harness/measure.h"

#include <stdarg.h>
#include <stdlib.h>

void text_open(struct text *text) {
    text->file = open_memstream(&text->data, &text->length);
    if (!text->file)
        fail_errno("open_memstream");
}

void text_add(struct text *text, struct span span) {
    if (fwrite(span.data, 1, span.length, text->file) != span.length)
        fail("no memory for text");
}

void text_print(FILE *file, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (vfprintf(file, format, arguments) < 0)
        fail_errno("write");
    va_end(arguments);
}

void text_format(char *buffer, size_t capacity, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(buffer, capacity, format, arguments);
    va_end(arguments);
    if (length < 0 || (size_t)length >= capacity)
        fail("this is too long: %s...", buffer);
}

struct span text_span(struct text *text) {
    if (fflush(text->file) != 0 || ferror(text->file))
        fail("no memory for text");
    return (struct span){text->data, text->length};
}

void text_close(struct text *text) {
    (void)fclose(text->file);
    free(text->data);
}

void text_write_json_string(FILE *file, struct span string) {
    text_print(file, "\"");
    for (size_t i = 0; i < string.length; i++) {
        unsigned char byte = (unsigned char)string.data[i];
        if (byte < ' ')
            text_print(file, "\\u%04x", byte);
        else
            text_print(file, byte == '"' || byte == '\\' ? "\\%c" : "%c", byte);
    }
    text_print(file, "\"");
}

char *text_read_file(const char *path, size_t *length) {
    FILE *file = fopen(path, "rb");
    if (!file)
        fail_errno(path);
    struct text text;
    text_open(&text);
    char block[BUFSIZ];
    while (!feof(file) && !ferror(file))
        text_add(&text, (struct span){block, fread(block, 1, sizeof block, file)});
    if (ferror(file))
        fail_errno(path);
    (void)fclose(file);
    if (length)
        *length = text_span(&text).length;
    (void)fclose(text.file);
    return text.data;
}

bool text_find_value(const char *path, const char *key, char *value, size_t capacity) {
    char *content = text_read_file(path, NULL);
    char *rest = content;
    const char *line = strsep(&rest, "\n");
    while (line && !(span_starts_with(span_of(line), key) && strchr(line, ':')))
        line = strsep(&rest, "\n");
    bool found = line != NULL;
    if (found) {
        line = strchr(line, ':') + 1;
        text_format(value, capacity, "%s", line + strspn(line, " \t"));
    }
    free(content);
    return found;
}
