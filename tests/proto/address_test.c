#include "proto/address.h"
#include "tests/support/suite.h"

static const struct {
    const char *text;
    struct address address;
} GOOD[] = {
    {ADDRESS_DEFAULT, {.host = "127.0.0.1", .port = "7433"}},
    {"localhost:0", {.host = "localhost", .port = "0"}},
    {"[::1]:65535", {.host = "::1", .port = "65535"}},
    {"[fe80::1%eth0]:080", {.host = "fe80::1%eth0", .port = "80"}},
    {"tls:example.org:443", {.tls = true, .host = "example.org", .port = "443"}},
    {"tls:[::]:1", {.tls = true, .host = "::", .port = "1"}},
    {"udp:1", {.host = "udp", .port = "1"}},
    {"unix:run/a:1", {.path = "run/a:1"}},
};

static const struct {
    const char *text;
    const char *message;
} BAD[] = {
    {"", "is not HOST:PORT"},      {"7433", "is not HOST:PORT"},   {":7433", "is not HOST:PORT"},
    {"::1:7433", "[V6]:PORT"},     {"[::1]", "[V6]:PORT"},         {"[::1:7433", "[V6]:PORT"},
    {"[]:7433", "[V6]:PORT"},      {"tls:7433", "tls:HOST:PORT"},  {"http://a:1", "HOST:PORT"},
    {"a:", "from 0 to 65535"},     {"a:65536", "from 0 to 65535"}, {"a:-1", "from 0 to 65535"},
    {"a:http", "from 0 to 65535"}, {"unix:", "needs a path"},
};

START_TEST(each_form_is_read) {
    struct address address;
    ck_assert(address_parse(GOOD[_i].text, &address, &(struct error){0}));
    ck_assert_int_eq(address.tls, GOOD[_i].address.tls);
    ck_assert_str_eq(address.host, GOOD[_i].address.host);
    ck_assert_str_eq(address.port, GOOD[_i].address.port);
    ck_assert_str_eq(address.path, GOOD[_i].address.path);
}
END_TEST

static void expect_refusal(const char *text, const char *message) {
    struct error error = {0};
    ck_assert(!address_parse(text, &(struct address){0}, &error));
    ck_assert_msg(strstr(error.message, message), "%s", error.message);
}

START_TEST(a_bad_address_is_explained) {
    expect_refusal(BAD[_i].text, BAD[_i].message);
}
END_TEST

START_TEST(only_syslog_takes_datagram_sockets) {
    struct address address;
    struct error error = {0};
    ck_assert(address_parse_syslog("udp:[::1]:514", &address, &error) && address.datagram);
    ck_assert_str_eq(address.host, "::1");
    ck_assert_str_eq(address.port, "514");
    ck_assert(address_parse_syslog("unixgram:a:1", &address, &error) && address.datagram);
    ck_assert_str_eq(address.path, "a:1");
    ck_assert(address_parse_syslog("tls:a:1", &address, &error) && address.tls &&
              !address.datagram);
    ck_assert(!address_parse_syslog("udp:514", &address, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "is not udp:HOST:PORT"));
    expect_refusal("udp:a:514", "only the syslog key");
    expect_refusal("unixgram:a", "only the syslog key");
}
END_TEST

START_TEST(a_long_path_or_host_is_refused_and_never_cut) {
    char text[ADDRESS_HOST_SIZE + sizeof ":1"] = "unix:";
    struct address address;
    memset(text + strlen(text), 'p', ADDRESS_PATH_SIZE - 1);
    ck_assert(address_parse(text, &address, &(struct error){0}));
    ck_assert_str_eq(address.path, text + strlen("unix:"));
    text[strlen(text)] = 'p';
    expect_refusal(text, "too long: 108 bytes");

    memset(text, 'h', ADDRESS_HOST_SIZE);
    memcpy(text + ADDRESS_HOST_SIZE, ":1", sizeof ":1");
    expect_refusal(text, "HOST:PORT");
    ck_assert(address_parse(text + 1, &address, &(struct error){0}));
    ck_assert_uint_eq(strlen(address.host), ADDRESS_HOST_SIZE - 1);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_form_is_read, 0, COUNT_OF(GOOD));
    tcase_add_loop_test(tests, a_bad_address_is_explained, 0, COUNT_OF(BAD));
    tcase_add_test(tests, only_syslog_takes_datagram_sockets);
    tcase_add_test(tests, a_long_path_or_host_is_refused_and_never_cut);
}
