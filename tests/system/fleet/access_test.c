/* Whom a daemon asks, and how the two know each other. */
#include "tests/system/fleet/shards.h"
#include "tests/system/fleet/stand_in.h"

static const char *ask_through(const char *peer, const char *flags) {
    struct riffled *asker = riffled_start("--peer %s %s", peer, flags);
    return ask(client_open(asker->tcp, JSON_LINES), FLEET_SAMPLE ",'q':1000}");
}

START_TEST(a_peer_is_shown_the_token) {
    file_write("tokens", span_of("read s3cret-read\nwrite s3cret-write\n"));
    file_write("right", span_of("s3cret-read\r\n"));
    file_write("wrong", span_of("s3cret-wrong\n"));
    struct node peer = node_start("peer", "--token-file tokens");
    EXPECT_OK(ask(peer.client, "{'op':'auth','token':'s3cret-write'}"));
    node_push(peer, numbered_lines(1, 5));

    EXPECT_SAMPLE(ask_through(peer.address, "--peer-token-file right"), 5);
    EXPECT_ERROR(ask_through(peer.address, ""), "unavailable", "token");
    const char *reply = ask_through(peer.address, "--peer-token-file wrong");
    EXPECT_ERROR(reply, "unavailable", "unix:peer: it says: the token is not valid");
    ck_assert_uint_eq(text_count(reply, "s3cret"), 0);
    EXPECT_SAMPLE(ask_through(node_start_with("open", "", 2).address, "--peer-token-file right"),
                  2);
}
END_TEST

START_TEST(the_peer_token_is_not_lent_to_strangers) {
    file_write("tokens", span_of("read s3cret\n"));
    file_write("token", span_of("s3cret"));
    int listener = stand_in_listen("peer");
    struct node asker =
        node_start("asker", "--token-file tokens --peer-token-file token --peer unix:peer");
    EXPECT_ERROR(ask(asker.client, FLEET_SAMPLE "}"), "unauthorized", "token");
    EXPECT_ERROR(ask(asker.client, "{'op':'offer','name':'s'}"), "unauthorized", "token");
    ck_assert(!stand_in_has_caller(listener));

    struct outcome outcome = run("riffled --check-config --peer-token-file tokens");
    ck_assert_int_ne(outcome.status, 0);
    EXPECT_CONTAINS(outcome.errors, "one token and nothing else");
}
END_TEST

START_TEST(a_request_cannot_name_peers) {
    int listener = stand_in_listen("other");
    struct client *client = client_open(node_start_with("asker", "", 3).daemon->tcp, _i);
    EXPECT_ERROR(ask(client, FLEET_SAMPLE ",'peer':'unix:other'}"), "bad_request", "peer");
    EXPECT_ERROR(ask(client, FLEET_SAMPLE ",'peers':['unix:other']}"), "bad_request", "peers");
    EXPECT_ERROR(ask(client, "{'op':'sample','name':'s','scope':'unix:other'}"), "bad_request",
                 "scope");
    ck_assert(!stand_in_has_caller(listener));
}
END_TEST

/* Makes NAME.pem and NAME.key, and returns the flags that use them. */
static const char *identity(const char *name, const char *host) {
    run_ok("openssl req -x509 -nodes -newkey ed25519 -out %s.pem -keyout %s.key -subj /CN=%s "
           "-addext subjectAltName=%s",
           name, name, name, host);
    return text("--tls-cert %s.pem --tls-key %s.key", name, name);
}

/* Returns its address. Its full sample takes many TLS records, and several turns of the loop. */
static const char *start_secure(const char *name, const char *host, const char *flags) {
    struct node node =
        node_start(name, text("--listen tls:127.0.0.1:0 %s %s", identity(name, host), flags));
    node_push(node, text_repeat(text("%s\n", text_repeat("x", 600).data), 1000));
    return riffled_address(node.daemon, "tls:");
}

static void expect_full_sample(const char *reply) {
    EXPECT(reply, "{'population':1000,'items/999':'%s'}", text_repeat("x", 600).data);
}

START_TEST(a_peers_certificate_must_be_trusted_and_its_own) {
    const char *peer = start_secure("peer", "IP:127.0.0.1", "");
    expect_full_sample(ask_through(peer, "--peer-tls-ca peer.pem"));

    const char *misnamed = start_secure("misnamed", "DNS:other.example.org", "");
    EXPECT_ERROR(ask_through(peer, "--peer-tls-ca misnamed.pem"), "unavailable", "self-signed");
    EXPECT_ERROR(ask_through(misnamed, "--peer-tls-ca misnamed.pem"), "unavailable",
                 "IP address mismatch");
    EXPECT_ERROR(ask_through(peer + strlen("tls:"), ""), "unavailable", peer + strlen("tls:"));
}
END_TEST

START_TEST(the_asker_shows_its_own_certificate) {
    const char *friend = identity("friend", "IP:127.0.0.1");
    const char *stranger = identity("stranger", "IP:127.0.0.1");
    const char *peer = start_secure("peer", "IP:127.0.0.1", "--tls-client-ca friend.pem");
    expect_full_sample(ask_through(peer, text("--peer-tls-ca peer.pem %s", friend)));
    EXPECT_ERROR(ask_through(peer, text("--peer-tls-ca peer.pem %s", stranger)), "unavailable",
                 peer);
    EXPECT_ERROR(ask_through(peer, "--peer-tls-ca peer.pem"), "unavailable", peer);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, a_peer_is_shown_the_token);
    tcase_add_test(tests, the_peer_token_is_not_lent_to_strangers);
    add_in_both(tests, a_request_cannot_name_peers);
    tcase_add_test(tests, a_peers_certificate_must_be_trusted_and_its_own);
    tcase_add_test(tests, the_asker_shows_its_own_certificate);
}
