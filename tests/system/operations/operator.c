#include "tests/system/operations/operator.h"

void configure(const char *content) {
    file_write("a.conf", span_of(content));
}

struct riffled *start_with(const char *content) {
    configure(content);
    return riffled_start("--config a.conf");
}

const char *reload_with(struct riffled *daemon, const char *content) {
    size_t before = strlen(riffled_log(daemon));
    configure(content);
    process_signal(daemon->process, SIGHUP);
    const char *news;
    WAIT_UNTIL((news = riffled_log(daemon) + before,
                strstr(news, RELOADED) || strstr(news, NOT_RELOADED)));
    return news;
}

void make_certificate(const char *common_name) {
    run_ok("openssl req -x509 -newkey ed25519 -nodes -subj /CN=%s -keyout key.pem -out cert.pem "
           "-addext subjectAltName=IP:127.0.0.1,DNS:localhost",
           common_name);
}

const char *pour(const char *address, const char *lines) {
    struct client *client = client_open(address, JSON_LINES);
    client_send(client, span_of(lines));
    client_half_close(client);
    return receive(client);
}

const char *bare_address(const struct riffled *daemon, const char *sampler) {
    const char *log = riffled_log(daemon);
    const char *ending = text(" for bare lines into %s\n", sampler);
    const char *end = NULL;
    for (const char *next = log; (next = strstr(next, ending)); next++)
        end = next;
    REQUIRE(end, "there is no socket for %s", sampler);
    const char *start = (const char *)memrchr(log, ' ', (size_t)(end - log)) + 1;
    return text_of((struct span){start, (size_t)(end - start)});
}

const char *example(const char *page, const char *piece) {
    const char *rest = file_read(text("%s/docs/%s", SOURCE_DIR, page)).data;
    for (;;) {
        const char *fence = strstr(rest, "\n```");
        REQUIRE(fence, "%s has no example with %s", page, piece);
        const char *start = strchr(fence + 1, '\n') + 1;
        const char *end = strstr(start, "\n```") + 1;
        const char *block = text_of((struct span){start, (size_t)(end - start)});
        if (strstr(block, piece))
            return block;
        rest = end;
    }
}

const char *replaced(const char *whole, const char *old, const char *fresh) {
    EXPECT_CONTAINS(whole, old);
    const char *done = "";
    for (const char *at; (at = strstr(whole, old)); whole = at + strlen(old))
        done = text("%s%.*s%s", done, (int)(at - whole), whole, fresh);
    return text("%s%s", done, whole);
}
