#include "tests/bench/harness/report.h"

#include "tests/bench/harness/text.h"
#include "tests/bench/load/input.h"

#include <math.h>
#include <sched.h>
#include <sys/utsname.h>
#include <unistd.h>

static const struct scale {
    double smallest;
    double step;
    const char *names[4];
} scales[] = {
    [BYTES_PER_SECOND] = {1, 1000, {"B/s", "kB/s", "MB/s", "GB/s"}},
    [ITEMS_PER_SECOND] = {1e3, 1000, {"k items/s", "M items/s", "G items/s", "T items/s"}},
    [REQUESTS_PER_SECOND] = {1, 1000, {"/s", "k/s", "M/s", "G/s"}},
    [SECONDS] = {1e-9, 1000, {"ns", "µs", "ms", "s"}},
    [BYTES] = {1, 1024, {"B", "KiB", "MiB", "GiB"}},
};

static void print_hardware(void) {
    struct utsname system;
    cpu_set_t cores;
    if (uname(&system) != 0 || sched_getaffinity(0, sizeof cores, &cores) != 0)
        fail_errno("describe the machine");
    char model[128];
    if (!text_find_value("/proc/cpuinfo", "model name", model, sizeof model))
        text_format(model, sizeof model, "%s", system.machine);
    double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    printf("Hardware: %s, %d cores, %.0f GiB; %s %.*s; %s.\n", model, CPU_COUNT(&cores),
           memory / 0x1p30, system.sysname, (int)strspn(system.release, "0123456789."),
           system.release, BUILD_DESCRIPTION);
}

void report_begin(void) {
    print_hardware();
    printf("Input: %s, repeated; %.0f bytes a line.\n", input.description, input_bytes_per_line());
    printf("Each figure is a median of alternating turns, ± half their range: %zu turns of %g s, "
           "or %zu where a row fixes the amount of work.\n\n",
           settings.rounds, settings.seconds, settings.long_rounds);
    puts("| Row | Measure | Result | Beside | Its result | Ratio | Target | Verdict |");
    puts("|---|---|--:|---|--:|--:|---|---|");
}

/* Three significant digits, and never an exponent. */
static void print_number(double value) {
    int decimals = value > 0 && isfinite(value) ? 2 - (int)floor(log10(value)) : 0;
    printf("%.*f", decimals > 0 ? decimals : 0, value);
}

static void print_figure(struct figure figure, enum unit unit) {
    const struct scale *scale = &scales[unit];
    double value = figure.median / scale->smallest;
    size_t steps = 0;
    for (; value >= scale->step && steps + 1 < COUNT_OF(scale->names); steps++)
        value /= scale->step;
    print_number(value);
    printf(" %s", scale->names[steps]);
    if (figure.spread > 0)
        printf(" ± %.0f%%", ceil(figure.spread * 100));
}

static void print_memory(const char *lead_in, double bytes) {
    if (bytes > 0) {
        printf("%s", lead_in);
        print_figure((struct figure){.median = bytes}, BYTES);
    }
}

static void print_verdict(const struct row *row, const struct comparison *result) {
    double ratio = result->subject.median / result->baseline.median;
    double limit = row->bound == THEORY ? row->target * result->theory : row->target;
    print_number(ratio);
    if (row->bound == NO_BOUND) {
        printf(" | none | |\n");
        return;
    }
    printf(" | %s %.3g", row->bound == AT_LEAST ? "≥" : "≤", limit);
    if (row->bound == THEORY)
        printf(" (theory: %.3g)", result->theory);
    print_memory(", in ≤ ", result->allowed_bytes);
    bool met = (row->bound == AT_LEAST ? ratio >= limit : ratio <= limit) &&
               result->resident_bytes <= result->allowed_bytes;
    printf(" | %s |\n", met ? "met" : "**missed**");
}

void report_row(const struct row *row, const struct comparison *result) {
    printf("| `%s` | %s | ", row->name, row->what);
    if (!result) {
        printf("| %s | | | | **failed** |\n", row->beside);
        return;
    }
    print_figure(result->subject, row->unit);
    print_memory(", in ", result->resident_bytes);
    printf(" | %s | ", row->beside);
    print_figure(result->baseline, row->unit);
    printf(" | ");
    print_verdict(row, result);
}
