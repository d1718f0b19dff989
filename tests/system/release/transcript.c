#include "tests/system/release/transcript.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    LONGEST_RESULT = 4000,
    SHOWN_BYTES = 120,
};

static struct {
    const char *path;
    const char *rest;
    unsigned line_number;
    bool recording;
    bool amends; /* not if it is the release itself that runs */
    struct buffer copy;
} file;

void transcript_open(const char *path, bool may_record) {
    file.path = path;
    file.rest = file_read(path).data;
    file.line_number = 0;
    file.recording = !strstr(file.rest, "\n<");
    file.amends = !may_record;
    file.copy = scratch_buffer();
    REQUIRE(may_record || !file.recording, "%s has not been recorded", path);
}

void transcript_close(void) {
    if (file.recording)
        file_write(file.path, buffer_span(&file.copy));
}

const char *transcript_place(void) {
    return text("%s:%u", file.path, file.line_number);
}

static const char *peek_line(void) {
    return text_of((struct span){file.rest, strcspn(file.rest, "\n")});
}

static const char *take_line(void) {
    const char *line = peek_line();
    file.rest += strlen(line);
    file.rest += *file.rest == '\n';
    file.line_number++;
    return line;
}

/* What the folder's amendments give in place of that line, or NULL. */
static const char *amended(unsigned line_number) {
    if (!file.amends)
        return NULL;
    const char *name = strrchr(file.path, '/') + 1;
    const char *all = file_read(text("%.*samendments", (int)(name - file.path), file.path)).data;
    const char *label = text("\n%s:%u ", name, line_number);
    const char *found = strstr(all, label);
    if (!found)
        return NULL;
    found += strlen(label);
    return text_of((struct span){found, strcspn(found, "\n")});
}

const char *transcript_next(void) {
    while (*file.rest) {
        const char *line = take_line();
        REQUIRE(*line != '<', "%s: this never came: %s", transcript_place(), line);
        buffer_add_format(&file.copy, "%s\n", line);
        if (*line && *line != '#')
            return amended(file.line_number) ? amended(file.line_number) : line;
    }
    return NULL;
}

const char *transcript_peek(const char *mark) {
    const char *line = amended(file.line_number + 1) ? amended(file.line_number + 1) : peek_line();
    return span_starts_with(span_of(line), text("%s ", mark)) ? line + strlen(mark) + 1 : NULL;
}

/* FNV-1a. */
const char *transcript_digest(struct span bytes) {
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < bytes.length; i++)
        hash = (hash ^ (unsigned char)bytes.data[i]) * UINT64_C(0x100000001b3);
    return text("(%zu bytes, digest %016" PRIx64 ")", bytes.length, hash);
}

void transcript_result(const char *mark, const char *result) {
    if (strlen(result) > LONGEST_RESULT)
        result = text("%.*s... %s", SHOWN_BYTES, result, transcript_digest(span_of(result)));
    const char *line = text("%s %s", mark, result);
    if (file.recording) {
        buffer_add_format(&file.copy, "%s\n", line);
        return;
    }
    const char *recorded = take_line();
    if (amended(file.line_number))
        recorded = amended(file.line_number);
    if (strcmp(line, recorded) != 0 && getenv("LIST_DIFFERENCES")) {
        printf("# %s\n%s:%u %s\n", recorded, strrchr(file.path, '/') + 1, file.line_number, line);
        (void)fflush(stdout);
        return;
    }
    size_t same = 0;
    while (line[same] && line[same] == recorded[same])
        same++;
    size_t from = same - min_u64(same, SHOWN_BYTES);
    REQUIRE(line[same] == recorded[same],
            "%s: column %zu differs\nrelease: %.400s\nnow:     %.400s", transcript_place(),
            same + 1, recorded + from, line + from);
}

const char *take_word(const char **arguments) {
    struct span word = {*arguments, strcspn(*arguments, " ")};
    *arguments += word.length + (word.data[word.length] == ' ');
    return text_of(word);
}

uint64_t take_count(const char **arguments) {
    const char *word = take_word(arguments);
    char *end;
    uint64_t count = strtoull(word, &end, 10);
    REQUIRE(*word && !*end, "%s: \"%s\" is not a count", transcript_place(), word);
    return count;
}
