#include "cli/show/wording.h"

#include "cli/commands.h"
#include "proto/request/fields.h"

#include <ctype.h>

/* A part of a message that names an option or a command. */
struct mention {
    size_t length; /* 0 if there is none */
    struct span name;
    struct span value;
    bool is_command;
};

static struct span run_of(struct span text, const char *marks) {
    size_t length = 0;
    while (length < text.length && (isalnum((unsigned char)text.data[length]) ||
                                    (text.data[length] && strchr(marks, text.data[length]))))
        length++;
    return (struct span){text.data, length};
}

static bool ends_with(struct span text, const char *ending) {
    return text.length >= strlen(ending) &&
           span_is(span_after(text, text.length - strlen(ending)), ending);
}

static const struct option_info *option_named(struct span field) {
    for (const struct option_info *option = OPTIONS; option->name; option++)
        if (option->number < FIELD_COUNT && span_is(field, field_name((enum field)option->number)))
            return option;
    return NULL;
}

static const struct command *command_named(struct span name) {
    for (const struct command *command = COMMANDS; command->name; command++)
        if (span_is(name, command->name))
            return command;
    return NULL;
}

static struct mention read_backquoted(struct span text) {
    const char *end = memchr(text.data + 1, '`', text.length - 1);
    if (!end)
        return (struct mention){0};
    struct span inside = {text.data + 1, (size_t)(end - text.data) - 1};
    struct span name = run_of(inside, "_");
    struct span rest = span_after(inside, name.length);
    if (rest.length > 0 && rest.data[0] != '=')
        return (struct mention){0};
    return (struct mention){inside.length + 2, name, span_after(rest, rest.length > 0), false};
}

static struct mention read_quoted(struct span text) {
    static const char *const FLAG_ENDINGS[] = {"\":true", "\":\"fleet\""};
    struct span name = run_of(span_after(text, 1), "_");
    struct span rest = span_after(text, 1 + name.length);
    for (size_t i = 0; i < COUNT_OF(FLAG_ENDINGS); i++)
        if (span_starts_with(rest, FLAG_ENDINGS[i]))
            return (struct mention){1 + name.length + strlen(FLAG_ENDINGS[i]), .name = name};
    bool is_whole = span_starts_with(rest, "\"") && !span_starts_with(rest, "\":");
    return (struct mention){is_whole ? name.length + 2 : 0, .name = name};
}

/* With no marks around it, only the word before tells a field from prose, or from an item. */
static struct mention read_bare(struct span before, struct span text) {
    static const char *const VERBS[] = {"use ",   "give ",    "set ",
                                        "raise ", "time as ", "since and "};
    static const char *const BEFORE_VALUES[] = {"as in ", "only ", "or "};
    struct mention mention = {.name = run_of(text, "_")};
    struct span rest = span_after(text, mention.name.length);
    if (span_starts_with(rest, "="))
        mention.value = run_of(span_after(rest, 1), ",");
    mention.value.length -= ends_with(mention.value, ",");
    bool is_field = false;
    for (size_t i = 0; i < COUNT_OF(VERBS); i++)
        is_field |= ends_with(before, VERBS[i]);
    for (size_t i = 0; i < COUNT_OF(BEFORE_VALUES) && mention.value.length > 0; i++)
        is_field |= ends_with(before, BEFORE_VALUES[i]);
    if (is_field)
        mention.length = mention.name.length + (mention.value.length > 0) + mention.value.length;
    return mention;
}

static struct mention read_mention(struct span before, struct span text) {
    if (before.length > 0 && !ends_with(before, " "))
        return (struct mention){0};
    if (span_starts_with(text, "the op ") || span_starts_with(text, "The op ")) {
        struct span name = run_of(span_after(text, strlen("the op ")), "");
        return (struct mention){strlen("the op ") + name.length, .name = name, .is_command = true};
    }
    if (span_starts_with(text, "`"))
        return read_backquoted(text);
    if (span_starts_with(text, "\""))
        return ends_with(before, "such as ") ? (struct mention){0} : read_quoted(text);
    return read_bare(before, text);
}

/* As with a sampler that is called "size". */
static bool was_typed(struct span text, struct mention mention, const struct options *options) {
    bool is_quoted = span_starts_with(text, "\"");
    for (enum field field = 0; field < FIELD_COUNT; field++) {
        const char *value = options->values[field];
        if (value && is_quoted &&
            (span_is(mention.name, value) ||
             memmem(value, strlen(value), text.data, mention.length)))
            return true;
    }
    return false;
}

static void add_shell_word(struct buffer *out, struct span word) {
    bool is_plain = run_of(word, "_-.,/:@=%+").length == word.length;
    buffer_add_text(out, is_plain ? "" : "'");
    for (size_t i = 0; i < word.length; i++) {
        if (word.data[i] == '\'')
            buffer_add_text(out, "'\\''");
        else
            buffer_add(out, word.data + i, 1);
    }
    buffer_add_text(out, is_plain ? "" : "'");
}

/* Returns false if the client has no such thing. */
static bool add_mention(struct buffer *out, struct mention mention, const struct options *options) {
    if (mention.is_command) {
        const struct command *command = command_named(mention.name);
        const char *name = options->values[FIELD_NAME];
        if (command)
            buffer_add_format(out, "'riffle %s %s'", command->name, name ? name : "NAME");
        return command != NULL;
    }
    const struct option_info *option = option_named(mention.name);
    if (!option)
        return false;
    if (mention.name.length == 1)
        buffer_add_format(out, "-%c", option->letter);
    else
        buffer_add_format(out, "--%s", option->name);
    if (option->argument && mention.value.length > 0) {
        buffer_add_text(out, " ");
        add_shell_word(out, mention.value);
    }
    return true;
}

void wording_add(struct buffer *out, struct span message, const struct options *options) {
    for (size_t at = 0; at < message.length;) {
        struct span text = span_after(message, at);
        struct mention mention = read_mention((struct span){message.data, at}, text);
        if (mention.length > 0 && !was_typed(text, mention, options) &&
            add_mention(out, mention, options))
            at += mention.length;
        else
            buffer_add(out, message.data + at++, 1);
    }
}
