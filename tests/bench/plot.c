#include "tests/bench/plot.h"

#include "tests/bench/harness/text.h"
#include "tests/bench/rows/rows.h"

#include <math.h>
#include <stdio.h>

/* The frame's edges, in pixels. The axis of minibatches has two points a decade. */
enum {
    WIDTH = 750,
    HEIGHT = 420,
    LEFT = 72,
    RIGHT = 590,
    TOP = 72,
    BOTTOM = 360
};
enum {
    DECADES = 7,
    POINTS = 2 * DECADES + 1,
    TURN_DIVISOR = 10
};

struct curve {
    const char *style;
    const char *label;
    double nanoseconds[POINTS];
};

struct plot {
    FILE *file;
    struct curve curves[2];
    int low; /* the powers of ten at the ends of the axis of cost */
    int high;
};

/* It paints its own background, so that it is legible also where page and system differ. */
static const char style[] =
    "svg{--paper:#fff;--ink:#1f2328;--faint:#59636e;--grid:#e1e5ea;"
    "--riffle:#0969da;--priority:#bc4c00}\n"
    "@media (prefers-color-scheme:dark){svg{--paper:#0d1117;--ink:#f0f6fc;--faint:#9198a1;"
    "--grid:#2a313c;--riffle:#58a6ff;--priority:#f0883e}}\n"
    "rect{fill:var(--paper,#fff)}line{stroke:var(--grid,#ddd)}\n"
    "text{font:13px system-ui,sans-serif;fill:var(--faint,#555)}\n"
    ".title{font-size:17px;font-weight:600;fill:var(--ink,#000)}\n"
    ".riffle{color:var(--riffle,#0969da)}.priority{color:var(--priority,#bc4c00)}\n"
    "polyline{fill:none;stroke:currentColor;stroke-width:2;stroke-linejoin:round}\n"
    ".priority polyline{stroke-dasharray:6 4}\n"
    "g circle,g text{fill:currentColor;font-weight:600}\n";

static double minibatch_at(int point) {
    int decade = point / 2;
    return pow(10, decade) * (point % 2 ? 3 : 1);
}

static double x_of(double minibatch) {
    return LEFT + (RIGHT - LEFT) * log10(minibatch) / DECADES;
}

static double y_of(const struct plot *plot, double nanoseconds) {
    return BOTTOM - (BOTTOM - TOP) * (log10(nanoseconds) - plot->low) / (plot->high - plot->low);
}

static void measure(struct plot *plot) {
    double seconds = settings.seconds;
    double least = INFINITY;
    double most = 0;
    settings.seconds /= TURN_DIVISOR;
    for (int i = 0; i < POINTS; i++) {
        struct comparison result = row_insert((uint64_t)minibatch_at(i));
        double riffle = plot->curves[0].nanoseconds[i] = 1e9 / result.subject.median;
        double priority = plot->curves[1].nanoseconds[i] = 1e9 / result.baseline.median;
        least = fmin(least, fmin(riffle, priority));
        most = fmax(most, fmax(riffle, priority));
    }
    settings.seconds = seconds;
    plot->low = (int)floor(log10(least));
    plot->high = (int)floor(log10(most)) + 1;
}

static void draw_text(const struct plot *plot, double x, double y, const char *attributes,
                      const char *text) {
    text_print(plot->file, "<text x='%.1f' y='%.1f' %s>%s</text>\n", x, y, attributes, text);
}

static void draw_line(const struct plot *plot, double x1, double y1, double x2, double y2) {
    text_print(plot->file, "<line x1='%.1f' y1='%.1f' x2='%.1f' y2='%.1f'/>\n", x1, y1, x2, y2);
}

static void draw_grid(const struct plot *plot) {
    static const char *const minibatches[DECADES + 1] = {"1",   "10",  "100", "10³",
                                                         "10⁴", "10⁵", "10⁶", "10⁷"};
    for (int power = 0; power <= DECADES; power++) {
        double x = x_of(pow(10, power));
        draw_line(plot, x, TOP, x, BOTTOM);
        draw_text(plot, x, BOTTOM + 20, "text-anchor='middle'", minibatches[power]);
    }
    for (int power = plot->low; power <= plot->high; power++) {
        char label[32];
        double y = y_of(plot, pow(10, power));
        text_format(label, sizeof label, "%g ns", pow(10, power));
        draw_line(plot, LEFT, y, RIGHT, y);
        draw_text(plot, LEFT - 10, y + 4, "text-anchor='end'", label);
    }
}

static void draw_curve(const struct plot *plot, const struct curve *curve) {
    const double *costs = curve->nanoseconds;
    text_print(plot->file, "<g class='%s'>\n<polyline points='", curve->style);
    for (int i = 0; i < POINTS; i++)
        text_print(plot->file, "%.1f,%.1f ", x_of(minibatch_at(i)), y_of(plot, costs[i]));
    text_print(plot->file, "'/>\n");
    for (int i = 0; i < POINTS; i++)
        text_print(plot->file,
                   "<circle cx='%.1f' cy='%.1f' r='3.5'><title>%.0f: %.3g ns</title></circle>\n",
                   x_of(minibatch_at(i)), y_of(plot, costs[i]), minibatch_at(i), costs[i]);
    draw_text(plot, RIGHT + 10, y_of(plot, costs[POINTS - 1]) + 4, "", curve->label);
    text_print(plot->file, "</g>\n");
}

static void draw(const struct plot *plot) {
    static const char title[] = "Insert cost per item";
    text_print(plot->file,
               "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
               "role='img'>\n<title>%s</title>\n<style>\n%s</style>\n"
               "<rect width='100%%' height='100%%' rx='8'/>\n",
               WIDTH, HEIGHT, WIDTH, HEIGHT, title, style);
    draw_text(plot, LEFT, 30, "class='title'", title);
    draw_text(plot, LEFT, 51, "",
              "8-byte records, size 1000, window 10⁹, one thread; lower is better");
    draw_text(plot, (LEFT + RIGHT) / 2.0, BOTTOM + 44, "text-anchor='middle'",
              "Items in a minibatch");
    draw_grid(plot);
    for (size_t i = 0; i < COUNT_OF(plot->curves); i++)
        draw_curve(plot, &plot->curves[i]);
    text_print(plot->file, "</svg>\n");
}

void plot_insert_cost(const char *path) {
    struct plot plot = {.curves = {{.style = "riffle", .label = "Riffle"},
                                   {.style = "priority", .label = "Priority sampling"}}};
    measure(&plot);
    plot.file = fopen(path, "w");
    if (!plot.file)
        fail_errno(path);
    draw(&plot);
    if (ferror(plot.file) || fclose(plot.file) != 0)
        fail_errno(path);
}
