/* Writes the log of a made-up shop. The same options give the same log. */
#include "demo/shop.h"
#include "proto/number.h"
#include "proto/value/timestamp.h"

#include <getopt.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

static const char USAGE[] =
    "Usage: traffic [OPTION]...\n"
    "Writes the log of a made-up shop, with an outage from 40 to 35 minutes before its end.\n\n"
    "  --format FORM  json, logfmt or access (json)\n"
    "  --end TIME     In RFC 3339 (now)\n"
    "  --minutes N    How long before that it starts (120)\n"
    "  --rate N       Lines a second, on average (100)\n"
    "  --seed N       (1)\n"
    "  --live         Go on after the end, in real time\n";

typedef void line_writer(const struct shop_request *request, const struct tm *utc, unsigned ms);

struct traffic_options {
    line_writer *write;
    uint64_t end_s;
    uint64_t minutes;
    uint64_t rate;
    uint64_t seed;
    bool is_live;
};

static void write_stamp(const struct tm *utc, unsigned ms) {
    char text[32];
    (void)strftime(text, sizeof text, "%FT%T", utc);
    printf("%s.%03uZ", text, ms);
}

static void write_json(const struct shop_request *request, const struct tm *utc, unsigned ms) {
    printf("{\"time\":\"");
    write_stamp(utc, ms);
    printf("\",\"level\":\"%s\",\"msg\":\"%s\",\"host\":\"shop-%u\",\"version\":\"%s\",\"route\":"
           "\"%s\","
           "\"method\":\"%s\",\"path\":\"%s\",\"status\":%u,\"bytes\":%" PRIu64
           ",\"duration_ms\":%.1f,\"user\":%u",
           request->level, request->message, request->host, request->version, request->route->name,
           request->route->method, request->path, request->status, request->bytes,
           request->duration_ms, request->user);
    for (const char *const *line = request->stack; line && *line; line++) {
        bool is_indented = **line == '\t';
        printf("%s%s%s%s", line == request->stack ? ",\"stack\":\"" : "\\n",
               is_indented ? "\\t" : "", *line + is_indented, line[1] ? "" : "\"");
    }
    puts("}");
}

static void write_logfmt(const struct shop_request *request, const struct tm *utc, unsigned ms) {
    printf("time=");
    write_stamp(utc, ms);
    printf(" level=%s msg=\"%s\" host=shop-%u version=%s route=%s method=%s path=%s status=%u "
           "bytes=%" PRIu64 " duration=%.1fms user=%u\n",
           request->level, request->message, request->host, request->version, request->route->name,
           request->route->method, request->path, request->status, request->bytes,
           request->duration_ms, request->user);
    for (const char *const *line = request->stack; line && *line; line++)
        puts(*line);
}

/* The combined format, and then the seconds that the request took. */
static void write_access(const struct shop_request *request, const struct tm *utc, unsigned ms) {
    (void)ms;
    char stamp[32];
    (void)strftime(stamp, sizeof stamp, "%d/%b/%Y:%T +0000", utc);
    printf("10.0.%u.%u - %u [%s] \"%s %s HTTP/1.1\" %u %" PRIu64 " \"-\" \"%s\" %.3f\n",
           request->user / 256, request->user % 256, request->user, stamp, request->route->method,
           request->path, request->status, request->bytes,
           request->user % 3 ? "Mozilla/5.0 (X11; Linux x86_64)" : "ShopApp/5.1",
           request->duration_ms / 1000);
}

static void wait_until(uint64_t second, unsigned ms) {
    struct timespec due = {(time_t)second, (long)ms * 1000000};
    (void)fflush(stdout);
    clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &due, NULL);
}

/* The rate rises and falls by a fifth, once an hour. */
static void write_second(const struct traffic_options *options, uint64_t second) {
    int64_t until_end_s = (int64_t)(options->end_s - second);
    riffle_seed seed = riffle_seed_from(options->seed);
    struct rng rng = rng_keyed(&seed, 0, (uint64_t)until_end_s, 0, 0);
    double mean = (double)options->rate * (1 + 0.2 * sin(2 * M_PI * (double)until_end_s / 3600));
    uint64_t count = (uint64_t)(mean + 1 - rng_unit(&rng));
    struct tm utc;
    gmtime_r(&(time_t){(time_t)second}, &utc);
    for (uint64_t i = 0; i < count; i++) {
        unsigned ms = (unsigned)((i * 1000 + rng_below(&rng, 1000)) / count);
        struct shop_request request = shop_request_draw(&rng, until_end_s);
        if (until_end_s <= 0)
            wait_until(second, ms);
        options->write(&request, &utc, ms);
    }
}

static bool read_option(struct traffic_options *options, int letter, struct span value) {
    uint64_t end_ms = 0;
    switch (letter) {
    case 'f':
        options->write = span_is(value, "json")     ? write_json
                         : span_is(value, "logfmt") ? write_logfmt
                         : span_is(value, "access") ? write_access
                                                    : NULL;
        return options->write != NULL;
    case 'e':
        if (!timestamp_read(&(struct timestamp_reader){.now_ms = options->end_s * 1000}, value,
                            &end_ms))
            return false;
        options->end_s = end_ms / 1000;
        return true;
    case 'm':
        return number_read_count(value, &options->minutes);
    case 'r':
        return number_read_count(value, &options->rate) && options->rate > 0 &&
               options->rate <= UINT32_MAX;
    case 's':
        return number_read_count(value, &options->seed);
    case 'l':
        options->is_live = true;
        return true;
    default:
        return false;
    }
}

int main(int argc, char **argv) {
    static const struct option OPTIONS[] = {
        {"format", required_argument, NULL, 'f'},
        {"end", required_argument, NULL, 'e'},
        {"minutes", required_argument, NULL, 'm'},
        {"rate", required_argument, NULL, 'r'},
        {"seed", required_argument, NULL, 's'},
        {"live", no_argument, NULL, 'l'},
        {0},
    };
    struct traffic_options options = {write_json, (uint64_t)time(NULL), 120, 100, 1, false};
    bool is_valid = true;
    /* NOLINTNEXTLINE(concurrency-mt-unsafe): there is one thread. */
    for (int letter; is_valid && (letter = getopt_long(argc, argv, "", OPTIONS, NULL)) != -1;)
        is_valid = read_option(&options, letter, span_of(optarg ? optarg : ""));
    if (!is_valid || optind < argc || options.minutes > options.end_s / 60) {
        (void)fputs(USAGE, stderr);
        return 2;
    }
    for (uint64_t second = options.end_s - 60 * options.minutes;
         (options.is_live || second < options.end_s) && !ferror(stdout); second++)
        write_second(&options, second);
    return fclose(stdout) != 0;
}
