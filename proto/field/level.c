/*
 * In free text, the first word that is written as levels are is the level: in capitals, in
 * brackets, before a colon, or straight after the timestamp. The search ends where a sentence or a
 * quotation has begun, so that what a message says about errors does not count.
 */
#include "proto/field/level.h"

#include "proto/field/ascii_scan.h"
#include "proto/field/vocabulary.h"

enum {
    MAX_HEAD_BYTES = 200,
    MAX_PLAIN_WORDS = 2, /* a host and a program may come before the level */
};

static struct vocabulary level_words;

static void BEFORE_MAIN fill_level_words(void) {
    vocabulary_add(&level_words, LEVEL_TRACE, "trace trac trce trc finer finest verbose vrb silly");
    vocabulary_add(&level_words, LEVEL_DEBUG, "debug debu dbug dbg fine");
    vocabulary_add(&level_words, LEVEL_INFO, "info inf information informational notice note");
    vocabulary_add(&level_words, LEVEL_WARN, "warn warning wrn");
    vocabulary_add(&level_words, LEVEL_ERROR, "error erro eror err severe fail failure");
    vocabulary_add(&level_words, LEVEL_FATAL,
                   "fatal fata ftl critical crit alert emerg emergency panic dpanic");
}

struct span level_text(enum item_level level) {
    static const struct span TEXTS[] = {{0},         {"trace", 5}, {"debug", 5}, {"info", 4},
                                        {"warn", 4}, {"error", 5}, {"fatal", 5}};
    return TEXTS[level];
}

enum item_level level_of_word(struct span word) {
    return (enum item_level)vocabulary_find(&level_words, word);
}

enum item_level level_of_letter(char letter) {
    static const uint8_t LEVELS[256] = {
        ['V'] = LEVEL_TRACE, ['T'] = LEVEL_TRACE, ['D'] = LEVEL_DEBUG, ['I'] = LEVEL_INFO,
        ['W'] = LEVEL_WARN,  ['E'] = LEVEL_ERROR, ['F'] = LEVEL_FATAL};
    return (enum item_level)LEVELS[(unsigned char)letter];
}

enum item_level level_of_syslog(uint32_t severity) {
    static const enum item_level LEVELS[] = {LEVEL_FATAL, LEVEL_FATAL, LEVEL_FATAL, LEVEL_ERROR,
                                             LEVEL_WARN,  LEVEL_INFO,  LEVEL_INFO,  LEVEL_DEBUG};
    return severity < COUNT_OF(LEVELS) ? LEVELS[severity] : LEVEL_NONE;
}

enum item_level level_of_pino(uint32_t number) {
    return number <= 60 ? (enum item_level)(number / 10) : LEVEL_NONE;
}

enum item_level level_of_otlp(uint32_t number) {
    return number <= 24 ? (enum item_level)((number + 3) / 4) : LEVEL_NONE;
}

/* What the search has passed, and the word that it is at. */
struct line_head {
    struct span line;
    struct span stamp;
    struct span word;
    unsigned brackets; /* that are open */
    unsigned plain_words;
    unsigned numbers; /* just before the word, with blanks around them */
    bool follows_plain_word;
    bool follows_stamp;
};

static inline bool is_break(char byte) {
    static const bool BREAKS[256] = {
        ['['] = true, [']'] = true, ['('] = true, [')'] = true, ['<'] = true,
        ['>'] = true, [':'] = true, ['|'] = true, [','] = true, [';'] = true,
        ['!'] = true, ['*'] = true, ['"'] = true};
    return ascii_is_blank(byte) || BREAKS[(unsigned char)byte];
}

static bool consists_of(struct span word, bool (*is_of_class)(char)) {
    return ascii_run(word, 0, is_of_class) == word.length;
}

/* These two give the nearest byte that is not a space, or NUL. */
static char mark_before(const struct line_head *head) {
    const char *at = head->word.data;
    while (at > head->line.data && at[-1] == ' ')
        at--;
    return (char)(at > head->line.data ? at[-1] : '\0');
}

static char mark_after(const struct line_head *head) {
    const char *at = ascii_end(head->word);
    while (at < ascii_end(head->line) && *at == ' ')
        at++;
    return (char)(at < ascii_end(head->line) ? *at : '\0');
}

/* As in [error], |warn| and Apache's [core:error]. */
static bool is_enclosed(const struct line_head *head) {
    return ascii_is_among(mark_before(head), "[<|:") && ascii_is_among(mark_after(head), "]>|");
}

static bool is_written_as_level(const struct line_head *head, enum item_level level) {
    char after = mark_after(head);
    if (is_enclosed(head))
        return true;
    if (consists_of(head->word, ascii_is_upper))
        return !head->follows_plain_word || head->stamp.data || after == ':';
    if (after == ':' || after == '\t')
        return !head->follows_plain_word;
    return head->follows_stamp &&
           (span_is(head->word, level_text(level).data) || span_is(head->word, "warning"));
}

/* Android's E/Tag: and "pid tid E", Telegraf's E!, and [E]. */
static bool is_written_as_letter(const struct line_head *head) {
    struct span word = head->word;
    if (word.length == 1)
        return head->numbers >= 2 || is_enclosed(head) || mark_after(head) == '!';
    return word.data[1] == '/' && word.length > strlen("I/O") && head->plain_words == 0 &&
           ascii_is_among(mark_after(head), "(:");
}

/* Monolog's channel.ERROR: */
static enum item_level level_after_channel(const struct line_head *head) {
    const char *end = ascii_end(head->word);
    const char *at = end;
    while (at > head->word.data && ascii_is_upper(at[-1]))
        at--;
    bool fits = at > head->word.data && at[-1] == '.' && mark_after(head) == ':';
    return fits ? level_of_word(ascii_between(at, end)) : LEVEL_NONE;
}

/* Celery's [time: ERROR/process] */
static enum item_level level_before_process(const struct line_head *head) {
    struct span name = {head->word.data, ascii_run(head->word, 0, ascii_is_upper)};
    bool fits = ascii_at(head->word, name.length) == '/' && is_enclosed(head);
    return fits ? level_of_word(name) : LEVEL_NONE;
}

/* PostgreSQL's LOG: is too common a word to count in any other form. */
static bool is_routine_log(const struct line_head *head) {
    return span_is(head->word, "LOG") && head->stamp.data &&
           span_starts_with(ascii_between(ascii_end(head->word), ascii_end(head->line)), ":  ");
}

static enum item_level level_at(const struct line_head *head, const char **after) {
    if (!ascii_is_letter(head->word.data[0]))
        return LEVEL_NONE;
    *after = ascii_end(head->word);
    enum item_level level = level_of_word(head->word);
    if (level != LEVEL_NONE)
        return is_written_as_level(head, level) ? level : LEVEL_NONE;
    level = is_routine_log(head) ? LEVEL_INFO : level_before_process(head);
    if (level != LEVEL_NONE)
        return level;
    level = level_of_letter(head->word.data[0]);
    if (level == LEVEL_NONE || !is_written_as_letter(head))
        return level_after_channel(head);
    *after = head->word.data + min_u64(head->word.length, strlen("E/"));
    return level;
}

static void pass_word(struct line_head *head) {
    struct span word = head->word;
    bool stands_alone = word.data > head->line.data && word.data[-1] == ' ' &&
                        ascii_end(word) < ascii_end(head->line) && *ascii_end(word) == ' ';
    head->numbers = stands_alone && ascii_is_number(word) ? head->numbers + 1 : 0;
    head->follows_plain_word = head->brackets == 0 && consists_of(word, ascii_is_letter) &&
                               !consists_of(word, ascii_is_upper);
    head->plain_words += head->follows_plain_word;
    head->follows_stamp = false;
}

static void pass_break(struct line_head *head, char byte) {
    head->brackets += byte == '[';
    head->brackets -= byte == ']' && head->brackets > 0;
    head->follows_plain_word &= byte == ' ';
}

/* A path or a URL is one word, whatever marks it holds. */
static struct span word_at(const char *start, const char *end) {
    const char *at = *start == '/' ? ascii_find_blank(start, end) : start;
    while (at < end && !is_break(*at))
        at++;
    return ascii_between(start, at);
}

static enum item_level find_word(struct span line, struct span stamp, const char **after) {
    struct line_head head = {.line = line, .stamp = stamp};
    const char *limit = line.data + min_u64(line.length, MAX_HEAD_BYTES);
    for (const char *at = line.data;
         at < limit && *at != '"' && head.plain_words <= MAX_PLAIN_WORDS;) {
        if (at == stamp.data) {
            at = ascii_end(stamp);
            head.follows_stamp = true;
        } else if (is_break(*at)) {
            pass_break(&head, *at++);
        } else {
            head.word = word_at(at, ascii_end(line));
            enum item_level level = level_at(&head, after);
            if (level != LEVEL_NONE)
                return level;
            pass_word(&head);
            at += head.word.length;
        }
    }
    return LEVEL_NONE;
}

enum item_level level_find(struct span line, struct span stamp, const char **after) {
    bool is_glog = ascii_has_shape(line, "a0000 00:") || ascii_has_shape(line, "a00000000 00:");
    if (!is_glog)
        return find_word(line, stamp, after);
    const char *bracket = memchr(line.data, ']', line.length);
    *after = bracket ? bracket : line.data + 1;
    return level_of_letter(line.data[0]);
}
