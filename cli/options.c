#include "cli/options.h"

#include "cli/arguments.h"
#include "cli/commands.h"
#include "cli/push/retry.h"
#include "cli/show/notes.h"
#include "cli/tail/tail.h"
#include "cli/when.h"
#include "proto/number.h"
#include "proto/request/fields.h"
#include "proto/request/ops.h"

#include <stdlib.h>

#define DEFAULT_TIMEOUT "30s"

const struct option_info OPTIONS[] = {
    {FIELD_Q, 'q', "count", "N", "How many items (10)", NULL},
    {FIELD_W, 'w', "newest", "N", "Only the newest N items, as in 1e6", NULL},
    {FIELD_LAST, 0, "last", "TIME", "Only items of this much past time, as in 5m", NULL},
    {FIELD_SINCE, 0, "since", "WHEN", "From then on: 13:00, 2026-03-03 13:00, or 5m ago as 5m",
     NULL},
    {FIELD_UNTIL, 0, "until", "WHEN", "Only items from before this time", NULL},
    {FIELD_AFTER, 0, "after", "N", "Only items with a position above N", NULL},
    {FIELD_BASELINE_SINCE, 0, "baseline-since", "WHEN", "Compare with items from this time on",
     NULL},
    {FIELD_BASELINE_UNTIL, 0, "baseline-until", "WHEN", "Compare with items from before this time",
     NULL},
    {FIELD_WHERE, 0, "where", "FILTER", "Only items that pass, as in 'status>=500'; may repeat",
     NULL},
    {FIELD_MATCH, 0, "match", "REGEX", "Only items that this PCRE2 pattern matches", NULL},
    {FIELD_FIELD, 0, "field", "FIELD", "Look at this name, JSON Pointer or column", NULL},
    {FIELD_EVERY, 0, "every", "TIME", "A bar for each interval of this length; or auto", NULL},
    {FIELD_GROUP_BY, 0, "group-by", "FIELDS", "A row for each value of these, with commas", NULL},
    {FIELD_ORDER, 0, "order", "ORDER", "Of the groups: count (default) or sum", NULL},
    {FIELD_LIMIT, 0, "limit", "N", "The most items, groups or rows to give", NULL},
    {FIELD_OUTPUT, 0, "output", "OUTPUT", "csv, json, jsonl, lines or prometheus", NULL},
    {FIELD_KEY, 0, "key", "KEY", "Ask one key of a sampler that was made with --by", NULL},
    {FIELD_PER_KEY, 0, "per-key", NULL, "Ask every key", NULL},
    {FIELD_REPLACE, 0, "replace", NULL, "Draw each item on its own, so that some may repeat", NULL},
    {FIELD_CONFIDENCE, 0, "confidence", "P", "Of the intervals (0.95)", NULL},
    {FIELD_SCOPE, 0, "fleet", NULL, "Ask the daemon's peers too, and merge", NULL},
    {FIELD_ALLOW_PARTIAL, 0, "allow-partial", NULL, "Answer even if shards are missing", NULL},
    {FIELD_PRESET, 0, "preset", "PRESET", "logs: sets --by, --time and --multiline to auto", NULL},
    {FIELD_TIME, 0, "time", "FIELD", "Date items by the stamp in this field, or auto", NULL},
    {FIELD_TIMEZONE, 0, "timezone", "ZONE", "Of stamps with no offset (the daemon's)", NULL},
    {FIELD_PARSE, 0, "parse", "REGEX", "Take this pattern's named groups as fields", NULL},
    {FIELD_MULTILINE, 0, "multiline", "REGEX", "Start an item only at such a line; or auto, or off",
     NULL},
    {FIELD_COLUMNS, 0, "columns", "NAMES", "Of CSV or TSV that has no header, with commas", NULL},
    {FIELD_KIND, 0, "kind", "KIND", "sliding (default), fixed, infinite, replacement, weighted",
     NULL},
    {FIELD_SIZE, 0, "size", "N", "The largest sample that can be asked for (1000)", NULL},
    {FIELD_WINDOW, 0, "window", "N", "The most items that a question can cover (1e12)", NULL},
    {FIELD_BY, 0, "by", "FIELDS", "Also keep a sampler for each value of these, or auto", NULL},
    {FIELD_MAX_KEYS, 0, "max-keys", "N", "The most values that get one (1000)", NULL},
    {FIELD_BUDGET, 0, "budget", "SIZE", "Memory for all of those together, as in 64MiB", NULL},
    {FIELD_WEIGHT, 0, "weight", "FIELD", "Draw in proportion to this field", NULL},
    {FIELD_SEED, 0, "seed", "N", "Make the random choices repeatable", NULL},
    {FIELD_FORMAT, 0, "format", "FORMAT",
     "lines, jsonl, json, csv, tsv, container, syslog, records", NULL},
    {FIELD_RECORD_SIZE, 0, "record-size", "N", "Cut the input into records of N bytes", NULL},
    {FIELD_CHARSET, 0, "charset", "NAME", "Convert text from this encoding to UTF-8", NULL},
    {FIELD_DURABLE, 0, "durable", NULL, "At the end, wait until the items are on disk", NULL},
    {OPTION_ATOMIC, 0, "atomic", NULL, "Add each file whole or not at all, once it has ended",
     NULL},
    {OPTION_RETRY, 0, "retry", NULL, "Outlive a restart of the daemon, and say what it lost", NULL},
    {OPTION_INTERVAL, 0, "interval", "TIME", "Show up to --limit (20) items this often (1s)", NULL},
    {OPTION_JSON, 0, "json", NULL, "Print the daemon's whole reply", NULL},
    {OPTION_SERVER, 's', "server", "ADDR",
     "HOST:PORT, tls:HOST:PORT or unix:PATH (" ADDRESS_DEFAULT ")", "RIFFLE_SERVER"},
    {OPTION_TOKEN_FILE, 0, "token-file", "FILE", "Holds the token; or set RIFFLE_TOKEN", NULL},
    {OPTION_TLS_CA, 0, "tls-ca", "FILE", "Trust these authorities, not the system's",
     "RIFFLE_TLS_CA"},
    {OPTION_TLS_CERT, 0, "tls-cert", "FILE", "Show this client certificate", "RIFFLE_TLS_CERT"},
    {OPTION_TLS_KEY, 0, "tls-key", "FILE", "Its key, if that is in another file", "RIFFLE_TLS_KEY"},
    {OPTION_TIMEOUT, 0, "timeout", "TIME",
     "Give up on a silent daemon (" DEFAULT_TIMEOUT "; 0s for never)", NULL},
    {OPTION_HELP, 'h', "help", NULL, "Show this help", NULL},
    {OPTION_VERSION, 0, "version", NULL, "Show the client's version", NULL},
    {0},
};

/* An option that makes sense with only one value of another. */
static const struct {
    enum field given;
    enum field implied;
    const char *value;
} IMPLICATIONS[] = {{FIELD_WEIGHT, FIELD_KIND, "weighted"},
                    {FIELD_RECORD_SIZE, FIELD_FORMAT, "records"}};

bool option_suits(const struct option_info *option, const struct command *command) {
    if (option->number >= OPTION_JSON || !command)
        return option->number >= OPTION_JSON;
    return command_takes(command, option->number);
}

static const char *take_operand(struct options *options) {
    if (options->file_count == 0)
        return NULL;
    options->file_count--;
    return *options->files++;
}

static bool find_command(struct options *options, struct error *error) {
    const char *name = take_operand(options);
    if (name && strcmp(name, "help") == 0) {
        options->values[OPTION_HELP] = "true";
        name = take_operand(options);
    }
    options->command = name ? command_find(name) : NULL;
    return !name || options->command ||
           error_set(error, ERROR_BAD_REQUEST, "unknown command \"%s\"", name);
}

static bool check_command(struct options *options, struct error *error) {
    const struct command *command = options->command;
    if (!command)
        return error_set(error, ERROR_BAD_REQUEST, "give a command, such as push, sample or list");
    const struct op_info *op = &OPS[command->op];
    if (op_takes(command->op, FIELD_NAME))
        options->values[FIELD_NAME] = take_operand(options);
    if ((op->required & FIELD_BIT(FIELD_NAME)) && !options->values[FIELD_NAME])
        return error_set(error, ERROR_BAD_REQUEST, "%s needs the name of a sampler", command->name);
    if (options->file_count > 0 && command->op != OP_STREAM)
        return error_set(error, ERROR_BAD_REQUEST, "\"%s\" is one argument too many for %s",
                         options->files[0], command->name);
    if (command->follows && !tail_check(options, error))
        return false;
    for (const struct option_info *option = OPTIONS; option->name; option++)
        if (options->values[option->number] && !option_suits(option, command))
            return error_set(error, ERROR_BAD_REQUEST, "%s has no option --%s", command->name,
                             option->name);
    return true;
}

static bool check_output(struct options *options, struct error *error) {
    const char **values = options->values;
    if (text_equals(values[FIELD_OUTPUT], "json")) {
        values[FIELD_OUTPUT] = NULL;
        values[OPTION_JSON] = "true";
    }
    return !values[FIELD_OUTPUT] || !values[OPTION_JSON] ||
           error_set(error, ERROR_BAD_REQUEST,
                     "--json and --output do not go together; leave one out");
}

static void fill_in(const char **values) {
    for (const struct option_info *option = OPTIONS; option->name; option++) {
        const char *inherited = option->variable ? getenv(option->variable) : NULL;
        if (!values[option->number] && inherited && *inherited)
            values[option->number] = inherited;
    }
    for (size_t i = 0; i < COUNT_OF(IMPLICATIONS); i++)
        if (values[IMPLICATIONS[i].given] && !values[IMPLICATIONS[i].implied])
            values[IMPLICATIONS[i].implied] = IMPLICATIONS[i].value;
    if (values[FIELD_SCOPE])
        values[FIELD_SCOPE] = "fleet";
    if (!values[OPTION_SERVER])
        values[OPTION_SERVER] = ADDRESS_DEFAULT;
    if (!values[OPTION_TIMEOUT])
        values[OPTION_TIMEOUT] = DEFAULT_TIMEOUT;
}

static bool check_connection(struct options *options, struct error *error) {
    const char **values = options->values;
    /* The environment may hold these for another server, but flags show what is meant now. */
    bool wants_tls = values[OPTION_TLS_CA] || values[OPTION_TLS_CERT] || values[OPTION_TLS_KEY];
    fill_in(values);
    if (!address_parse(values[OPTION_SERVER], &options->address, error))
        return false;
    if (wants_tls && !options->address.tls)
        return error_set(error, ERROR_BAD_REQUEST, "the TLS options need --server tls:HOST:PORT");
    if (options->address.tls && values[OPTION_TLS_KEY] && !values[OPTION_TLS_CERT])
        return error_set(error, ERROR_BAD_REQUEST, "--tls-key needs --tls-cert too");
    return number_read_duration(span_of(values[OPTION_TIMEOUT]), &options->timeout_ms) ||
           error_set(error, ERROR_BAD_REQUEST, "--timeout must have a unit, as in 30s or 5m");
}

/* By the daemon's own rules. */
static bool check_request(const struct options *options, struct error *error) {
    const char *values[FIELD_COUNT];
    memcpy((void *)values, (const void *)options->values, sizeof values);
    when_stand_in(values);
    if (options->command->follows)
        values[FIELD_Q] = NULL;
    struct request request;
    request_begin(&request, command_op(options), &HEAP);
    request.http.used = true;
    for (enum field field = 0; field < FIELD_COUNT; field++)
        if (values[field])
            request_set_text(&request, span_of(field_name(field)), span_of(values[field]));
    bool valid = request_check(&request) ||
                 error_set(error, request.error.code, "%s", request.error.message);
    request_free(&request);
    return valid;
}

static bool check(struct options *options, struct error *error) {
    return options->values[OPTION_HELP] || options->values[OPTION_VERSION] ||
           (check_command(options, error) && check_output(options, error) &&
            check_connection(options, error) && check_request(options, error) &&
            (!options->values[OPTION_RETRY] || retry_check(options, error)));
}

void options_free(struct options *options) {
    buffer_free(&options->joined_where);
}

enum status options_parse(struct options *options, int argc, char **argv) {
    *options = (struct options){.joined_where.allocator = &HEAP};
    struct error error = {0};
    struct buffer uses = {.allocator = &HEAP};
    bool valid = arguments_read(options, &uses, argc, argv) && find_command(options, &error) &&
                 arguments_apply(options, &uses, &error) && check(options, &error);
    buffer_free(&uses);
    if (valid)
        return STATUS_OK;
    if (error.code != ERROR_NONE)
        notes_say(options, span_of(""), "", span_of(error.message));
    const struct command *command = options->command;
    if (!command && options->file_count > 0)
        command = command_find(options->files[0]);
    return report_failure(STATUS_USAGE, "see 'riffle %s%s--help'", command ? command->name : "",
                          command ? " " : "");
}
