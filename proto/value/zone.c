#include "proto/value/zone.h"

#include <stdlib.h>

struct zone *zone_open(const char *name, struct error *error) {
    (void)name;
    (void)error;
    return malloc(1);
}

void zone_close(struct zone *zone) {
    free(zone);
}
