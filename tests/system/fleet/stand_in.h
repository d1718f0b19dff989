/* A peer that the test plays itself, step by step. Its sockets last until the test ends. */
#ifndef TESTS_SYSTEM_FLEET_STAND_IN_H
#define TESTS_SYSTEM_FLEET_STAND_IN_H

#include "tests/support/harness/harness.h"

/* Listens at unix:PATH. Until it accepts, it is a peer that hangs. */
int stand_in_listen(const char *path);

struct client *stand_in_accept(int listener);
bool stand_in_has_caller(int listener);

/* Passes one request on to a real daemon, and its reply back. Returns the request. */
const char *stand_in_relay(struct client *caller, struct client *daemon);

/* The address of a port that the test holds, and that refuses connections. */
const char *stand_in_closed_port(void);

#endif
