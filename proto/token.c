#include "proto/token.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>

enum {
    TOKEN_FILE_SIZE = 8192
};

bool token_parse(struct buffer *token, struct span text, const char *label, struct error *error) {
    if (span_starts_with(text, "\xEF\xBB\xBF"))
        text = span_after(text, 3);
    while (text.length > 0 && isspace((unsigned char)text.data[0]))
        text = span_after(text, 1);
    while (text.length > 0 && isspace((unsigned char)text.data[text.length - 1]))
        text.length--;
    bool is_word = text.length > 0;
    for (size_t i = 0; i < text.length; i++)
        is_word &= text.data[i] != ' ' && !iscntrl((unsigned char)text.data[i]);
    if (!is_word)
        return error_set(error, ERROR_BAD_REQUEST,
                         "%s must hold one token and nothing else, not even its role", label);
    buffer_add_span(token, text);
    return !token->failed || error_no_memory(error);
}

bool token_read(struct buffer *token, const char *path, const char *label, struct error *error) {
    char source[ERROR_MESSAGE_SIZE];
    (void)snprintf(source, sizeof source, "%s %s", label, path);
    char text[TOKEN_FILE_SIZE];
    FILE *file = fopen(path, "re");
    size_t length = file ? fread(text, 1, sizeof text, file) : 0;
    bool read =
        file && !ferror(file)
            ? token_parse(token, (struct span){text, length}, source, error)
            : error_set(error, ERROR_IO_ERROR, "cannot read %s: %s", source, strerror(errno));
    if (file)
        (void)fclose(file);
    return read;
}
