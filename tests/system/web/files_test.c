/* The page's files, as the daemon serves them. */
#include "tests/support/harness/harness.h"

#include <glob.h>

#define PAGE_DIR SOURCE_DIR "/daemon/web/page/"

static void expect_file(struct client *client, const char *path, const char *name,
                        const char *type) {
    const char *body = ask_http(client, text("GET %s", path), BYTES(""));
    REQUIRE(strcmp(body, file_read(text(PAGE_DIR "%s", name)).data) == 0, "%s is not %s: %s", path,
            name, body);
    EXPECT_CONTAINS(client->head, text("Content-Type: text/%s; charset=utf-8", type));
}

static void expect_files(struct client *client, const char *suffix, const char *type) {
    glob_t files;
    ck_assert_int_eq(glob(text(PAGE_DIR "*.%s", suffix), 0, NULL, &files), 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        const char *name = files.gl_pathv[i] + strlen(PAGE_DIR);
        expect_file(client, text("/page/%s", name), name, type);
    }
    globfree(&files);
}

START_TEST(each_file_is_served_as_written_and_needs_no_token) {
    run_ok("umask 077 && echo read 0123456789abcdef0123456789abcdef >tokens");
    struct client *client = client_open(riffled_start("--token-file tokens")->tcp, HTTP);
    expect_files(client, "js", "javascript");
    expect_files(client, "css", "css");
    expect_file(client, "/?from=anywhere", "index.html", "html");
    EXPECT_CONTAINS(client->head, "Content-Security-Policy: default-src 'none';");
    ck_assert_ptr_null(strstr(client->head, "unsafe"));
}
END_TEST

START_TEST(nothing_else_is_served) {
    struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, HTTP);
    const char *const names[] = {"",
                                 "absent.js",
                                 "index.html",
                                 "../page.c",
                                 "main.js/x",
                                 "main%00.js",
                                 text_repeat("a", 200).data};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        EXPECT_ERROR(ask_http(client, text("GET /page/%s", names[i]), BYTES("")), "not_found",
                     "there is no");
    EXPECT_ERROR(ask_http(client, "POST /page/main.js", BYTES("")), "bad_request", "GET, HEAD");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, each_file_is_served_as_written_and_needs_no_token);
    tcase_add_test(tests, nothing_else_is_served);
}
