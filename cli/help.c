#include "cli/help.h"

#include "cli/arguments.h"
#include "cli/show/text.h"

static const char EXIT_STATUS[] =
    "\nExit status: 0 done, 1 failed, 2 bad usage, 3 no daemon or no answer,\n"
    "4 no such sampler or key, 5 not allowed, 6 some items were left out or lost.\n";

static void write_options(struct buffer *out, const struct command *command, bool common) {
    struct buffer rows = {.allocator = &HEAP};
    for (const struct option_info *option = OPTIONS; option->name; option++) {
        if (!option_suits(option, command) || (option->number >= OPTION_JSON) != common)
            continue;
        bool has_alias = arguments_has_alias(option, command);
        buffer_add_text(&rows, option->letter || has_alias ? "  " : "      ");
        if (option->letter)
            buffer_add_format(&rows, "-%c, ", option->letter);
        buffer_add_text(&rows, has_alias ? "-n, " : "");
        buffer_add_format(&rows, "--%s %s\t%s\n", option->name,
                          option->argument ? option->argument : "", option->help);
        if (option->variable)
            buffer_add_format(&rows, "\tor set %s\n", option->variable);
    }
    if (rows.length > 0)
        buffer_add_text(out, common ? "\nOptions of every command:\n" : "\nOptions:\n");
    text_add_table(out, &rows, "ll");
}

static void write_overview(struct buffer *out) {
    buffer_add_text(out, "Usage: riffle COMMAND [NAME] [OPTION]...\n"
                         "Feed and query riffled, which keeps exact random samples of streams.\n\n"
                         "Commands:\n");
    struct buffer rows = {.allocator = &HEAP};
    for (const struct command *command = COMMANDS; command->name; command++)
        buffer_add_format(&rows, "  %s\t%s\n", command->name, command->summary);
    text_add_table(out, &rows, "ll");
    buffer_add_text(out, "\n'riffle COMMAND --help' has a command's own options, and examples.\n");
}

void help_write(struct buffer *out, const struct command *command) {
    if (command)
        buffer_add_format(out, "Usage: riffle %s%s [OPTION]...\n%s.\n\n%s", command->name,
                          command->operands, command->summary, command->details);
    else
        write_overview(out);
    write_options(out, command, false);
    write_options(out, command, true);
    if (!command)
        buffer_add_text(out, EXIT_STATUS);
}
