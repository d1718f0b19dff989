#include "proto/intake/misread.h"

const char *misread_warning(const struct item_list *items, enum payload_format format,
                            bool joins_lines) {
    (void)items;
    (void)format;
    (void)joins_lines;
    return NULL;
}
