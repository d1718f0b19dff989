#include "daemon/server.h"

#include <stdlib.h>

enum {
    EXIT_USAGE = 2
};

static void print_help(void) {
    puts("Usage: riffled [OPTION]...\n"
         "Keeps exact random samples of streams, and answers over JSON lines and HTTP.\n");
    settings_print_help(stdout);
    puts("  --help\n  --version");
}

/* Takes --key=value or --key value, and moves *next past what it used. */
static bool read_flag(struct settings *settings, char ***next, struct fault *fault) {
    const char *flag = *(*next)++;
    if (!span_starts_with(span_of(flag), "--"))
        return fault_set(fault, FAULT_BAD_REQUEST, "unexpected argument \"%s\"", flag);
    size_t length = strcspn(flag, "=");
    char key[64];
    (void)snprintf(key, sizeof key, "%.*s", (int)length - 2, flag + 2);
    for (char *dash = key; (dash = strchr(dash, '-'));)
        *dash = '_';
    if (flag[length] == '=')
        return settings_set(settings, key, flag + length + 1, fault);
    bool has_value = **next && !span_starts_with(span_of(**next), "--");
    const char *absent = settings_is_switch(key) ? "true" : "";
    return settings_set(settings, key, has_value ? *(*next)++ : absent, fault);
}

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        bool version = strcmp(argv[i], "--version") == 0;
        if (version)
            puts("riffled " RIFFLE_VERSION);
        else if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0)
            print_help();
        else
            continue;
        return EXIT_SUCCESS;
    }
    struct settings settings;
    struct fault fault = {0};
    settings_init(&settings);
    for (char **next = argv + 1; *next;) {
        if (!read_flag(&settings, &next, &fault)) {
            (void)fprintf(stderr, "riffled: %s; see riffled --help\n", fault.message);
            settings_free(&settings);
            return EXIT_USAGE;
        }
    }
    log_start();
    return server_run(&settings) ? EXIT_SUCCESS : EXIT_FAILURE;
}
