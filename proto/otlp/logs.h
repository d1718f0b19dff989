/* The records of an OTLP request for logs, each as one JSON item. */
#ifndef PROTO_OTLP_LOGS_H
#define PROTO_OTLP_LOGS_H

#include "proto/intake/block.h"

/* Fills an empty list from a body of either encoding, on any thread. It stays empty on an error. */
bool otlp_split(struct item_list *list, const struct block *body, struct error *error);

#endif
