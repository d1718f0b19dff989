/*
 * Two hours of made-up requests from 09:00, in three forms of log. At 09:59 two hosts get a new
 * release, and from 10:00 to 10:03 one of them is slow on its API, and fails.
 */
#ifndef TESTS_SYSTEM_INCIDENT_OUTAGE_H
#define TESTS_SYSTEM_INCIDENT_OUTAGE_H

#include "tests/support/harness/harness.h"

#define OUTAGE_DAY "2025-03-04"
#define OUTAGE_HOST "node-f"
#define OUTAGE_RELEASE "7.1.0"

enum {
    OUTAGE_REQUESTS = 100000,
    OUTAGE_MINUTES = 120,
    GREEDY_USER = 77,
};

enum log_form {
    LOG_JSON,
    LOG_LOGFMT,
    LOG_ACCESS,
    LOG_FORMS,
};

struct visit {
    unsigned time_ms; /* since 09:00 */
    const char *route;
    const char *host;
    const char *release;
    unsigned status;
    unsigned duration_ms;
    unsigned bytes;
    unsigned user;
    unsigned order;      /* no two are the same */
    const char *pattern; /* of its message */
    bool is_in_outage;
};

/* There are OUTAGE_REQUESTS of them, and they are the same every time. */
const struct visit *outage_visits(void);

struct span outage_log(const struct visit *visits, enum log_form form);

#endif
