#include "cli/commands.h"

#include "cli/net/exchange.h"
#include "cli/push/inputs.h"
#include "cli/push/push.h"
#include "cli/push/retry.h"
#include "cli/show/notes.h"
#include "cli/show/show.h"
#include "cli/tail/tail.h"
#include "cli/when.h"
#include "proto/request/fields.h"

const struct command COMMANDS[] = {
    {"push", OP_STREAM, NULL, " NAME [FILE]...", "Send files, or standard input, to a sampler",
     .details =
         "Each line is an item, and can be sampled as soon as it is read. gzip and zstd are\n"
         "unpacked. A new NAME makes a sampler, with any of the settings of create. Give\n"
         "files oldest first. A FILE of - is standard input.\n\n"
         "  journalctl -f | riffle push logs --retry\n"
         "  riffle push web --preset logs access.log.2.gz access.log.1 access.log\n"
         "  riffle push orders --format csv orders.csv\n"},
    {"sample", OP_SAMPLE, show_sample, " NAME", "Print random items, one a line",
     .details = "With --per-key, each line starts with its key and a tab.\n\n"
                "  riffle sample logs -q 20 -w 1e6\n"
                "  riffle sample logs --last 5m --where 'status>=500 and path:/api/*'\n"
                "  riffle sample logs --since 13:00 --until 13:05\n"},
    {"search", OP_SEARCH, show_sample, " NAME", "Print every held item that matches, newest first",
     .details = "They are not a uniform sample. With --output csv, each has its weight: the\n"
                "number of items that it stands for.\n\n"
                "  riffle search logs --where 'order=48213'\n"
                "  riffle search logs --last 1h --limit 1e5 --output csv >hour.csv\n"},
    {"tail", OP_SEARCH, NULL, " NAME",
     "Print items as they come, or a fair sample if they are many",
     .details = "It starts with the last -n items. If an interval has more than --limit, that\n"
                "many are chosen at random, and standard error says how many were passed over.\n"
                "It waits for a sampler that is not there yet, and for a daemon that restarts.\n\n"
                "  riffle tail logs --where @level=error\n"
                "  riffle tail logs -n 0 --limit 5 --interval 10s\n",
     .follows = true},
    {"estimate", OP_ESTIMATE, show_estimate, " NAME", "Estimate a count, or the spread of a field",
     .details = "It counts the items that pass --where or --match. Without --match, --field gives\n"
                "the field's commonest values, and for numbers the mean, sum, quantiles and a\n"
                "histogram. --every makes a bar chart, and --group-by a table.\n\n"
                "  riffle estimate logs --last 1h --where timeout --every 1m\n"
                "  riffle estimate logs --field duration --group-by route\n"},
    {"compare", OP_COMPARE, show_compare, " NAME", "Find what sets some items apart from the rest",
     .details = "Choose the items with --where, a range, or both. The strongest difference comes\n"
                "first.\n\n"
                "  riffle compare logs --where 'status>=500'\n"
                "  riffle compare logs --since 30m --baseline-until 90m\n"},
    {"fields", OP_FIELDS, show_fields, " NAME", "List the names that the items have",
     .details = "SHARE is the part of the items that have the name.\n\n"
                "  riffle fields logs --last 1h\n"},
    {"list", OP_LIST, show_list, "", "List the samplers",
     .details = "SEEN counts the items ever pushed, and RETAINED those that are held.\n"},
    {"create", OP_CREATE, NULL, " NAME", "Make a sampler with settings of your own",
     .details = "It is no error if the sampler is there with the same settings. A FIELD is a name\n"
                "such as service.name or @level, a JSON Pointer, or the number of a column.\n\n"
                "  riffle create logs --size 10000 --by service\n"
                "  riffle create web --by host,@status --budget 256MiB\n"
                "  riffle create app --preset logs --timezone Europe/Berlin\n"
                "  riffle create recent --kind fixed --window 1e6\n"
                "  riffle create traffic --weight bytes\n"},
    {"info", OP_INFO, show_info, " NAME", "Show a sampler's settings and counts",
     .details = "Each line is a name and its value. memory is in bytes.\n"},
    {"drop", OP_DROP, NULL, " NAME", "Delete a sampler",
     .details = "Its items and its snapshot go too. This cannot be undone.\n"},
    {"save", OP_SAVE, NULL, " [NAME]", "Write one sampler, or all, to disk",
     .details = "It returns once they are there. The daemon needs a state directory.\n"},
    {0},
};

const struct command *command_find(const char *name) {
    for (const struct command *command = COMMANDS; command->name; command++)
        if (strcmp(command->name, name) == 0)
            return command;
    return NULL;
}

bool command_takes(const struct command *command, unsigned option) {
    static const uint64_t FOLLOWED = FIELD_BIT(FIELD_Q) | FIELD_BIT(FIELD_LIMIT) |
                                     FIELD_BIT(FIELD_WHERE) | FIELD_BIT(FIELD_MATCH) |
                                     FIELD_BIT(FIELD_FIELD) | FIELD_BIT(FIELD_PARSE) |
                                     FIELD_BIT(FIELD_KEY);
    if (option >= FIELD_COUNT)
        return option == OPTION_INTERVAL ? command->follows : command->op == OP_STREAM;
    return command->follows ? (FOLLOWED & FIELD_BIT(option)) != 0
                            : op_takes(command->op, (enum field)option);
}

enum op command_op(const struct options *options) {
    const char *format = options->values[FIELD_FORMAT];
    bool atomic = options->values[OPTION_ATOMIC] || (format && strcmp(format, "json") == 0);
    return atomic ? OP_PUSH : options->command->op;
}

static enum status ask(struct exchange *exchange, struct buffer *out) {
    const struct options *options = exchange->options;
    const char *values[FIELD_COUNT];
    memcpy((void *)values, (const void *)options->values, sizeof values);
    struct when_texts times;
    enum status status = when_resolve(exchange, values, &times);
    if (status != STATUS_OK)
        return status;
    struct span reply;
    if (!exchange_ask(exchange, &(struct client_request){options->command->op, .values = values},
                      &reply))
        return exchange_report(exchange);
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

static enum status dispatch(struct exchange *exchange, struct buffer *out) {
    const struct options *options = exchange->options;
    if (options->command->follows)
        return tail_run(exchange);
    if (options->values[OPTION_RETRY])
        return retry_run(exchange);
    if (!exchange_connect(exchange))
        return exchange_report(exchange);
    return options->command->op == OP_STREAM ? push_run(exchange, out) : ask(exchange, out);
}

enum status command_run(const struct options *options, struct buffer *out) {
    if (options->command->op == OP_STREAM && !inputs_check(options))
        return STATUS_FAILED;
    struct exchange exchange;
    enum status status = exchange_open(&exchange, options);
    if (status == STATUS_OK)
        status = dispatch(&exchange, out);
    exchange_close(&exchange);
    return status;
}
