/* Replays what each release did, and demands the same bytes. README.md says how to record. */
#include "tests/system/release/daemons.h"
#include "tests/system/release/library.h"

#include <glob.h>
#include <stdlib.h>

static const unsigned WORKERS[] = {4, 1};

static glob_t transcripts;

/* A sanitizer is slow, and finds the most with several workers. */
static size_t runs_each(void) {
    return harness_is_sanitized() ? 1 : COUNT_OF(WORKERS);
}

static const struct command *find_in(const struct command *commands, const char *name) {
    while (commands->name && strcmp(commands->name, name) != 0)
        commands++;
    return commands->name ? commands : NULL;
}

static void play(const char *line) {
    const char *name = take_word(&line);
    const struct command *command = find_in(DAEMON_COMMANDS, name);
    if (!command)
        command = find_in(LIBRARY_COMMANDS, name);
    REQUIRE(command, "%s: there is no command \"%s\"", transcript_place(), name);
    command->run(line);
}

START_TEST(does_what_the_release_did) {
    size_t index = (size_t)_i / runs_each();
    unsigned workers = WORKERS[(size_t)_i % runs_each()];
    REQUIRE(index < transcripts.gl_pathc, "there are no transcripts");
    const char *release = getenv("RECORD_FROM");
    transcript_open(transcripts.gl_pathv[index], release != NULL);
    daemons_begin(release ? release : "riffled", workers);
    library_begin(workers);
    for (const char *line; (line = transcript_next());)
        play(line);
    library_end();
    daemons_end();
    transcript_close();
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    glob(SOURCE_DIR "/tests/system/release/*/*.txt", 0, NULL, &transcripts);
    tcase_add_loop_test(tests, does_what_the_release_did, 0,
                        (int)max_u64(transcripts.gl_pathc * runs_each(), 1));
}
