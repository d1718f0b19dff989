#include "cli/net/token.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    TOKEN_FILE_SIZE = 8192
};

/* Messages never quote it. */
static enum status take(struct buffer *token, struct span text, const char *source) {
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
        return report_failure(STATUS_USAGE, "%s must hold one token, without its role", source);
    buffer_add_span(token, text);
    return STATUS_OK;
}

enum status token_read(struct buffer *token, const char *path) {
    if (!path) {
        const char *inherited = getenv("RIFFLE_TOKEN");
        return inherited && *inherited ? take(token, span_of(inherited), "RIFFLE_TOKEN")
                                       : STATUS_OK;
    }
    char text[TOKEN_FILE_SIZE];
    FILE *file = fopen(path, "re");
    size_t length = file ? fread(text, 1, sizeof text, file) : 0;
    enum status status = file && !ferror(file)
                             ? take(token, (struct span){text, length}, path)
                             : report_failure(STATUS_USAGE, "cannot read --token-file %s: %s", path,
                                              strerror(errno));
    if (file)
        (void)fclose(file);
    return status;
}
