#include "tests/system/incident/outage.h"

#include "core/random/rng.h"

enum {
    MINUTE_MS = 60000,
    RELEASE_MS = 59 * MINUTE_MS,
    OUTAGE_START_MS = 60 * MINUTE_MS,
    OUTAGE_END_MS = 63 * MINUTE_MS,
    FIRST_ORDER = 5000000,
    MAX_LINE_BYTES = 300,
};

static const struct route {
    const char *path;
    unsigned percent;
    unsigned duration_ms;
    unsigned bytes;
} ROUTES[] = {
    {"/api/pay", 22, 90, 500},
    {"/api/stock", 25, 20, 2000},
    {"/home", 45, 6, 7000},
    {"/archive", 8, 700, 400000},
};

static const struct route *choose_route(struct rng *rng) {
    const struct route *route = ROUTES;
    for (uint64_t left = rng_below(rng, 100); left >= route->percent; route++)
        left -= route->percent;
    return route;
}

/* From half of it to over four times, with a tail. */
static unsigned vary(unsigned usual, struct rng *rng) {
    return usual / 2 + (unsigned)rng_below(rng, 1 + rng_below(rng, 1 + 4 * (uint64_t)usual));
}

static void choose_outcome(struct visit *visit, struct rng *rng) {
    uint64_t luck = rng_below(rng, 5000);
    if (visit->is_in_outage) {
        visit->status = luck % 3 == 0 ? 503 : 500;
        visit->duration_ms = 2000 + (unsigned)luck;
        visit->pattern = "payment failed for order *";
    } else if (luck == 0) {
        visit->status = 502;
        visit->pattern = "gateway dropped order *";
    } else if (luck < 150) {
        visit->status = 404;
        visit->pattern = "nothing found for order *";
    } else {
        visit->status = 200;
        visit->pattern = luck % 4 == 0 ? "cache skipped for order *" : "served order *";
    }
}

static struct visit make_visit(unsigned number, struct rng *rng) {
    static const char *const HOSTS[] = {"node-a", "node-b", "node-c",
                                        "node-d", "node-e", OUTAGE_HOST};
    struct visit visit = {number * (OUTAGE_MINUTES * MINUTE_MS / OUTAGE_REQUESTS),
                          .order = FIRST_ORDER + number};
    visit.is_in_outage = visit.time_ms >= OUTAGE_START_MS && visit.time_ms < OUTAGE_END_MS &&
                         rng_below(rng, 16) == 0;
    const struct route *route = visit.is_in_outage ? &ROUTES[number % 2] : choose_route(rng);
    size_t host = visit.is_in_outage ? COUNT_OF(HOSTS) - 1 : rng_below(rng, COUNT_OF(HOSTS));
    visit.route = route->path;
    visit.host = HOSTS[host];
    visit.release =
        host + 2 >= COUNT_OF(HOSTS) && visit.time_ms >= RELEASE_MS ? OUTAGE_RELEASE : "7.0.9";
    visit.duration_ms = vary(route->duration_ms, rng);
    visit.bytes = vary(route->bytes, rng);
    visit.user = route->bytes > 100000 && rng_below(rng, 3) == 0
                     ? GREEDY_USER
                     : (unsigned)rng_below(rng, 1 + rng_below(rng, 250));
    choose_outcome(&visit, rng);
    return visit;
}

const struct visit *outage_visits(void) {
    struct rng rng = rng_keyed(&(riffle_seed){{1}}, 0, 0, 0, 0);
    struct visit *visits = scratch_alloc(OUTAGE_REQUESTS * sizeof *visits);
    for (unsigned i = 0; i < OUTAGE_REQUESTS; i++)
        visits[i] = make_visit(i, &rng);
    return visits;
}

static void write_clock(struct buffer *out, unsigned time_ms) {
    unsigned second = time_ms / 1000;
    buffer_add_format(out, "%02u:%02u:%02u", 9 + second / 3600, second / 60 % 60, second % 60);
}

static const char *level_of(const struct visit *visit) {
    if (visit->status >= 500)
        return "error";
    return visit->status == 404 ? "warn" : "info";
}

static void write_json(struct buffer *out, const struct visit *visit) {
    buffer_add_text(out, "{\"ts\":\"" OUTAGE_DAY "T");
    write_clock(out, visit->time_ms);
    buffer_add_format(out,
                      ".%03uZ\",\"level\":\"%s\",\"msg\":\"%.*s%u\",\"host\":\"%s\","
                      "\"app\":{\"release\":\"%s\"},\"http\":{\"path\":\"%s\",\"status\":%u,"
                      "\"bytes\":%u},\"duration_ms\":%u,\"user\":{\"id\":%u}%s}\n",
                      visit->time_ms % 1000, level_of(visit), (int)strlen(visit->pattern) - 1,
                      visit->pattern, visit->order, visit->host, visit->release, visit->route,
                      visit->status, visit->bytes, visit->duration_ms, visit->user,
                      visit->is_in_outage ? text(",\"stack\":\"Timeout after %u ms\\n\\tat "
                                                 "shop.Till.charge(Till.java:52)\"",
                                                 visit->duration_ms)
                                          : "");
}

static void write_logfmt(struct buffer *out, const struct visit *visit) {
    buffer_add_text(out, "ts=" OUTAGE_DAY "T");
    write_clock(out, visit->time_ms);
    buffer_add_format(out,
                      ".%03uZ level=%s msg=\"%.*s%u\" host=%s release=%s path=%s status=%u "
                      "bytes=%u duration=%ums user=%u\n",
                      visit->time_ms % 1000, level_of(visit), (int)strlen(visit->pattern) - 1,
                      visit->pattern, visit->order, visit->host, visit->release, visit->route,
                      visit->status, visit->bytes, visit->duration_ms, visit->user);
    if (visit->is_in_outage)
        buffer_add_text(out,
                        "java.io.IOException: the bank is not answering\n"
                        "\tat shop.Bank.call(Bank.java:17)\n\tat shop.Till.charge(Till.java:52)\n");
}

static void write_access(struct buffer *out, const struct visit *visit) {
    buffer_add_format(out, "192.0.2.%u - - [04/Mar/2025:", visit->user);
    write_clock(out, visit->time_ms);
    buffer_add_format(out, " +0000] \"GET %s?order=%u HTTP/1.1\" %u %u \"-\" \"app\" %u.%03u\n",
                      visit->route, visit->order, visit->status, visit->bytes,
                      visit->duration_ms / 1000, visit->duration_ms % 1000);
}

struct span outage_log(const struct visit *visits, enum log_form form) {
    static void (*const WRITERS[LOG_FORMS])(struct buffer *, const struct visit *) = {
        write_json, write_logfmt, write_access};
    struct buffer out = scratch_buffer();
    buffer_reserve(&out, (size_t)OUTAGE_REQUESTS * MAX_LINE_BYTES);
    for (size_t i = 0; i < OUTAGE_REQUESTS; i++)
        WRITERS[form](&out, &visits[i]);
    return buffer_span(&out);
}
