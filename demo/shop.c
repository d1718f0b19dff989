#include "demo/shop.h"

#include <math.h>
#include <stdio.h>

enum {
    HOSTS = 6,
    FIRST_UPGRADED_HOST = 5, /* this is also the one that fails */
    USERS = 5000,
    GREEDY_USER = 1207,
    UPGRADE_S = 41 * 60, /* these three count back from the end */
    OUTAGE_START_S = 40 * 60,
    OUTAGE_END_S = 35 * 60,
};

static const struct shop_route ROUTES[] = {
    {"POST", "/api/orders", 0.09, 140, 700},       {"GET", "/", 0.22, 9, 14000},
    {"GET", "/assets/shop.css", 0.13, 2, 41000},   {"GET", "/api/products/:id", 0.24, 28, 3200},
    {"GET", "/api/search", 0.12, 110, 8500},       {"PUT", "/api/basket", 0.11, 40, 450},
    {"POST", "/api/login", 0.035, 210, 300},       {"GET", "/health", 0.05, 0.6, 15},
    {"GET", "/invoices.zip", 0.005, 750, 1200000},
};
static const struct shop_route *const ORDERS = &ROUTES[0];
static const struct shop_route *const INVOICES = &ROUTES[COUNT_OF(ROUTES) - 1];

static const char *const STACK[] = {
    "com.example.shop.PaymentException: the card could not be charged",
    "\tat com.example.shop.Payments.charge(Payments.java:214)",
    "\tat com.example.shop.OrderHandler.place(OrderHandler.java:67)",
    "Caused by: java.util.concurrent.TimeoutException: all 8 connections to the bank are busy",
    "\tat com.example.net.ConnectionPool.borrow(ConnectionPool.java:93)",
    "\t... 17 more",
    NULL,
};

static bool by_chance(struct rng *rng, double chance) {
    return rng_unit(rng) <= chance;
}

static unsigned below(struct rng *rng, unsigned bound) {
    return (unsigned)rng_below(rng, bound);
}

/* By Box and Muller's method. */
static double log_normal(struct rng *rng, double median, double sigma) {
    double radius = sqrt(-2 * log(rng_unit(rng)));
    return median * exp(sigma * radius * cos(2 * M_PI * rng_unit(rng)));
}

static const struct shop_route *draw_route(struct rng *rng) {
    const struct shop_route *route = ROUTES;
    double left = rng_unit(rng);
    while (route < INVOICES && (left -= route->share) > 0)
        route++;
    return route;
}

static void draw_path(struct shop_request *request, struct rng *rng) {
    const char *name = request->route->name;
    int fixed = (int)strcspn(name, ":");
    if (name[fixed])
        (void)snprintf(request->path, sizeof request->path, "%.*s%u", fixed, name,
                       1 + below(rng, 30000));
    else
        (void)snprintf(request->path, sizeof request->path, "%s", name);
}

static void fail_order(struct shop_request *request, struct rng *rng) {
    request->level = "error";
    request->status = by_chance(rng, 0.7) ? 500 : 503;
    request->duration_ms = 3000 + log_normal(rng, 400, 0.8);
    request->bytes = 120;
    request->stack = STACK;
    (void)snprintf(request->message, sizeof request->message, "order %u was not placed",
                   1000000 + below(rng, 9000000));
}

static void draw_outcome(struct shop_request *request, struct rng *rng) {
    const char *message = "served";
    if (by_chance(rng, 0.0001)) {
        request->level = "error";
        request->status = 502;
        message = "the upstream closed the connection";
    } else if (by_chance(rng, 0.015)) {
        request->level = "warn";
        request->status = 404;
        message = "not found";
    } else if (request->route == ORDERS) {
        request->status = 201;
        (void)snprintf(request->message, sizeof request->message, "order %u was placed",
                       1000000 + below(rng, 9000000));
        return;
    } else if (by_chance(rng, 0.3)) {
        message = "served from the cache";
    }
    (void)snprintf(request->message, sizeof request->message, "%s", message);
}

struct shop_request shop_request_draw(struct rng *rng, int64_t until_end_s) {
    struct shop_request request = {.route = draw_route(rng), .level = "info", .status = 200};
    request.host = 1 + below(rng, HOSTS);
    request.version =
        request.host >= FIRST_UPGRADED_HOST && until_end_s <= UPGRADE_S ? "3.2.0" : "3.1.4";
    request.user = request.route == INVOICES && by_chance(rng, 0.6)
                       ? GREEDY_USER
                       : 1000 + (unsigned)(USERS * pow(rng_unit(rng), 2));
    request.duration_ms = log_normal(rng, request.route->median_ms, 0.55);
    request.bytes = (uint64_t)log_normal(rng, request.route->median_bytes, 0.4);
    draw_path(&request, rng);
    bool is_outage = until_end_s <= OUTAGE_START_S && until_end_s > OUTAGE_END_S;
    if (is_outage && request.route == ORDERS && request.host == FIRST_UPGRADED_HOST &&
        by_chance(rng, 0.9))
        fail_order(&request, rng);
    else
        draw_outcome(&request, rng);
    return request;
}
