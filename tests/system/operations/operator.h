/* What an operator does, for the tests in this folder. */
#ifndef TESTS_SYSTEM_OPERATIONS_OPERATOR_H
#define TESTS_SYSTEM_OPERATIONS_OPERATOR_H

#include "tests/support/harness/harness.h"

/* For tests of the default address and of those beyond loopback; see fence.c. */
#define FENCED_RIFFLED "'" BUILD_DIR "/tests/system/operations/riffled-fenced'"

#define RELOADED "reloaded the config"
#define NOT_RELOADED "the old config stays: "

/* Writes a.conf. The second also starts a daemon with it. */
void configure(const char *content);
struct riffled *start_with(const char *content);

/* Rewrites a.conf, sends SIGHUP, and returns what was logged up to the outcome. */
const char *reload_with(struct riffled *daemon, const char *content);

/* Writes a self-signed cert.pem and key.pem for 127.0.0.1 and localhost. */
void make_certificate(const char *common_name);

/* Sends bare lines, and returns the reply. */
const char *pour(const char *address, const char *lines);

/* The address of the latest socket for bare lines into this sampler. */
const char *bare_address(const struct riffled *daemon, const char *sampler);

/* The content of the first fenced block in a page of docs/ that holds `piece`. */
const char *example(const char *page, const char *piece);

/* Replaces every `old`, of which there must be one at least. */
const char *replaced(const char *whole, const char *old, const char *fresh);

#endif
