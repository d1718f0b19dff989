/* The loader: what a file and flags mean, and what each mistake is called. */
#include "daemon/config/config.h"
#include "tests/support/harness/harness.h"

static struct flags flags;
static struct config config;

static void unload(void) {
    config_free(&config);
    flags_free(&flags);
}

/* Returns the error's message, or NULL. */
static const char *load(struct span file, const char *command_line) {
    char **arguments = scratch_alloc(32 * sizeof(char *));
    char *rest = text("--config a.conf %s", command_line);
    for (size_t i = 0; (arguments[i] = strtok_r(NULL, " ", &rest));)
        i++;
    file_write("a.conf", file);
    unload();
    struct error error = {0};
    bool loaded = flags_read(&flags, arguments, &error) && config_load(&config, &flags, &error);
    ck_assert_int_eq(loaded, error.code == ERROR_NONE);
    return loaded ? NULL : text("%s", error.message);
}

static void expect_message(const char *message, const char *start) {
    REQUIRE(message && span_starts_with(span_of(message), start), "expected \"%s\", not \"%s\"",
            start, message ? message : "no error");
}

static const struct spec *declared(const char *name) {
    const struct declaration *declaration = declarations_find(&config.settings.declarations, name);
    REQUIRE(declaration, "%s is not declared", name);
    return &declaration->spec;
}

static const char *const SPELLINGS[] = {
    "[server]\nstate_dir = é\nmax_item = 2K\n[sampler a]\nsize = 5\n",
    "\xEF\xBB\xBF[server]\r\nstate_dir = é\r\nmax_item = 2K\r\n\r\n[sampler a]\r\nsize = 5",
    "[server]\rstate_dir = é\rmax_item = 2K\r[sampler a]\rsize = 5\r",
    "  [server]\n  state_dir = é\n\tmax_item=2K  \n  [ sampler \t a ]\n    size: 5\n",
    "; x\n[server] # x\nstate_dir = é # x\nmax_item = 2K ; x\n  # caf\xE9\n[sampler a];x\nsize = "
    "5\n",
    "[server]\nstate_dir = 'é'\nmax_item = \"2K\" # x\n[sampler a]\nsize = \"5\"\n",
    "[server]\n\xC2\xA0state_dir = \xC2\xA0é\xC2\xA0\n[sampler a]\nsize = 5\n[server]\nmax_item = "
    "2K",
};

static void expect_the_spelt_config(struct span file) {
    REQUIRE_NO(load(file, ""));
    ck_assert_str_eq(config.settings.state_dir, "é");
    ck_assert_uint_eq(config.settings.limits.max_item, 2048);
    ck_assert_uint_eq(declared("a")->size, 5);
}

START_TEST(every_way_of_saving_a_file_means_the_same) {
    expect_the_spelt_config(span_of(SPELLINGS[_i]));
}
END_TEST

START_TEST(utf16_with_a_mark_is_converted) {
    file_write("plain", span_of(SPELLINGS[0]));
    run_ok("iconv -f UTF-8 -t UTF-16 plain >marked && iconv -f UTF-8 -t UTF-16LE plain >bare");
    expect_the_spelt_config(file_read("marked"));
    expect_message(load(file_read("bare"), ""), "cannot read a.conf: it has NUL bytes");
}
END_TEST

START_TEST(a_comment_sign_inside_a_value_stays) {
    REQUIRE_NO(load(BYTES("[server]\nstate_dir = a#b;c\nallow_host = \" a # b\"\n"), ""));
    ck_assert_str_eq(config.settings.state_dir, "a#b;c");
    ck_assert_str_eq(config.settings.allow_host.items[0], " a # b");
}
END_TEST

START_TEST(nothing_long_is_cut_in_silence) {
    const char *name = text_repeat("n", NAME_MAX_LENGTH).data;
    const char *comment = text_repeat("# ", 10000).data;
    REQUIRE_NO(load(span_of(text("%s\n[sampler %s]\n", comment, name)), ""));
    ck_assert_uint_eq(declared(name)->size, 1000);

    const char *path = text_repeat("p", 8180).data;
#ifdef HAVE_INI_VARIABLES
    REQUIRE_NO(load(span_of(text("[server]\nstate_dir = %s\n", path)), ""));
    ck_assert(strcmp(config.settings.state_dir, path) == 0);
#endif
    expect_message(load(span_of(text("[server]\nstate_dir = %sp\n", path)), ""),
                   "a.conf:2: a line may have at most");
}
END_TEST

#define TOPIC "[sampler a]\nbrokers = b:1\ntopic = t\ngroup = g\n"

static const struct {
    const char *file;
    const char *message;
} MISTAKES[] = {
    {"workers = 1", "1: workers needs [server] or [sampler NAME] above it"},
    {"\n[sever]", "2: a section is [server] or [sampler NAME], not [sever]"},
    {"[server", "1: the closing ] is missing"},
    {"[server] workers = 1", "1: only a comment may follow the closing ]"},
    {"[server]\r\n\r\nauto_create\r\n[x", "3: expected KEY = VALUE"},
    {"[server]\nlisten 127.0.0.1:1", "2: expected KEY = VALUE"},
    {"[server]\n= 1", "2: expected KEY = VALUE"},
    {"[server]\nstate_dir = \"a", "2: the closing \" is missing"},
    {"[server]\nstate_dir = caf\xE9", "2: this is not UTF-8"},
    {"[server]\nstate_dir = # none", "2: state_dir needs a value"},
    {"[server]\nmax_memroy = 1G", "2: [server] has no key max_memroy (did you mean max_memory?)"},
    {"[server]\nMax-Item = 1", "2: [server] has no key Max-Item (did you mean max_item?)"},
    {"[server]\nmemory = 1G", "2: [server] has no key memory (did you mean max_memory?)"},
    {"[server]\ncolour = red", "2: [server] has no key colour; riffled.conf(5) lists"},
    {"[server]\nsize = 1", "2: size belongs under [sampler NAME]"},
    {"[server]\ntimeout = 5", "2: timeout must be a duration"},
    {"[server]\nworkers = 1\n[server]\nworkers = 1", "4: workers is set on line 2 already"},
    {"[server]\nsocket_group = no.such", "2: socket_group: there is no group no.such"},
    {"[server]\npeer = nowhere", "2: \"nowhere\" is not HOST:PORT"},
    {"[server]\nlisten = unix:a\nlisten = unix:a", "3: unix:a is in another listen already"},
    {"[server]\nlisten = tls:127.0.0.1:1", "2: tls:127.0.0.1:1 needs tls_cert and tls_key"},
    {"[server]\nlisten = 0.0.0.0:1", "2: 0.0.0.0:1 is beyond loopback"},
    {"[server]\nlisten = [::]:1", "2: [::]:1 is beyond loopback"},
    {"[server]\ntoken_file = t\n[sampler a]\nlisten = 0.0.0.0:1", "4: 0.0.0.0:1 is beyond"},
    {"[sampler]", "1: \"name\" must be"},
    {"[sampler a b]", "1: \"name\" must be"},
    {"[sampler b]\n[sampler a]\n[sampler b]", "3: [sampler b] is on line 1 already"},
    {"[sampler a]\n[sampler b]\n[server]\nmax_samplers = 1", "2: this is more than max_samplers"},
    {"[sampler a]\nszie = 1", "2: [sampler NAME] has no key szie (did you mean size?)"},
    {"[sampler a]\nname = b", "2: [sampler NAME] has no key name"},
    {"[sampler a]\nmax_item = 1", "2: max_item belongs under [server]"},
    {"[sampler a]\nsize = 1\nsize = 2", "3: size is set on line 2 already"},
    {"[sampler a]\nkind = slide", "2: \"kind\" must be one of sliding"},
    {"[sampler a]\nseed = 1\nsize = 11\n[server]\nmax_size = 10", "3: \"size\" must be a whole"},
    {"[sampler a]\nsize = 1\nkind = fixed", "3: kind fixed needs a \"window\""},
    {"[sampler a]\nformat = records", "2: format \"records\" needs a \"record_size\""},
    {"[sampler a]\nformat = json", "2: one JSON document cannot be streamed"},
    {"[sampler a]\nsize = 1\ncharset = klingon", "3: "},
    {"[server]\nlisten = udp:127.0.0.1:1", "2: \"udp:127.0.0.1:1\" is a datagram socket"},
    {"[server]\npeer = udp:127.0.0.1:1", "2: \"udp:127.0.0.1:1\" is a datagram socket"},
    {"[server]\nsyslog = unix:a", "2: syslog belongs under [sampler NAME]"},
    {"[sampler a]\nlisten = unixgram:a", "2: \"unixgram:a\" is a datagram socket"},
    {"[sampler a]\nsyslog = 514", "2: \"514\" is not udp:HOST:PORT"},
    {"[sampler a]\nsyslog = unixgram:", "2: unixgram: needs a path"},
    {"[sampler a]\nsyslog = unixgram:a\nlisten = unix:a", "3: unixgram:a is in another syslog"},
    {"[sampler a]\nsyslog = udp:[::1]:1\n[sampler b]\nsyslog = udp:[::1]:1",
     "4: udp:[::1]:1 is in another syslog"},
    {"[server]\ntoken_file = t\n[sampler a]\nsyslog = udp:0.0.0.0:1", "4: udp:0.0.0.0:1 is beyond"},
    {"[sampler a]\nsyslog = [::]:1", "2: [::]:1 is beyond"},
    {"[sampler a]\npreset = log", "2: \"preset\" must be one of none, logs"},
    {"[sampler a]\nsize = 1\ntimezone = UTC", "3: \"timezone\" needs \"time\""},
    {"[sampler a]\ntime = auto\ntimezone = Mars/Olympus\nsize = 1", "3: "},
    {"[sampler a]\nsize = 1\nparse = (?<size>", "3: "},
    {"[sampler a]\nsize = 1\nmultiline = (", "3: "},
    {"[sampler a]\nsize = 1\ncolumns = \"a,\"b", "3: "},
    {TOPIC "syslog = unix:a", "5: syslog does not go with topic"},
    {TOPIC "multiline = auto", "5: multiline does not go with topic"},
    {TOPIC "format = csv", "5: format csv needs columns"},
};

START_TEST(a_mistake_is_named_with_its_line) {
    for (size_t i = 0; i < COUNT_OF(MISTAKES); i++)
        expect_message(load(span_of(MISTAKES[i].file), ""), text("a.conf:%s", MISTAKES[i].message));
}
END_TEST

START_TEST(a_bad_flag_is_named) {
    static const char *const CASES[][2] = {
        {"--max-memroy 1G", "there is no setting max_memroy (did you mean --max-memory?)"},
        {"--check", "there is no setting check (did you mean --check-config?)"},
        {"--check-config=no", "--check-config takes no value"},
        {"--config b.conf", "--config is given twice"},
        {"--workers --auto-create", "workers needs a value"},
        {"b.conf", "unexpected argument \"b.conf\""},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        expect_message(load(BYTES(""), CASES[i][0]), CASES[i][1]);
}
END_TEST

START_TEST(flags_win_and_replace_a_whole_list) {
    REQUIRE_NO(load(BYTES("[server]\nworkers = 3\nmax_size = 7\nauto_create = no\n"
                          "listen = 0.0.0.0:1\nlisten = unix:b\npeer = a:1\npeer = b:1\n"),
                    "--workers 9 --auto-create --listen unix:c --listen=unix:d --workers=5"));
    ck_assert_uint_eq(config.settings.workers, 5);
    ck_assert_uint_eq(config.settings.max_size, 7);
    ck_assert(config.settings.auto_create);
    ck_assert_uint_eq(config.settings.peers.count, 2);
    ck_assert_uint_eq(config.endpoints.count, 2);
    ck_assert_str_eq(config.endpoints.at[0].name, "unix:c");
    ck_assert_str_eq(config.endpoints.at[1].name, "unix:d");
    expect_message(load(BYTES("[server]\nworkers = 0\n"), "--workers 1"), "a.conf:2: workers must");
}
END_TEST

START_TEST(a_samplers_sockets_do_not_displace_the_default_one) {
    REQUIRE_NO(
        load(BYTES("[server]\nallow_unauthenticated = on\n[sampler a]\n"
                   "listen = 0.0.0.0:1\nlisten = unix:a\nformat = records\nrecord_size = 1e1"),
             ""));
    ck_assert_uint_eq(config.endpoints.count, 3);
    ck_assert_str_eq(config.endpoints.at[1].request,
                     text_requote(text("{'op':'stream','name':'a','format':'records',"
                                       "'record_size':10}\n")));
    ck_assert_str_eq(config.endpoints.at[2].name, "127.0.0.1:7433");
}
END_TEST

START_TEST(syslog_brings_the_preset_unless_one_is_given) {
    REQUIRE_NO(load(BYTES("[sampler a]\nsyslog = udp:127.0.0.1:1\nsyslog = 127.0.0.1:1\nby = app\n"
                          "listen = unix:a\nformat = jsonl\n"
                          "[sampler b]\nsyslog = unix:b\npreset = none\n"),
                    ""));
    ck_assert_str_eq(declared("a")->by, "app");
    ck_assert_str_eq(declared("a")->time, "auto");
    ck_assert(!declared("b")->by && !declared("b")->time && !declared("b")->multiline);
    ck_assert_str_eq(config.endpoints.at[0].name, "udp:127.0.0.1:1");
    ck_assert_str_eq(config.endpoints.at[1].request,
                     text_requote(text("{'op':'stream','name':'a','format':'syslog'}\n")));
    EXPECT_CONTAINS(config.endpoints.at[2].request, "jsonl");
}
END_TEST

START_TEST(a_section_takes_the_settings_for_logs) {
    REQUIRE_NO(load(BYTES("[sampler a]\ntime = at\ntimezone = Asia/Tokyo\ncolumns = at,ms\n"
                          "multiline = ^\\[ # a comment\nparse = (?<a>[^;#]+);#\n"),
                    ""));
    ck_assert_str_eq(declared("a")->time, "at");
    ck_assert_str_eq(declared("a")->timezone, "Asia/Tokyo");
    ck_assert_str_eq(declared("a")->columns, "at,ms");
    ck_assert_str_eq(declared("a")->multiline, "^\\[");
    ck_assert_str_eq(declared("a")->parse, "(?<a>[^;#]+);#");
#ifdef HAVE_INI_VARIABLES
    const char *pattern = text("\"(?<a>x)\" ; #%s", text_repeat("y", 1000).data);
    REQUIRE_NO(load(span_of(text("[sampler a]\nparse = '%s' ; a comment\n", pattern)), ""));
    ck_assert_str_eq(declared("a")->parse, pattern);
#endif
}
END_TEST

START_TEST(a_topics_format_gives_its_items_theirs) {
    static const struct {
        const char *keys;
        enum item_format format;
    } CASES[] = {{"format = csv\ncolumns = a,b", ITEM_CSV},
                 {"format = tsv\ncolumns = a,b", ITEM_TSV},
                 {"format = syslog\npreset = logs", ITEM_LINE},
                 {"format = jsonl\nmultiline = off", ITEM_JSONL}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        REQUIRE_NO(load(span_of(text(TOPIC "%s", CASES[i].keys)), ""));
        ck_assert_int_eq(config.settings.declarations.at[0]->topic.format, CASES[i].format);
    }
}
END_TEST

START_TEST(each_of_many_samplers_is_found) {
    struct buffer file = scratch_buffer();
    for (unsigned i = 0; i < 101; i++)
        buffer_add_format(&file, "[sampler s%u]\nsize = %u\n", i * 37 % 101, i * 37 % 101 + 1);
    REQUIRE_NO(load(buffer_span(&file), ""));
    for (unsigned i = 0; i < 101; i++)
        ck_assert_uint_eq(declared(text("s%u", i))->size, i + 1);
    ck_assert_ptr_null(declarations_find(&config.settings.declarations, "s101"));
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_checked_fixture(tests, NULL, unload);
    tcase_add_loop_test(tests, every_way_of_saving_a_file_means_the_same, 0, COUNT_OF(SPELLINGS));
    tcase_add_test(tests, utf16_with_a_mark_is_converted);
    tcase_add_test(tests, a_comment_sign_inside_a_value_stays);
    tcase_add_test(tests, nothing_long_is_cut_in_silence);
    tcase_add_test(tests, a_mistake_is_named_with_its_line);
    tcase_add_test(tests, a_bad_flag_is_named);
    tcase_add_test(tests, flags_win_and_replace_a_whole_list);
    tcase_add_test(tests, a_samplers_sockets_do_not_displace_the_default_one);
    tcase_add_test(tests, syslog_brings_the_preset_unless_one_is_given);
    tcase_add_test(tests, a_section_takes_the_settings_for_logs);
    tcase_add_test(tests, a_topics_format_gives_its_items_theirs);
    tcase_add_test(tests, each_of_many_samplers_is_found);
}
