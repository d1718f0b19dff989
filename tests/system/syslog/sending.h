/* Sending to a sampler named "logs", and asking what came, for the tests in this folder. */
#ifndef TESTS_SYSTEM_SYSLOG_SENDING_H
#define TESTS_SYSTEM_SYSLOG_SENDING_H

#include "tests/system/operations/operator.h"

/* Starts a daemon whose sampler has this one socket, and these further lines of config. */
struct riffled *start_on(const char *address, const char *more);

/* The address of its first syslog socket, and the port of that. */
const char *syslog_address(const struct riffled *daemon);
const char *syslog_port(const struct riffled *daemon);

/* A blocking socket that is connected to udp:127.X.Y.Z:PORT or unixgram:PATH. */
int datagram_open(const char *address);
void datagram_send(int fd, struct span bytes);

/* Sends numbered lines (numbered.h), one a datagram. */
void datagram_send_numbered(int fd, uint64_t first, uint64_t count);

/* Sends more than a socket's buffer holds, and returns how many. */
uint64_t datagram_overfill(int fd);

/* Stops the process until SIGCONT. */
void freeze(const struct process *process);

/* Waits until the sampler has seen that many, requires no more, and returns a sample of all. */
const char *await_items(const struct riffled *daemon, uint64_t count);

/* How many items have a field that matches the pattern. */
size_t count_where(const struct riffled *daemon, const char *field, const char *pattern);

uint64_t seen_by(const struct riffled *daemon, const char *sampler);
uint64_t dropped_by(const struct riffled *daemon);
uint64_t metric_of(const struct riffled *daemon, const char *series);

#endif
