/* Runs the commands of docs/recipes.md, writes the page again with their output, and compares. */
#include "tests/system/cli/user.h"

#include <stdlib.h>

#define PAGE SOURCE_DIR "/docs/recipes.md"
#define FRESH_PAGE BUILD_DIR "/recipes.md"
#define EXPORT "export "

static void set_variable(const char *assignment) {
    int name_length = (int)strcspn(assignment, "=");
    setenv(text("%.*s", name_length, assignment), assignment + name_length + 1, true);
}

static const char *output_of(struct span command) {
    if (span_starts_with(command, EXPORT))
        set_variable(command.data + strlen(EXPORT));
    else if (command.data[command.length - 1] == '&')
        riffled_launch("%.*s", (int)command.length - 1, command.data);
    else
        return run_ok("exec 2>&1; %s", command.data);
    return "";
}

START_TEST(the_recipes_show_real_output) {
    set_variable(text("PATH=%s/demo:%s", BUILD_DIR, getenv("PATH")));
    run_ok("cp %s/docs/*.yml .", SOURCE_DIR);
    struct buffer fresh = scratch_buffer();
    bool in_output = false;
    size_t commands = 0;
    for (char *rest = text_of(file_read(PAGE)); rest && *rest;) {
        struct span line = span_of(strsep(&rest, "\n"));
        bool is_command = span_starts_with(line, "$ ");
        in_output &= !span_is(line, "```");
        if (is_command || !in_output)
            buffer_add_format(&fresh, "%s\n", line.data);
        if (is_command)
            buffer_add_text(&fresh, output_of(span_after(line, strlen("$ "))));
        in_output |= is_command;
        commands += is_command;
    }
    ck_assert_uint_gt(commands, 0);
    file_write("fresh.md", buffer_span(&fresh));
    struct outcome compared = run("diff %s fresh.md || ! cp fresh.md %s", PAGE, FRESH_PAGE);
    REQUIRE(compared.output[0] == '\0' && compared.status == 0,
            "if this change is meant, copy %s to docs/:\n%s", FRESH_PAGE, compared.output);
}
END_TEST

void suite_add_tests(TCase *tests) {
    user_attach(tests);
    tcase_add_test(tests, the_recipes_show_real_output);
}
