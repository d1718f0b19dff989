/* Measures Riffle beside the alternatives. To add a row, see rows/table.c. */
#include "tests/bench/harness/process.h"
#include "tests/bench/harness/report.h"
#include "tests/bench/load/input.h"
#include "tests/bench/plot.h"
#include "tests/bench/rows/rows.h"

#include <getopt.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

static const char usage[] =
    "Usage: bench [OPTION]... [ROW-PREFIX]...\n"
    "Runs the rows whose names start so, or all of them, and prints a Markdown table.\n"
    "\n"
    "  --input FILE     send these lines, not generated ones; may be a glob, or repeated\n"
    "  --quick          three turns of 0.1 s, and one of the long ones: rough figures, same "
    "checks\n"
    "  --rounds N       turns for each side (5, or 3 long ones)\n"
    "  --seconds S      the length of a turn (0.45)\n"
    "  --riffled PATH   measure this daemon, not the one built with the benchmark\n"
    "  --other PATH     another riffled, for the row main-job-other; without one it is left out\n"
    "  --workers N      pass this to the daemon\n"
    "  --plot FILE.svg  plot insert cost against minibatch size; runs only rows that are named\n"
    "  --list           name the rows, and run none\n"
    "\n"
    "The exit status is 1 if a row failed or gave a wrong result. A missed target is no failure.\n";

struct command {
    glob_t inputs;
    char **prefixes; /* ends with NULL */
    const char *plot_path;
    bool list;
};

static double parse_number(const char *option, double low, double high) {
    char *end = NULL;
    double number = strtod(optarg, &end);
    if (*end != '\0' || !(number >= low && number <= high))
        fail("%s takes a number from %g to %g, not '%s'", option, low, high, optarg);
    return number;
}

/* Makes it absolute, because rows run in another directory. */
static const char *parse_path(void) {
    const char *path = realpath(optarg, NULL);
    if (!path)
        fail_errno(optarg);
    return path;
}

static void add_inputs(glob_t *inputs) {
    if (glob(optarg, GLOB_NOCHECK | (inputs->gl_pathc > 0 ? GLOB_APPEND : 0), NULL, inputs) != 0)
        fail("cannot list the files that match %s", optarg);
}

static void take_option(struct command *command, int letter) {
    switch (letter) {
    case 'i':
        add_inputs(&command->inputs);
        break;
    case 'q':
        settings.rounds = 3;
        settings.long_rounds = 1;
        settings.seconds = 0.1;
        break;
    case 'r':
        settings.rounds = settings.long_rounds = (size_t)parse_number("--rounds", 1, MAX_ROUNDS);
        break;
    case 's':
        settings.seconds = parse_number("--seconds", 0.001, 600);
        break;
    case 'd':
        settings.riffled = parse_path();
        break;
    case 'o':
        settings.other = parse_path();
        break;
    case 'w':
        settings.workers = optarg;
        break;
    case 'p':
        command->plot_path = optarg;
        break;
    case 'l':
        command->list = true;
        break;
    default:
        (void)fputs(usage, letter == 'h' ? stdout : stderr);
        exit(letter == 'h' ? EXIT_SUCCESS : EXIT_FAILURE);
    }
}

static struct command parse_command(int argc, char **argv) {
    static const struct option options[] = {{"input", required_argument, NULL, 'i'},
                                            {"quick", no_argument, NULL, 'q'},
                                            {"rounds", required_argument, NULL, 'r'},
                                            {"seconds", required_argument, NULL, 's'},
                                            {"riffled", required_argument, NULL, 'd'},
                                            {"workers", required_argument, NULL, 'w'},
                                            {"plot", required_argument, NULL, 'p'},
                                            {"list", no_argument, NULL, 'l'},
                                            {"other", required_argument, NULL, 'o'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    struct command command = {0};
    for (int letter; (letter = getopt_long(argc, argv, "h", options, NULL)) != -1;)
        take_option(&command, letter);
    command.prefixes = argv + optind;
    return command;
}

static bool is_chosen(const struct row *row, char *const *prefixes) {
    for (char *const *prefix = prefixes; *prefix; prefix++)
        if (span_starts_with(span_of(row->name), *prefix))
            return true;
    return !*prefixes;
}

static bool can_run(const struct row *row) {
    return row->run != row_main_job_other || settings.other;
}

static void check_prefixes(char *const *prefixes) {
    for (; *prefixes; prefixes++) {
        size_t i = 0;
        while (i < row_count && !span_starts_with(span_of(rows[i].name), *prefixes))
            i++;
        if (i == row_count)
            fail("no row's name starts with '%s'; --list names them", *prefixes);
        if (!can_run(&rows[i]))
            fail("%s needs --other PATH", rows[i].name);
    }
}

static void list_rows(char *const *prefixes) {
    for (size_t i = 0; i < row_count; i++)
        if (is_chosen(&rows[i], prefixes))
            printf("%-22s %s, beside %s\n", rows[i].name, rows[i].what, rows[i].beside);
}

/* In memory that is shared with the row's process. */
struct outcome {
    const struct row *row;
    struct comparison result;
};

static void run_row(void *context) {
    struct outcome *outcome = context;
    fail_into(&outcome->result);
    outcome->result = outcome->row->run(outcome->row->variant);
}

static void print_notes(const struct outcome *outcomes) {
    putchar('\n');
    for (size_t i = 0; i < row_count; i++)
        if (outcomes[i].result.note[0])
            printf("- `%s`: %s.\n", rows[i].name, outcomes[i].result.note);
}

static bool run_rows(char *const *prefixes) {
    struct outcome *outcomes = mmap(NULL, row_count * sizeof *outcomes, PROT_READ | PROT_WRITE,
                                    MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (outcomes == MAP_FAILED)
        fail_errno("mmap");
    bool all_ran = true;
    report_begin();
    for (size_t i = 0; i < row_count; i++) {
        if (!is_chosen(&rows[i], prefixes) || !can_run(&rows[i]))
            continue;
        outcomes[i].row = &rows[i];
        bool ran = process_isolate(run_row, &outcomes[i]);
        report_row(&rows[i], ran ? &outcomes[i].result : NULL);
        all_ran &= ran;
    }
    print_notes(outcomes);
    return all_ran;
}

int main(int argc, char **argv) {
    (void)setvbuf(stdout, NULL, _IOLBF, 0);
    struct command command = parse_command(argc, argv);
    check_prefixes(command.prefixes);
    input_load(command.inputs.gl_pathv, command.inputs.gl_pathc);
    globfree(&command.inputs);
    if (command.list) {
        list_rows(command.prefixes);
        return EXIT_SUCCESS;
    }
    if (command.plot_path)
        plot_insert_cost(command.plot_path);
    bool plot_only = command.plot_path && !*command.prefixes;
    return plot_only || run_rows(command.prefixes) ? EXIT_SUCCESS : EXIT_FAILURE;
}
