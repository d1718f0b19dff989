#include "cli/arguments.h"

#include "cli/commands.h"
#include "proto/filter/filter.h"

#include <getopt.h>

enum {
    OPERAND = 1,      /* from getopt_long() */
    ALIAS = 'n',      /* for how many, as head and tail have it */
    FIRST_CODE = 256, /* for options that have no letter */
};

struct option_use {
    int code;
    const char *value;
};

static int code_of(const struct option_info *option) {
    return option->letter ? option->letter : FIRST_CODE + (int)option->number;
}

bool arguments_has_alias(const struct option_info *option, const struct command *command) {
    bool has_q = command && command_takes(command, FIELD_Q);
    return option->number == (has_q ? FIELD_Q : FIELD_LIMIT);
}

static const struct option_info *find_option(int code, const struct command *command) {
    const struct option_info *option = OPTIONS;
    while (code == ALIAS ? !arguments_has_alias(option, command) : code_of(option) != code)
        option++;
    return option;
}

static void describe_options(struct option *longs, char *letters) {
    letters = stpcpy(letters, (char[]){'-', ALIAS, ':', '\0'});
    for (const struct option_info *option = OPTIONS; option->name; option++) {
        *longs++ = (struct option){option->name, option->argument ? required_argument : no_argument,
                                   NULL, code_of(option)};
        if (option->letter) {
            *letters++ = option->letter;
            letters = stpcpy(letters, option->argument ? ":" : "");
        }
    }
}

bool arguments_read(struct options *options, struct buffer *uses, int argc, char **argv) {
    static char program[] = "riffle"; /* getopt_long() starts its messages with it */
    struct option longs[OPTION_COUNT + 1] = {0};
    char letters[2 * OPTION_COUNT];
    describe_options(longs, letters);
    argv[0] = program;
    options->files = argv + 1;
    for (int code; (code = getopt_long(argc, argv, letters, longs, NULL)) != -1;) {
        if (code == '?')
            return false;
        if (code == OPERAND)
            options->files[options->file_count++] = optarg;
        else
            buffer_add(uses, &(struct option_use){code, optarg}, sizeof(struct option_use));
    }
    while (optind < argc)
        options->files[options->file_count++] = argv[optind++];
    return true;
}

/* Alone, so that an error's place is within what was typed, and no ( pairs with another's ). */
static bool check_filter(const char *text, struct error *error) {
    struct error cause = {0};
    struct filter *filter =
        filter_compile(&(struct filter_source){.where = span_of(text)}, &HEAP, &cause);
    filter_free(filter);
    return cause.code == ERROR_NONE ||
           error_set(error, cause.code, "in '%s': %s", text, cause.message);
}

static bool is_blank(const char *text) {
    return text[strspn(text, " \t\r\n")] == '\0';
}

static bool join_filter(struct options *options, const char *text, struct error *error) {
    struct buffer *joined = &options->joined_where;
    const char *earlier = options->values[FIELD_WHERE];
    if (is_blank(text))
        return true;
    if (!check_filter(text, error) || (joined->length == 0 && !check_filter(earlier, error)))
        return false;
    if (joined->length == 0)
        buffer_add_format(joined, "(%s)", earlier);
    buffer_add_format(joined, " and (%s)%c", text, '\0');
    joined->length--;
    options->values[FIELD_WHERE] = joined->data;
    return true;
}

static void warn_of_repeat(const struct option_info *option, const char *earlier,
                           const char *last) {
    const char *advice = "";
    if (option->number == FIELD_MATCH)
        advice = "; to ask for both, repeat --where";
    else if (strcmp(option->argument, "FIELDS") == 0)
        advice = "; to have both, give them together, with a comma between";
    report_note("warning: --%s is given again, so '%s' is ignored and '%s' counts%s", option->name,
                earlier, last, advice);
}

bool arguments_apply(struct options *options, const struct buffer *uses, struct error *error) {
    const struct option_use *list = (const void *)uses->data;
    for (size_t i = 0; i < uses->length / sizeof *list; i++) {
        const struct option_info *option = find_option(list[i].code, options->command);
        const char *value = option->argument ? list[i].value : "true";
        const char *earlier = options->values[option->number];
        if (option->number == FIELD_WHERE && earlier && !is_blank(earlier)) {
            if (!join_filter(options, value, error))
                return false;
            continue;
        }
        if (earlier && option->argument && option->number != FIELD_WHERE &&
            strcmp(earlier, value) != 0)
            warn_of_repeat(option, earlier, value);
        options->values[option->number] = value;
    }
    return true;
}
