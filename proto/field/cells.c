#include "proto/field/cells.h"

#include "proto/field/ascii_scan.h"
#include "proto/item.h"

char cells_separator(unsigned tag) {
    static const char SEPARATORS[ITEM_FORMAT_COUNT] = {
        [ITEM_CSV] = ',', [ITEM_CSV_SEMICOLON] = ';', [ITEM_TSV] = '\t'};
    return (char)(tag < ITEM_FORMAT_COUNT ? SEPARATORS[tag] : '\0');
}

/* The closing quote of the cell at `at`, or NULL if it is not a quoted one. */
static const char *closing_quote(const char *at, const char *end, char separator) {
    if (at == end || *at != '"')
        return NULL;
    for (at++; (at = ascii_find_byte(at, end, '"')) < end; at += 2) {
        if (at + 1 == end || at[1] == separator)
            return at;
        if (at[1] != '"')
            break;
    }
    return NULL;
}

/* Takes the first cell off `row`, whose data becomes NULL after the last. */
static bool take_cell(struct span *row, char separator, struct raw_value *cell) {
    if (!row->data)
        return false;
    const char *end = ascii_end(*row);
    const char *quote = closing_quote(row->data, end, separator);
    const char *after = quote ? quote + 1 : ascii_find_byte(row->data, end, separator);
    *cell = quote ? (struct raw_value){ascii_between(row->data + 1, quote), RAW_DOUBLED}
                  : (struct raw_value){ascii_between(row->data, after), RAW_PLAIN};
    *row = after < end ? ascii_between(after + 1, end) : (struct span){0};
    return true;
}

bool cells_walk(struct span row, char separator, struct span columns, struct field_walk *walk) {
    struct raw_value column;
    struct raw_value cell;
    while (take_cell(&columns, ',', &column) && take_cell(&row, separator, &cell)) {
        struct span name = raw_decode(&column, walk->store);
        if (name.length > 0 && !walk->visit(walk, name, &cell))
            return false;
    }
    return true;
}

uint32_t cells_count(struct span row, char separator) {
    uint32_t count = 0;
    for (struct raw_value cell; take_cell(&row, separator, &cell);)
        count++;
    return count;
}

struct span cells_find(struct span row, char separator, uint32_t number, struct text_store *store) {
    for (struct raw_value cell; take_cell(&row, separator, &cell);)
        if (--number == 0)
            return raw_decode(&cell, store);
    return (struct span){0};
}
