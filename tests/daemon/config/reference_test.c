/* The docs, the man page, the default config and the completion keep step with the tables. */
#include "daemon/config/section.h"
#include "proto/request/fields.h"
#include "tests/support/harness/harness.h"

#define DEFAULT_CONFIG SOURCE_DIR "/conf/riffled.conf"

/* The text from `start` up to `end`, which must both be there. */
static const char *passage(const char *whole, const char *start, const char *end) {
    const char *from = strstr(whole, start);
    REQUIRE(from && strstr(from + 1, end), "this is missing: %s", start);
    return text_of((struct span){from, (size_t)(strstr(from + 1, end) - from)});
}

static const char *part_of(const char *path, const char *start, const char *end) {
    return passage(file_read(text("%s/%s", SOURCE_DIR, path)).data, start, end);
}

static size_t count_settings(void) {
    size_t count = 0;
    while (SETTINGS[count].key)
        count++;
    return count;
}

START_TEST(the_docs_have_each_setting) {
    const char *table = part_of("docs/configuration.md", "## `[server]`", "## `[sampler");
    for (const struct setting *setting = SETTINGS; setting->key; setting++) {
        const char *row = passage(table, text("\n| `%s` |", setting->key), "\n");
        EXPECT_CONTAINS(row, setting_needs_restart(setting) ? "| restart |" : "| reload |");
        if (setting->initial)
            EXPECT_CONTAINS(row, text("` | `%s` |", setting->initial));
    }
    ck_assert_uint_eq(text_count(table, "\n| `"), count_settings());
}
END_TEST

START_TEST(the_man_page_has_each_setting) {
    const char *list = part_of("docs/man/riffled.conf.5.scd", "# SERVER KEYS", "# SAMPLER KEYS");
    for (const struct setting *setting = SETTINGS; setting->key; setting++) {
        const char *item = passage(list, text("\n*%s* = ", setting->key), "\n\n");
        ck_assert_int_eq(strstr(item, "restart") != NULL, setting_needs_restart(setting));
        if (setting->initial)
            EXPECT_CONTAINS(item, text("_ (%s)\n", setting->initial));
    }
    ck_assert_uint_eq(text_count(list, "* = _"), count_settings());
}
END_TEST

START_TEST(both_have_each_field_of_a_section) {
    const char *table = part_of("docs/configuration.md", "## `[sampler", "## Reloading");
    const char *list = part_of("docs/man/riffled.conf.5.scd", "# SAMPLER KEYS", "# EXAMPLE");
    for (enum field field = 0; field < FIELD_COUNT; field++) {
        if (section_takes_key(field_name(field))) {
            EXPECT_CONTAINS(table, text("\n| `%s` |", field_name(field)));
            EXPECT_CONTAINS(list, text("\n*%s* = ", field_name(field)));
        }
    }
}
END_TEST

START_TEST(the_default_config_has_each_setting) {
    const char *lines = part_of("conf/riffled.conf", "\n[server]", "## Samplers");
    for (const struct setting *setting = SETTINGS; setting->key; setting++)
        EXPECT_CONTAINS(lines, setting->initial
                                   ? text("\n#%s = %s\n", setting->key, setting->initial)
                                   : text("\n#%s = ", setting->key));
    ck_assert_uint_eq(text_count(lines, " = "), count_settings());
}
END_TEST

/* The examples that are left out name files and a group that only a real host has. */
START_TEST(the_default_config_works_also_with_its_examples_switched_on) {
    struct riffled *daemon = riffled_start("--config '%s'", DEFAULT_CONFIG);
    EXPECT(ask(client_open(daemon->tcp, HTTP), "{'op':'list'}"), "{'samplers':[]}");
    run_ok("sed -E '/etc.riffle|socket_group|example.org/d; s/^#([a-z[])/\\1/' '%s' >all.conf",
           DEFAULT_CONFIG);
    EXPECT_CONTAINS(file_read("all.conf").data, "\n[sampler logs]\nsize = ");
    run_ok("riffled --config all.conf --check-config");
}
END_TEST

static const char *complete(const char *words) {
    return run_ok("bash -c '. \"$0\"; COMP_WORDS=(riffled \"$@\"); COMP_CWORD=$#; "
                  "_riffled riffled; echo \"${COMPREPLY[@]}\"' '%s/conf/riffled.bash' %s",
                  SOURCE_DIR, words);
}

START_TEST(the_shell_completes_flags_and_their_values) {
    run_ok("touch some.conf && mkdir somewhere");
    ck_assert_uint_eq(text_count(complete("''"), "--"), count_settings() + 4);
    ck_assert_str_eq(complete("--auto-create --c"), "--config --check-config\n");
    ck_assert_str_eq(complete("--config some."), "some.conf\n");
    ck_assert_str_eq(complete("--state-dir some"), "somewhere\n");
    ck_assert_str_eq(complete("--log-level = w"), "warning\n");
    ck_assert_str_eq(complete("--workers ''"), "\n");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, the_docs_have_each_setting);
    tcase_add_test(tests, the_man_page_has_each_setting);
    tcase_add_test(tests, both_have_each_field_of_a_section);
    tcase_add_test(tests, the_default_config_has_each_setting);
    tcase_add_test(tests, the_default_config_works_also_with_its_examples_switched_on);
    tcase_add_test(tests, the_shell_completes_flags_and_their_values);
}
