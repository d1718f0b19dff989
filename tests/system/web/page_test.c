/* The page in a real browser. Starting one is dear, so this is one test of many steps. */
#include "tests/system/web/browser.h"

#include <stdio.h>
#include <stdlib.h>

#define TOKEN "0123456789abcdef0123456789abcdef"
#define ITEMS "shown('#answer td .text').split('|').sort().join('|')"
#define CONTROLS \
    "all('#question [name]').filter((e) => e.checkVisibility()).map((e) => e.name).join(' ')"

enum {
    EXIT_SKIPPED = 77,
    CROWD = 3000,
};

static struct client *client;

static void push(const char *name, const char *format, const char *lines) {
    EXPECT_OK(
        ask_with(client, span_of(lines), "{'op':'push','name':'%s','format':'%s'}", name, format));
}

static void create(const char *name, const char *settings) {
    EXPECT_OK(ask(client, "{'op':'create','name':'%s',%s}", name, settings));
}

static void await_summary(const char *summary) {
    browser_await(summary, "$('#result').ariaBusy === 'false' && shown('#summary')");
}

/* As by a link, such as "logs&q=5". */
static void visit(const char *question, const char *summary) {
    browser_evaluate("$('#summary').textContent = ''; location.hash = 'name=%s'", question);
    await_summary(summary);
}

static void enter(const char *selector, const char *content) {
    browser_tab_to(selector);
    browser_type(content);
}

static void toggle(const char *selector) {
    browser_tab_to(selector);
    browser_press(KEY_SPACE);
}

static void expect_piece(const char *selector, const char *piece) {
    EXPECT_CONTAINS(browser_evaluate("shown('%s')", selector), piece);
}

/* Runs the command that the page shows. */
static const char *run_shown(const char *selector) {
    const char *command = browser_evaluate("shown('%s')", selector);
    return run_ok("export RIFFLE_TOKEN=" TOKEN "; %s", command);
}

/* A newcomer, with only a keyboard */

static void give_the_token(void) {
    browser_await("This daemon needs a token", "shown('h2')");
    browser_type("wrong");
    browser_press(KEY_ENTER);
    browser_await("The token is not valid.", "shown('[role=alert]')");
    browser_type(TOKEN);
    browser_press(KEY_ENTER);
    browser_await("No samplers yet", "shown('h2')");
}

static void push_as_told(void) {
    EXPECT(run_shown("#first-push"), "{'count':100000}");
    await_summary("10 items from a window of 100,000");
    push("numbers", "lines", "100001");
    push("other", "lines", "alone");
    browser_await("true", "/^[\\d.]+\\/s\\|100,001\\|.*iB$/.test(shown('#vitals dd'))");
    browser_await("numbers|other", "shown('#roster b')");
}

static void move_the_slider(void) {
    enter("[name=q]", "3");
    browser_tab_to("#slider");
    browser_press(KEY_HOME);
    await_summary("1 item from a window of 1");
    browser_await("100001", ITEMS);
    for (int i = 0; i < 20; i++)
        browser_press(KEY_RIGHT);
    await_summary("3 items from a window of 10");
    browser_await("the newest 10 items", "$('#slider').ariaValueText");
    browser_await("oldest · 99,992|100,001 · newest", "shown('.ends span')");
    browser_await("0,0,0",
                  "all('#answer td .text').map((item, i) => (item.textContent - 99992) * 10"
                  " + 5 - parseFloat(all('.lane line')[i].getAttribute('x1'))).join()");
    browser_press(KEY_END);
    await_summary("3 items from a window of 100,001");
    browser_drag("#slider", 0.99, 0.5);
    await_summary("3 items from a window of 1,000");
}

static void take_the_curl_command(void) {
    enter("[name=match]", "^99999$|'\"`$(x) &#%+!\\\\é[{]");
    await_summary("1 item from a window of 1,000; 1 of the 1,000 examined matched");
    EXPECT(run_shown("#curl"), "{'population':1000,'items':['99999']}");
    browser_await("false", "(document.body.innerHTML + location).includes('" TOKEN "')");
}

static void err_and_go_on(void) {
    browser_type("");
    enter("[name=q]", "0");
    await_summary("\"q\" must be a whole number from 1 to 1000, the sampler's size.");
    browser_type("2");
    enter("[name=last]", "1h");
    browser_await("true", "shown('#summary').startsWith('2 items from a window of 100,001 since')");
    browser_tab_to("#roster input");
    browser_press(KEY_DOWN);
    browser_await("alone", ITEMS);
    browser_await("true", "location.hash === '#name=other&op=sample&q=2&last=1h'");
}

static void expect_all_named(void) {
    static const char *const ROLES[] = {"textbox",  "searchbox", "slider", "radio",
                                        "checkbox", "button",    "image",  "table"};
    struct values nodes = answer_values(browser_call("Accessibility.getFullAXTree", "{}"), "nodes");
    for (size_t role = 0; role < COUNT_OF(ROLES); role++) {
        size_t found = 0;
        for (size_t i = 0; i < nodes.count; i++) {
            if (strcmp(answer_text(nodes.at[i], "role/value"), ROLES[role]) != 0)
                continue;
            REQUIRE(answer_text(nodes.at[i], "name/value")[0], "no name: %s", nodes.at[i]);
            found++;
        }
        REQUIRE(found > 0, "there is no %s", ROLES[role]);
    }
}

static void find_one_among_thousands(void) {
    for (int i = 0; i < CROWD; i++)
        client_send(client, request_bytes(client, "{'op':'create','name':'z%d'}", i));
    for (int i = 0; i < CROWD; i++)
        EXPECT_OK(receive(client));
    browser_await("2,902 more; filter to find them.", "shown('#unlisted')");
    enter("#filter", "Z2999");
    toggle("#roster input");
    browser_await("true", "shown('#name') === 'z2999' && shown('#summary').startsWith('No items')");
}

static void come_as_a_newcomer(void) {
    run_ok("umask 077 && echo write " TOKEN " >tokens");
    struct riffled *daemon = riffled_start("--token-file tokens");
    client = client_open(daemon->tcp, JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'auth','token':'" TOKEN "'}"));
    browser_load(daemon);
    give_the_token();
    push_as_told();
    move_the_slider();
    take_the_curl_command();
    err_and_go_on();
    expect_all_named();
    find_one_among_thousands();
    riffled_stop(daemon);
    browser_await("The daemon does not answer. Trying again…", "shown('[role=alert]')");
}

/* An operator, with awkward data */

static void see_markup_as_text(void) {
    create("markup", "'by':'1'");
    push("markup", "lines",
         "<img/src=x/onerror=alert(1)> </code><script>\n__proto__ \x1b\xff\nitems");
    visit("markup", "3 items from a window of 3");
    browser_await("<img/src=x/onerror=alert(1)> </code><script>|__proto__ ␛\uFFFD|items", ITEMS);
    expect_piece(".note", "not UTF-8");
    toggle("[name=per_key]");
    await_summary("3 keys");
    browser_await("<img/src=x/onerror=alert(1)>|__proto__|items", "shown('.group h3 code')");
    browser_await("0", "all('main img, main script').length");
    visit("markup&key=items", "1 item from a window of 1");
    visit("markup&op=estimate&field=2", "Examined all of a window of 3, so these are exact");
    expect_piece("#answer td .text", "</code><script>");
}

static void see_every_digit(void) {
    push("digits", "jsonl",
         "{\"id\":9007199254740993,\"2\":[3.10,\"]\\\"\"],\"1\":{}}\n1e400\nnull");
    visit("digits", "3 items from a window of 3");
    browser_await("1e400|null|{\"id\":9007199254740993,\"2\":[3.10,\"]\\\"\"],\"1\":{}}", ITEMS);
}

/* No test can push 2^64 items, or make a local reply late, so these replies are stood in for. */
static void see_only_the_newest_reply(void) {
    browser_evaluate("window.held = []; window.realFetch = fetch; window.fetch = (url, options) =>"
                     "  url.includes('/sample?') ? new Promise((give) => held.push((body) =>"
                     "  give({ text: async () => body }))) : realFetch(url, options)");
    enter("[name=q]", "1");
    browser_await("1", "held.length");
    browser_type("2");
    browser_await("2", "held.length");
    browser_evaluate("held[1]('{\"ok\":true,\"seen\":18446744073709551615,\"population\":2,"
                     "\"items\":[1],\"positions\":[18446744073709551614]}')");
    await_summary("1 item from a window of 2");
    browser_evaluate("held[0]('{\"ok\":false,\"message\":\"late\"}'); window.fetch = realFetch");
    browser_await("18,446,744,073,709,551,614", "shown('td.number')");
    browser_await("25.000%", "$('.lane line').getAttribute('x1')");
}

static void see_the_controls_of_each_kind(void) {
    static const char *const KINDS[][3] = {
        {"sliding", "", "op op replace scope q w last match field"},
        {"fixed", ",'window':9", "op op replace scope q match field"},
        {"infinite", ",'by':'1'", "op op replace per_key scope q match field key"},
        {"replacement", "", "op op scope q match field"},
        {"weighted", ",'weight':'1'", "scope q w last match field"},
    };
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        create(KINDS[i][0], text("'kind':'%s'%s", KINDS[i][0], KINDS[i][1]));
        push(KINDS[i][0], "lines", "7");
        visit(text("%s&q=1&w=5&replace=true", KINDS[i][0]), "1 item from a window of 1");
        browser_await(KINDS[i][2], CONTROLS);
    }
}

static void see_an_estimate(void) {
    push("values", "lines", run_ok("seq 0 19999"));
    visit("values&w=100&field=1", "10 items from a window of 100");
    browser_tab_to("[name=op]");
    browser_press(KEY_RIGHT);
    await_summary("Examined all of a window of 100, so these are exact");
    browser_await("100|0|19,949.5|19,949|19,989|19,998", "shown('#answer dt + dd')");

    visit("values&op=estimate&field=1&confidence=0.9",
          "Examined 1,000 of a window of 20,000; intervals at 90% confidence");
    browser_await(text("%zu", answer_values(run_shown("#curl"), "histogram").count),
                  "all('.plot .bar').length");
    browser_await("p50|p90|p99", "shown('.quantile text')");
    browser_await(browser_evaluate("shown('#answer dd.quiet').split('|').slice(-3).join()"),
                  "all('.quantile rect').map(({ x, width }) => [x, width].map((length) =>"
                  "  Math.round(length.baseVal.valueInSpecifiedUnits * 200))).map(([x, width]) =>"
                  "  `${x.toLocaleString('en')} to ${(x + width).toLocaleString('en')}`).join()");

    visit("values&match=never", "0 items from a window of 20,000; 0 of the 1,000 examined matched");
    expect_piece(".note", "may hold more");
}

static void see_the_fleet(const struct riffled *peer) {
    create("shared", "'seed':1");
    push("shared", "lines", "here");
    struct client *other = client_open(peer->tcp, JSON_LINES);
    EXPECT_OK(ask(other, "{'op':'create','name':'shared','seed':1}"));
    EXPECT_OK(ask(other, "{'op':'push','name':'shared','items':['there']}"));
    visit("shared", "1 item from a window of 1");
    toggle("[name=scope]");
    browser_await("true", "shown('#summary.error').startsWith('Missing: unix:absent.sock')");
    toggle("[name=allow_partial]");
    await_summary("2 items from a window of 2; some shards are missing");
    browser_await(text("%s there|local here", peer->tcp),
                  "all('td.source').map((e) => e.textContent + ' ' + "
                  "e.parentNode.lastChild.textContent).sort().join('|')");
    expect_piece(".note.error", "leaves out unix:absent.sock");
    expect_piece(".note", "seed");
}

static void see_it_on_a_small_dark_screen(void) {
    const char *light = browser_evaluate("getComputedStyle(document.body).backgroundColor");
    browser_call("Emulation.setEmulatedMedia",
                 "{'features':[{'name':'prefers-color-scheme','value':'dark'}]}");
    ck_assert_str_ne(browser_evaluate("getComputedStyle(document.body).backgroundColor"), light);
    browser_call("Emulation.setDeviceMetricsOverride",
                 "{'width':340,'height':700,'deviceScaleFactor':1,'mobile':false}");
    push("long", "lines", text_repeat("x", 5000).data);
    visit("long", "1 item from a window of 1");
    browser_await("true", "$('html').scrollWidth <= innerWidth");
    toggle(".text button");
    browser_await("5000", "shown('#answer .text').length");
}

static void see_the_damage(void) {
    browser_await("torn, damaged", "$('#roster input').ariaLabel");
    browser_evaluate("$('#roster input').click()");
    browser_await("true", "shown('#ailment').includes('cut short') && !shown('#question')");
}

static void come_as_an_operator(void) {
    run_ok("mkdir state && echo torn >state/torn.snapshot");
    struct riffled *peer = riffled_start(NO_FLAGS);
    struct riffled *daemon =
        riffled_start("--state-dir state --peer %s --peer unix:absent.sock", peer->tcp);
    client = client_open(daemon->tcp, JSON_LINES);
    browser_load(daemon);
    see_markup_as_text();
    see_every_digit();
    see_only_the_newest_reply();
    see_the_controls_of_each_kind();
    see_an_estimate();
    see_the_fleet(peer);
    see_it_on_a_small_dark_screen();
    see_the_damage();
}

START_TEST(the_page_works_in_a_browser) {
    browser_open();
    come_as_a_newcomer();
    come_as_an_operator();
    browser_close();
}
END_TEST

void suite_add_tests(TCase *tests) {
    if (!getenv("CHROMIUM")) {
        puts("skipped: this needs Chromium, and not as a snap; set CHROMIUM to its path");
        exit(EXIT_SKIPPED);
    }
    harness_attach(tests);
    tcase_add_test(tests, the_page_works_in_a_browser);
}
