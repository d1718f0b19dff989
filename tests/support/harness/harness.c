#include "tests/support/harness/harness.h"

#include <ftw.h>
#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

enum {
    SHOWN_LOG_BYTES = 8000
};

static char root[] = "/tmp/riffle-test-XXXXXX";
static const char *folder;

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void remove_tree(const char *path) {
    REQUIRE(nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS) == 0, "cannot remove %s", path);
}

static void begin_suite(void) {
    REQUIRE(mkdtemp(root), "cannot make %s", root);
}

/* Only a test that failed has left its folder. */
static void end_suite(void) {
    glob_t logs = {0};
    glob(text("%s/*/*.err", root), 0, NULL, &logs);
    for (size_t i = 0; i < logs.gl_pathc; i++) {
        struct span log = file_read(logs.gl_pathv[i]);
        if (log.length > 0)
            printf("--- %s\n%s", strrchr(logs.gl_pathv[i], '/') + 1,
                   log.data + log.length - min_u64(log.length, SHOWN_LOG_BYTES));
    }
    globfree(&logs);
    remove_tree(root);
    scratch_release();
}

static void begin_test(void) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    folder = mkdtemp(text("%s/XXXXXX", root));
    REQUIRE(folder && chdir(folder) == 0, "cannot make a folder in %s", root);
    setenv("PATH", text("%s/daemon:%s/cli:%s", BUILD_DIR, BUILD_DIR, getenv("PATH")), true);
    /* The user's own settings must not reach the programs. */
    setenv("HOME", folder, true);
    setenv("no_proxy", "*", true);
}

static void end_test(void) {
    client_close_all();
    riffled_stop_all();
    process_kill_all();
    remove_tree(folder);
    scratch_release();
}

void harness_attach(TCase *tests) {
    tcase_add_unchecked_fixture(tests, begin_suite, end_suite);
    tcase_add_checked_fixture(tests, begin_test, end_test);
}

bool harness_is_sanitized(void) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    return true;
#elif defined(__has_feature)
    return __has_feature(address_sanitizer) || __has_feature(thread_sanitizer);
#else
    return false;
#endif
}
