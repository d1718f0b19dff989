/* CSV and TSV. An item is a row as it came, and its tag says what separates its cells. */
#include "proto/intake/columns.h"
#include "proto/intake/row_scan.h"
#include "proto/intake/split_format.h"

#include <inttypes.h>

enum {
    /* A stream ends once it has skipped this much within quotes, which may never close. */
    MAX_SKIPPED_BYTES = 8 * 1024 * 1024,
};

static const char BYTE_ORDER_MARK[] = "\xef\xbb\xbf";
static const char OPEN_QUOTE[] =
    "a quote at the start of a cell seems not to be closed, so the rows after it are read as part "
    "of that cell; write a quote within quotes as \"\", or use format=lines";

struct table_splitter {
    struct splitter splitter;
    struct splitting splitting; /* without its texts */
    struct row_scan row;        /* the one being scanned */
    struct row_scan ended;      /* the one before it */
    uint64_t row_count;
    char separator; /* 0 until the first row shows it */
    struct buffer columns;
    size_t separator_count; /* that a row should have */
};

static struct table_splitter *table_of(struct splitter *splitter) {
    return CONTAINER_OF(splitter, struct table_splitter, splitter);
}

static void set_separator(struct table_splitter *table, char separator) {
    table->separator = separator;
    table->row = row_scan_begin(separator);
    table->splitter.packer.format = separator == ','   ? ITEM_CSV
                                    : separator == ';' ? ITEM_CSV_SEMICOLON
                                                       : ITEM_TSV;
}

static size_t count_separators(struct span text, char separator) {
    struct row_scan row = row_scan_begin(separator);
    row_scan(&row, &text);
    return row.counts[0];
}

static bool open_table(struct splitter *splitter, const struct splitting *splitting) {
    struct table_splitter *table = table_of(splitter);
    table->splitting =
        (struct splitting){.keep_header = splitting->keep_header, .context = splitting->context};
    table->row = (struct row_scan){.separators = {',', ';'}};
    if (splitter->config.format == PAYLOAD_TSV)
        set_separator(table, '\t');
    table->columns.allocator = splitter->config.allocator;
    buffer_add_text(&table->columns, splitting->columns ? splitting->columns : "");
    table->separator_count = count_separators(buffer_span(&table->columns), ',');
    return !table->columns.failed || error_no_memory(splitter->error);
}

static void close_table(struct splitter *splitter) {
    buffer_free(&table_of(splitter)->columns);
}

static bool scan(struct splitter *splitter, struct span *text) {
    struct table_splitter *table = table_of(splitter);
    if (!row_scan(&table->row, text))
        return false;
    table->ended = table->row;
    table->row =
        (struct row_scan){.separators = {table->ended.separators[0], table->ended.separators[1]}};
    table->row_count++;
    return true;
}

/* Commas may be decimal, so the number of columns decides if it is known. */
static char choose_separator(const struct table_splitter *table) {
    size_t commas = table->ended.counts[0];
    size_t semicolons = table->ended.counts[1];
    size_t wanted = table->separator_count;
    if (table->columns.length > 0 && semicolons > 0 && (commas == wanted || semicolons == wanted))
        return semicolons == wanted ? ';' : ',';
    return semicolons > commas ? ';' : ',';
}

static bool take_header(struct table_splitter *table, struct span header) {
    struct splitter *splitter = &table->splitter;
    if (!columns_read_header(&table->columns, header, table->separator, splitter->error))
        return false;
    struct span columns = buffer_span(&table->columns);
    table->separator_count = count_separators(columns, ',');
    if (columns_look_like_data(columns, ','))
        splitter_warn(splitter, "the first row is taken as the header, but looks like data; if "
                                "there is no header, give the names in `columns`");
    else if (table->separator_count == 0 && count_separators(columns, '\t') > 0)
        splitter_warn(splitter, "the header has tabs and no commas; use format=tsv");
    else if (table->separator == '\t' && table->separator_count == 0 &&
             memchr(columns.data, ',', columns.length))
        splitter_warn(splitter, "the header has commas and no tabs; use format=csv");
    const struct splitting *splitting = &table->splitting;
    return !splitting->keep_header || splitting->keep_header(splitting->context, columns);
}

/* Excel reads such a line as the file's separator. */
static bool names_separator(struct span row) {
    return span_is(row, "sep=,") || span_is(row, "sep=;") || span_is(row, "sep=\t");
}

static bool take_row(struct table_splitter *table, struct span row) {
    const struct row_scan *ended = &table->ended;
    if (ended->counts[table->separator != ended->separators[0]] != table->separator_count)
        splitter_warn(&table->splitter,
                      "some rows have more or fewer cells than there are columns, so names may "
                      "find the wrong cells; remove any title above the header, and check the "
                      "quotes, `format` and `columns`");
    return splitter_add(&table->splitter, row);
}

static bool take(struct splitter *splitter, struct span frame) {
    struct table_splitter *table = table_of(splitter);
    struct span row = line_content(frame);
    if (span_starts_with(row, BYTE_ORDER_MARK)) /* where cat has joined two files */
        row = span_after(row, strlen(BYTE_ORDER_MARK));
    if (row.length == 0)
        return true;
    if (names_separator(row)) {
        if (!table->separator)
            set_separator(table, row.data[row.length - 1]);
        return true;
    }
    if (!table->separator)
        set_separator(table, choose_separator(table));
    if (table->ended.has_stray_quote)
        splitter->warning = OPEN_QUOTE;
    if (table->columns.length == 0)
        return take_header(table, row);
    return columns_match(buffer_span(&table->columns), row, table->separator) ||
           take_row(table, row);
}

static bool refuse_open_quote(const struct table_splitter *table, enum error_code code,
                              const char *limit) {
    return error_set(table->splitter.error, code,
                     "a quote in row %" PRIu64 " is not closed %s; write a quote within quotes as "
                     "\"\", or use format=lines",
                     table->row_count + 1, limit);
}

static bool is_quote_open(const struct table_splitter *table) {
    return table->row.place == ROW_IN_QUOTES && table->row.spans_lines;
}

static bool skip(struct splitter *splitter) {
    const struct table_splitter *table = table_of(splitter);
    if (is_quote_open(table)) {
        if (!splitter->config.streaming || splitter->skipped > MAX_SKIPPED_BYTES)
            return refuse_open_quote(table, ERROR_TOO_LARGE, "within max_item");
        splitter->warning = OPEN_QUOTE;
    }
    return table->columns.length > 0 ||
           error_set(splitter->error, ERROR_TOO_LARGE,
                     "the header is over max_item (%" PRIu64 " bytes); check that rows end with LF "
                     "or CRLF, or raise max_item",
                     splitter->config.max_item);
}

static bool end(struct splitter *splitter, struct span rest) {
    struct table_splitter *table = table_of(splitter);
    if (table->row.place == ROW_IN_QUOTES)
        return refuse_open_quote(table, ERROR_BAD_REQUEST, "when the data ends");
    table->ended = table->row;
    return take(splitter, rest);
}

/* A stream that pauses within quotes may have lost its way, so it gets a warning. */
static bool is_waiting(const struct splitter *splitter) {
    return is_quote_open((const struct table_splitter *)splitter) &&
           splitter->warning != OPEN_QUOTE;
}

static bool release(struct splitter *splitter) {
    splitter->warning = OPEN_QUOTE;
    return true;
}

const struct split_format SPLIT_TABLE = {
    .noun = "row",
    .size = sizeof(struct table_splitter),
    .expansion = 1,
    .overhead = sizeof BYTE_ORDER_MARK + sizeof "\r\n",
    .scan = scan,
    .take = take,
    .end = end,
    .is_waiting = is_waiting,
    .release = release,
    .open = open_table,
    .skip = skip,
    .close = close_table,
};
