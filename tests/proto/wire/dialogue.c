#include "tests/proto/wire/dialogue.h"

#include <check.h>

enum {
    SHOWN_BYTES = 1500
};

static bool line_matches(struct span line, struct span pattern) {
    const char *star = memchr(pattern.data, '*', pattern.length);
    if (!star)
        return span_equals(line, pattern);
    size_t fixed = (size_t)(star - pattern.data);
    if (line.length < fixed || memcmp(line.data, pattern.data, fixed) != 0)
        return false;
    for (size_t skipped = fixed; skipped <= line.length; skipped++)
        if (line_matches(span_after(line, skipped), span_after(pattern, fixed + 1)))
            return true;
    return false;
}

static struct span take_line(const char **text) {
    struct span line = {*text, strcspn(*text, "\n")};
    *text += line.length + (line.data[line.length] == '\n');
    return line;
}

static bool matches(const char *text, const char *pattern) {
    while (*text && *pattern)
        if (!line_matches(take_line(&text), take_line(&pattern)))
            return false;
    return !*text && !*pattern;
}

struct talked expect_heard(struct talking talking, struct span input, const char *pattern) {
    struct talked talked = talk(talking, input);
    const char *transcript = buffer_string(&talked.transcript);
    if (!matches(transcript, pattern))
        ck_abort_msg("with reads of %zu then %zu, heard\n%.*s\nand not\n%.*s", talking.cuts.first,
                     talking.cuts.size, SHOWN_BYTES, transcript, SHOWN_BYTES, pattern);
    buffer_free(&talked.transcript);
    return talked;
}

static void add_turn(struct buffer *said, struct buffer *heard, struct turn turn) {
    buffer_add_text(said, turn.said);
    if (turn.heard)
        buffer_add_format(heard, "%s\n", turn.heard);
}

static struct turn next_request(const char *said) {
    if (*said >= 'A' && *said <= 'Z')
        return (struct turn){"GET /healthz HTTP/1.1\r\n\r\n", "200 health*"};
    return (struct turn){"{\"op\":\"ping\"}\n", "ping*"};
}

void expect_dialogue(const struct dialogue *dialogue) {
    struct buffer said = {.allocator = &HEAP};
    struct buffer heard = {.allocator = &HEAP};
    struct talking talking = dialogue->talking;
    talking.ending = ENDING_NONE;
    for (const struct turn *turn = dialogue->turns; turn->said; turn++) {
        expect_heard(talking, buffer_span(&said), buffer_string(&heard));
        add_turn(&said, &heard, *turn);
    }
    if (!strstr(buffer_string(&heard), "(closes)"))
        add_turn(&said, &heard, next_request(buffer_string(&said)));

    talking.ending = dialogue->talking.ending;
    for (size_t i = 0; i < cuts_count(said.length); i++) {
        talking.cuts = cuts_nth(i);
        expect_heard(talking, buffer_span(&said), buffer_string(&heard));
    }
    buffer_free(&said);
    buffer_free(&heard);
}
