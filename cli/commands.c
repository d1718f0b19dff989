#include "cli/commands.h"

#include "cli/net/exchange.h"
#include "cli/push.h"
#include "cli/show/notes.h"
#include "cli/show/show.h"

const struct command COMMANDS[] = {
    {"push", OP_STREAM, NULL, " NAME [FILE]...", "Send files, or standard input, to a sampler",
     "Each line is an item, and can be sampled as soon as it is read. gzip and zstd are\n"
     "unpacked. A new NAME makes a sampler, with any of the settings of create. Give\n"
     "files oldest first. A FILE of - is standard input.\n\n"
     "  journalctl -f | riffle push logs\n"
     "  riffle push web --preset logs access.log.2.gz access.log.1 access.log\n"
     "  riffle push orders --format csv orders.csv\n"},
    {"sample", OP_SAMPLE, show_sample, " NAME", "Print random items, one a line",
     "With --per-key, each line starts with its key and a tab.\n\n"
     "  riffle sample logs -q 20 -w 1e6\n"
     "  riffle sample logs --last 5m --where 'status>=500 and path:/api/*'\n"
     "  riffle sample logs --since 2026-03-03T13:00:00Z --until 2026-03-03T13:05:00Z\n"},
    {"search", OP_SEARCH, show_search, " NAME", "Print every held item that matches, newest first",
     "They are not a uniform sample. With --output csv, each has its weight: the\n"
     "number of items that it stands for.\n\n"
     "  riffle search logs --where 'order=48213'\n"
     "  riffle search logs --last 1h --limit 1e5 --output csv >hour.csv\n"},
    {"estimate", OP_ESTIMATE, show_estimate, " NAME", "Estimate a count, or the spread of a field",
     "It counts the items that pass --where or --match. Without --match, --field gives\n"
     "the field's commonest values, and for numbers the mean, sum, quantiles and a\n"
     "histogram. --every and --group-by split the answer into rows.\n\n"
     "  riffle estimate logs --last 1h --where timeout --every 1m\n"
     "  riffle estimate logs --field duration --group-by route\n"},
    {"compare", OP_COMPARE, show_compare, " NAME", "Find what sets some items apart from the rest",
     "Choose the items with --where, a range, or both. The strongest difference comes\n"
     "first.\n\n"
     "  riffle compare logs --where 'status>=500'\n"
     "  riffle compare logs --since 30m --baseline-until 90m\n"},
    {"fields", OP_FIELDS, show_fields, " NAME", "List the names that the items have",
     "SHARE is the part of the items that have the name.\n\n"
     "  riffle fields logs --last 1h\n"},
    {"list", OP_LIST, show_list, "", "List the samplers",
     "SEEN counts the items ever pushed, and RETAINED those that are held.\n"},
    {"create", OP_CREATE, NULL, " NAME", "Make a sampler with settings of your own",
     "It is no error if the sampler is there with the same settings. A FIELD is a name\n"
     "such as service.name or @level, a JSON Pointer, or the number of a column.\n\n"
     "  riffle create logs --size 10000 --by service\n"
     "  riffle create web --by host,@status --budget 256MiB\n"
     "  riffle create app --preset logs --timezone Europe/Berlin\n"
     "  riffle create recent --kind fixed --window 1e6\n"
     "  riffle create traffic --weight bytes\n"},
    {"info", OP_INFO, show_info, " NAME", "Show a sampler's settings and counts",
     "Each line is a name and its value. memory is in bytes.\n"},
    {"drop", OP_DROP, NULL, " NAME", "Delete a sampler",
     "Its items and its snapshot go too. This cannot be undone.\n"},
    {"save", OP_SAVE, NULL, " [NAME]", "Write one sampler, or all, to disk",
     "It returns once they are there. The daemon needs a state directory.\n"},
    {0},
};

const struct command *command_find(const char *name) {
    for (const struct command *command = COMMANDS; command->name; command++)
        if (strcmp(command->name, name) == 0)
            return command;
    return NULL;
}

enum op command_op(const struct options *options) {
    const char *format = options->values[FIELD_FORMAT];
    bool atomic = options->values[OPTION_ATOMIC] || (format && strcmp(format, "json") == 0);
    return atomic ? OP_PUSH : options->command->op;
}

static enum status ask(struct exchange *exchange, struct buffer *out) {
    const struct options *options = exchange->options;
    exchange_begin(exchange);
    struct span reply;
    enum status status = exchange_await(exchange, &reply);
    if (status != STATUS_OK)
        return status;
    struct display display = display_open(out, options);
    if (exchange->is_document) {
        show_document(&display, reply, exchange->caution);
        return STATUS_OK;
    }
    status = notes_report_refusal(options, reply);
    if (options->values[OPTION_JSON])
        show_json(out, reply);
    else if (status == STATUS_OK && options->command->show)
        options->command->show(&display, reply);
    return status;
}

enum status command_run(const struct options *options, struct buffer *out) {
    bool pushes = options->command->op == OP_STREAM;
    if (pushes && !push_check_files(options))
        return STATUS_FAILED;
    struct exchange exchange;
    enum status status = exchange_open(&exchange, options);
    if (status == STATUS_OK)
        status = pushes ? push_run(&exchange, out) : ask(&exchange, out);
    exchange_close(&exchange);
    return status;
}
