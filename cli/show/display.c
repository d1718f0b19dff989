#include "cli/show/display.h"

#include <langinfo.h>
#include <locale.h>
#include <math.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    USUAL_WIDTH = 80,
    EIGHTHS = 8,
};

/* It leaves the program's own locale alone, so that numbers are written alike everywhere. */
static bool locale_is_utf8(void) {
    locale_t locale = newlocale(LC_CTYPE_MASK, "", (locale_t)0);
    if (!locale)
        return false;
    bool is_utf8 = strcmp(nl_langinfo_l(CODESET, locale), "UTF-8") == 0;
    freelocale(locale);
    return is_utf8;
}

struct display display_open(struct buffer *out, const struct options *options) {
    struct display display = {out, options, isatty(STDOUT_FILENO), true, USUAL_WIDTH};
    if (!display.is_terminal)
        return display;
    struct winsize window = {0};
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0)
        display.width = window.ws_col;
    display.is_utf8 = locale_is_utf8();
    return display;
}

/* Only nothing gets no steps at all. */
static size_t steps_of(double fraction, size_t steps) {
    return fraction > 0 ? max_u64((uint64_t)lround(fmin(fraction, 1) * (double)steps), 1) : 0;
}

void display_add_bar(const struct display *display, struct buffer *cells, size_t width,
                     double solid, double faint) {
    static const char *const BLOCKS[EIGHTHS] = {"▏", "▎", "▍", "▌", "▋", "▊", "▉", "█"};
    bool has_blocks = display->is_terminal && display->is_utf8;
    size_t left = has_blocks ? steps_of(solid, width * EIGHTHS) : steps_of(solid, width) * EIGHTHS;
    size_t drawn = 0;
    for (; left > 0; drawn++) {
        size_t part = min_u64(left, EIGHTHS);
        buffer_add_text(cells, has_blocks ? BLOCKS[part - 1] : "#");
        left -= part;
    }
    for (; faint > solid && drawn < steps_of(faint, width); drawn++)
        buffer_add_text(cells, has_blocks ? "░" : "-");
}
