#include "tests/system/fields/venue.h"

#define ACCESS(request, status)                                                               \
    "198.51.100.7 - - [09/Jun/2025:08:15:00 +0200] '" request "' " status " 512 '-' 'curl/8 " \
    "(x)'\n"

const char ACCESS_LOG[] = ACCESS("GET / HTTP/1.1", "200") ACCESS("-", "400")
    ACCESS("GET /a HTTP/1.1", "200") ACCESS("GET /a HTTP/1.1", "200")
        ACCESS("GET /tax form.pdf HTTP/1.1", "503") ACCESS("POST /b HTTP/1.1", "200");

struct venue venue_start(int index) {
    if (index != VENUE_FLEET) {
        struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, (enum dialect)index);
        return (struct venue){client, {client, client}, ""};
    }
    struct riffled *peer = riffled_start(NO_FLAGS);
    struct client *asker =
        client_open(riffled_start("--peer %s --peer-timeout 30s", peer->local)->tcp, JSON_LINES);
    return (struct venue){asker, {asker, client_open(peer->tcp, JSON_LINES)}, ",'scope':'fleet'"};
}

void venue_fill(struct venue venue, const char *settings, const char *lines) {
    const char *all = text_requote(text("%s", lines));
    size_t middle = (size_t)(strchr(all + strlen(all) / 2 - 1, '\n') + 1 - all);
    struct span halves[] = {{all, middle}, span_of(all + middle)};
    for (size_t i = 0; i < COUNT_OF(halves); i++)
        ask(venue.holders[i], "{'op':'drop','name':'a'}");
    for (size_t i = 0; i < COUNT_OF(halves); i++)
        EXPECT_OK(ask_with(venue.holders[i], halves[i], "{'op':'push','name':'a'%s}", settings));
}

const char *venue_estimate(struct venue venue, const char *members) {
    return ask(venue.asker, "{'op':'estimate','name':'a',%s%s}", members, venue.scope);
}

const char *venue_sample(struct venue venue, const char *members) {
    return ask(venue.asker, "{'op':'sample','name':'a',%s%s}", members, venue.scope);
}
