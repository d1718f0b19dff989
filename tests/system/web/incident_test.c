/*
 * Someone on call works through the demo's incident. Starting a browser is dear, so this is one
 * test of many steps. If PAGE_PICTURE names a file, it gets the picture for the docs.
 */
#include "tests/system/web/steps.h"

#include <stdlib.h>

#define ERRORS "@level>=error or @status>=500"
#define START "2025-03-04T13:20:00Z"
#define END "2025-03-04T13:25:00Z"
#define FAILED_ORDERS "&where=status in (500, 503)"

/* The chart has a bar a minute, from 12:00. */
#define BAR(minute) (((minute) + 0.5) / 120)

static struct client *client;

static void push_traffic(const struct riffled *daemon, int rate, const char *sampler) {
    run_ok("'" BUILD_DIR "/demo/traffic' --end 2025-03-04T14:00:00Z --seed 1 --rate %d |"
           " riffle -s %s push %s --seed 1",
           rate, daemon->tcp, sampler);
}

static uint64_t count_errors(const char *range) {
    return answer_count(
        ask(client, "{'op':'estimate','name':'shop','where':'" ERRORS "'%s}", range),
        "count/estimate");
}

static void see_the_errors_stand_out(void) {
    await_summary("10 items drawn at random");
    browser_await("All items|Errors", "shown('.lane h2')");
    await_piece(".errors .total", text("%ju ", (uintmax_t)count_errors("")));
    browser_await("80,81,82,83,84", "all('.errors .exact .bar').flatMap((bar, i) =>"
                                    "  bar.getBoundingClientRect().height > 15 ? [i] : []).join()");
    browser_await("exact1 min a bar · GMT+5:30", "shown('#legend')");
    browser_await("true", "shown('.axis text').startsWith('17:30|17:45|18:00')");
    browser_await("10", "all('.item time').length");
}

static void drag_over_the_spike(void) {
    browser_drag(POINTER_MOUSE, ".errors .bars", BAR(84), BAR(80));
    await_address("from", START);
    await_address("to", END);
    await_address("where", ERRORS);
    browser_await("Mar 4 18:50 to 18:55 GMT+5:30", "shown('#selection')");
}

static void ask_what_is_different(void) {
    browser_click("#explain");
    await_summary(
        text("%ju selected", (uintmax_t)count_errors(",'since':'" START "','until':'" END "'")));
    await_piece(".differences h3", "host shop-5");
    await_piece(".differences h3", "version 3.2.0");
    await_piece(".differences h3", "duration_ms > ");
    EXPECT_CONTAINS(run_shown("#riffle", ""), "shop-5");
    expect_named("combobox radio button application");
    if (getenv("PAGE_PICTURE"))
        browser_photograph(getenv("PAGE_PICTURE"));
}

static void read_a_stack_trace(void) {
    browser_click(".item:has(.tag) summary");
    await_piece(".item[open] .block", "the card could not be charged\n\tat com.example");
    browser_click(".differences [title$='only host=shop-5']");
    await_address("where", "(" ERRORS ") and host=shop-5");
    browser_await("All items|Matches", "shown('.lane h2')");
    await_piece(".item mark", "shop-5");
}

static void go_back_and_forth(void) {
    browser_evaluate("history.back()");
    browser_await(ERRORS, "$('#where').value");
    browser_evaluate("history.back()");
    await_summary("10 items drawn at random from the matches");
    browser_evaluate("history.forward()");
    await_piece(".differences h3", "host shop-5");
    browser_click("#zoom");
    await_address("since", START);
    await_piece("#legend", " s a bar");
    browser_await("2025-03-04T18:55", "$('[name=until]').value");
}

static void select_by_keyboard(void) {
    visit("shop&q=3", "3 items drawn at random");
    browser_click("#where");
    browser_tab_to(".volume .bars");
    browser_press(KEY_HOME);
    browser_press(KEY_PAGE_DOWN);
    await_piece(".volume output", "Mar 4 17:40 to 17:41 GMT+5:30: ");
    browser_press_shifted(KEY_RIGHT);
    browser_press(KEY_ENTER);
    await_address("from", "2025-03-04T12:10:00Z");
    await_address("to", "2025-03-04T12:12:00Z");
    await_address("where", "");
    browser_click("#unselect");
    await_address("from", "");
}

static void write_a_filter(void) {
    browser_click("#where");
    browser_type("placed and dur");
    browser_await("duration_ms", "shown('#suggestions code')");
    browser_press(KEY_DOWN);
    browser_press(KEY_ENTER);
    browser_await("placed and duration_ms", "$('#where').value");

    enter("#where", "\"😀\" status=>500 x");
    await_summary("The filter has a mistake");
    browser_await("=>500", "shown('#mistake mark')");
    await_piece("#mistake p", "At character 11: write one of");
    enter("#where", "hots=shop-5");
    await_piece("#notes", "the field hots");
    enter("#where", "\"NOT PLACED\" not (served or cache)");
    await_summary("3 items drawn");
    browser_await("not placed|not placed|not placed", "shown('mark')");
}

static void group_by_a_field(void) {
    visit("shop" FAILED_ORDERS, "10 items");
    browser_click(".field:has([aria-label='Group by host']) summary");
    browser_await("shop-5", "shown('.field:has([aria-label=\"Group by host\"]) li code')");
    browser_click("[aria-label='Group by host']");
    await_piece("#answer th", "host|Items|Share");
    enter("[name=field]", "duration_ms");
    await_piece("#answer th", "p50|p90|p99");
    const char *reply = run_shown("#curl", "");
    await_piece("#answer td", text("|%s|100%%|", answer_text(reply, "rows/0/count/estimate")));
}

static void see_the_patterns(void) {
    visit("shop&op=patterns&where=" ERRORS,
          text("%ju items, counted exactly", (uintmax_t)count_errors("")));
    browser_await("order * was not placed", "shown('tbody tr:first-child code')");
    browser_await("120", "all('tbody tr:first-child .trend .bar').length");
    browser_click("tbody .link");
    await_address("where", "(" ERRORS ") and @pattern=\"order * was not placed\"");
}

static void see_the_thin_past(void) {
    visit("small&op=search&where=host=shop-5", "The newest");
    browser_await(
        "thin exact",
        "['first', 'last'].map((end) => $(`.matches g:${end}-of-type`).classList).join(' ')");
    browser_await("true",
                  "all('.matches g:not(.exact)').every((bar) => bar.querySelector('.whisker'))");
    await_piece("#legend", "too little held to tell");

    /* A quantile with neither bound must not pass for exact. */
    visit("small&op=estimate&field=bytes&where=route=/invoices.zip", "");
    await_piece("#answer dd small", "no bounds");
}

static void use_a_phone(void) {
    const char *light = browser_evaluate("getComputedStyle(document.body).backgroundColor");
    browser_call("Emulation.setEmulatedMedia",
                 "{'features':[{'name':'prefers-color-scheme','value':'dark'}]}");
    ck_assert_str_ne(browser_evaluate("getComputedStyle(document.body).backgroundColor"), light);
    browser_resize(390, 664);
    browser_call("Emulation.setTouchEmulationEnabled", "{'enabled':true}");
    visit("shop", "10 items");
    browser_await("true", "$('.item').getBoundingClientRect().bottom + scrollY < innerHeight");
    browser_drag(POINTER_FINGER, ".errors .bars", BAR(75), BAR(89));
    browser_await("Mar 4 18:45 to 19:00 GMT+5:30", "shown('#selection')");
    browser_click("#explain");
    await_piece(".differences h3", "host shop-5");
    browser_await("true", "$('html').scrollWidth <= innerWidth");
}

START_TEST(the_incident_can_be_explained) {
    struct riffled *daemon = riffled_start(NO_FLAGS);
    client = client_open(daemon->tcp, JSON_LINES);
    push_traffic(daemon, getenv("PAGE_PICTURE") ? 100 : 10, "shop --preset logs");
    push_traffic(daemon, 1, "small --time auto --size 200 --atomic");
    browser_open();
    browser_resize(1280, 800);
    browser_call("Emulation.setTimezoneOverride", "{'timezoneId':'Asia/Kolkata'}");
    browser_load(daemon);
    see_the_errors_stand_out();
    drag_over_the_spike();
    ask_what_is_different();
    read_a_stack_trace();
    go_back_and_forth();
    select_by_keyboard();
    write_a_filter();
    group_by_a_field();
    see_the_patterns();
    see_the_thin_past();
    use_a_phone();
    browser_close();
}
END_TEST

void suite_add_tests(TCase *tests) {
    browser_require();
    harness_attach(tests);
    tcase_add_test(tests, the_incident_can_be_explained);
}
