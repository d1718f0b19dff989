#include "proto/otlp/logs.h"

bool otlp_split(struct item_list *list, const struct block *body, struct error *error) {
    (void)list;
    (void)body;
    return error_set(error, ERROR_BAD_REQUEST, "OTLP is not read yet");
}
