/* Streams of lines, beside a server that discards them. */
#include "tests/bench/baselines/discard.h"
#include "tests/bench/harness/process.h"
#include "tests/bench/load/input.h"
#include "tests/bench/load/riffled.h"
#include "tests/bench/rows/rows.h"

#include <pthread.h>
#include <stdatomic.h>

#define MAIN_JOB_BYTES UINT64_C(10000000000)
#define MAIN_JOB_MEMORY_BYTES (32 * 0x1p20)
#define QUERY_PAUSE_SECONDS 0.01

enum {
    MAIN_JOB_Q = 100
};

struct comparison row_stream(uint64_t transport) {
    bool local = transport == UNIX_JSON_LINES;
    struct amount amount = {.seconds = settings.seconds};
    struct discard discard = discard_start(local ? AF_UNIX : AF_INET, ONLY_READ, amount);
    struct riffled daemon = riffled_start();
    riffled_create(&daemon, "logs", USUAL_SIZE, USUAL_WINDOW);
    struct feed feed = {local ? daemon.local : daemon.tcp, "logs", amount};
    struct comparison result =
        compare((struct side){transport == TCP_HTTP ? feed_http : feed_json_lines, &feed},
                (struct side){discard_feed, &discard});
    riffled_check_sample(&daemon, "logs", USUAL_SIZE, USUAL_WINDOW);
    comparison_note(&result, "the discarding server was fastest with reads of %zu KiB",
                    discard.terms.read_bytes / 1024);
    riffled_stop(&daemon);
    process_stop(discard.pid);
    return result;
}

struct comparison row_stream_ceiling(uint64_t variant) {
    (void)variant;
    struct amount amount = {.seconds = settings.seconds};
    struct discard counting = discard_start(AF_UNIX, COUNT_AND_HOLD, amount);
    struct discard discard = discard_start(AF_UNIX, ONLY_READ, amount);
    struct comparison result =
        compare((struct side){discard_feed, &counting}, (struct side){discard_feed, &discard});
    process_stop(counting.pid);
    process_stop(discard.pid);
    return result;
}

struct main_job {
    const char *program;
    struct riffled daemon;
    atomic_bool streaming;
    size_t queries;
    double peak_bytes; /* of all runs */
};

static void *query_while_streaming(void *context) {
    static const uint64_t windows[] = {USUAL_WINDOW, 10000000, 100000, 1000, 10};
    struct main_job *job = context;
    while (atomic_load(&job->streaming)) {
        uint64_t w = windows[job->queries++ % COUNT_OF(windows)];
        riffled_check_sample(&job->daemon, "logs", MAIN_JOB_Q, w);
        sleep_seconds(QUERY_PAUSE_SECONDS);
    }
    return NULL;
}

static double stream_while_querying(struct main_job *job) {
    struct feed feed = {job->daemon.local, "logs", {.bytes = MAIN_JOB_BYTES}};
    atomic_store(&job->streaming, true);
    pthread_t reader = thread_start(query_while_streaming, job);
    double rate = feed_json_lines(&feed);
    atomic_store(&job->streaming, false);
    pthread_join(reader, NULL);
    return rate;
}

static double run_main_job(void *context) {
    struct main_job *job = context;
    job->daemon = riffled_start_program(job->program, "/dev/null");
    riffled_create(&job->daemon, "logs", USUAL_SIZE, USUAL_WINDOW);
    double rate = stream_while_querying(job);
    uint64_t copies = (MAIN_JOB_BYTES + input.text.length - 1) / input.text.length;
    expect_count("seen", riffled_seen(&job->daemon, "logs"), copies * input.line_count);
    riffled_check_sample(&job->daemon, "logs", USUAL_SIZE, USUAL_WINDOW);
    double peak_bytes = process_peak_resident_bytes(job->daemon.pid);
    if (peak_bytes > job->peak_bytes)
        job->peak_bytes = peak_bytes;
    riffled_stop(&job->daemon);
    return rate;
}

struct comparison row_main_job(uint64_t variant) {
    (void)variant;
    struct discard discard =
        discard_start(AF_UNIX, ONLY_READ, (struct amount){.bytes = MAIN_JOB_BYTES});
    struct main_job job = {.program = settings.riffled};
    struct comparison result =
        compare_long((struct side){run_main_job, &job}, (struct side){discard_feed, &discard});
    comparison_note(&result,
                    "every turn gave the exact count; all lines of %zu concurrent "
                    "samples of %d were right; at most %.1f MiB resident",
                    job.queries, MAIN_JOB_Q, job.peak_bytes / 0x1p20);
    process_stop(discard.pid);
    return result;
}

struct comparison row_main_job_memory(uint64_t variant) {
    (void)variant;
    struct main_job job = {.program = settings.riffled};
    run_main_job(&job);
    return (struct comparison){.subject.median = job.peak_bytes,
                               .baseline.median = MAIN_JOB_MEMORY_BYTES,
                               .note = "one turn of 10 GB"};
}

struct comparison row_main_job_other(uint64_t variant) {
    (void)variant;
    struct main_job job = {.program = settings.riffled};
    struct main_job other = {.program = settings.other};
    struct comparison result =
        compare_long((struct side){run_main_job, &job}, (struct side){run_main_job, &other});
    comparison_note(&result,
                    "every turn gave the exact count; all lines of %zu and %zu concurrent samples "
                    "were right; at most %.1f and %.1f MiB resident",
                    job.queries, other.queries, job.peak_bytes / 0x1p20, other.peak_bytes / 0x1p20);
    return result;
}
