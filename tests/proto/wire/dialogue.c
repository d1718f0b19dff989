#include "tests/proto/wire/dialogue.h"

#include <check.h>

enum {
    SHOWN_BYTES = 1500
};

/* On a mismatch, the last star takes one more character. */
static bool line_matches(struct span line, struct span pattern) {
    size_t after_star = 0;
    size_t resume = 0;
    for (size_t at = 0, next = 0; at < line.length || next < pattern.length;) {
        if (next < pattern.length && pattern.data[next] == '*') {
            after_star = ++next;
            resume = at;
        } else if (next < pattern.length && at < line.length &&
                   pattern.data[next] == line.data[at]) {
            next++;
            at++;
        } else if (after_star > 0 && resume < line.length) {
            next = after_star;
            at = ++resume;
        } else {
            return false;
        }
    }
    return true;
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
