/* Tokens, kinds, fleets and awkward data. Starting a browser is dear, so this is one test. */
#include "tests/system/web/steps.h"

#define ITEMS "shown('#answer .gist').split('|').sort().join('|')"
#define CONTROLS \
    "[...new Set(all('#explorer label:not([hidden]) [name]').map((e) => e.name))].join(' ')"

enum {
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

static void toggle(const char *selector) {
    browser_tab_to(selector);
    browser_press(KEY_SPACE);
}

/* A newcomer, with a token */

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
    EXPECT(run_shown("#first-push", ""), "{'count':100000}");
    await_summary("10 items drawn at random from 100,000");
    browser_await("All items", "shown('.lane h2, #notes')");
    push("numbers", "lines", "100001");
    push("other", "lines", "alone");
    browser_await("true", "/^100,001 items received · [\\d.]+\\/s$/.test(shown('#vitals'))");
}

static void ask_the_plain_question(void) {
    enter("[name=q]", "0");
    await_piece("#notes .error", "\"q\" must be a whole number from 1 to 1000");
    enter("[name=q]", "3");
    enter("[name=w]", "2");
    await_summary("2 items drawn at random from 2");
    browser_await("100000|100001", ITEMS);
    browser_await("Newest 2", "$('#range').selectedOptions[0].text");
    enter("[name=w]", "1000");
}

static void take_the_question_away(void) {
    browser_click("#options summary");
    enter("[name=match]", "^99999$|'\"`$(x) &#%+!\\\\é[{]");
    await_summary("1 item drawn at random from the matches among 1,000");
    browser_press(KEY_ESCAPE);
    EXPECT(run_shown("#curl", ""), "{'population':1000,'items':['99999']}");
    EXPECT(run_shown("#riffle", "--json"), "{'population':1000,'items':['99999']}");
    browser_await("false", "(document.body.innerHTML + location).includes('" TOKEN "')");

    browser_call("Browser.setDownloadBehavior",
                 text("{'behavior':'allow','downloadPath':'%s'}", run_ok("printf %%s \"$PWD\"")));
    browser_click("#csv");
    WAIT_UNTIL(run("grep -q '^99999,' numbers-sample.csv").status == 0);
    browser_click(".chip");
    await_summary("3 items drawn at random from 1,000");
}

/* A timer that the page sets while it is hidden shows that a turn has gone by. */
static void follow_it_live(void) {
    browser_click("#live");
    await_summary("The newest 100 of");
    await_address("last", "15m");
    push("numbers", "lines", "fresh");
    browser_await("fresh", "$('.gist').textContent");

    browser_evaluate("Object.defineProperty(document, 'hidden', {value: true, configurable: true});"
                     "window.asked = window.turns = 0; const real = [fetch, setTimeout];"
                     "window.fetch = (url, ...rest) => (asked += url.includes('?'), "
                     "real[0].call(window, url, ...rest));"
                     "window.setTimeout = (work) => (turns++, real[1].call(window, work))");
    browser_await("true", "turns > 5 && (asked = turns = 0, true)");
    browser_await("0", "turns > 5 && asked");
    browser_evaluate(
        "window.isStale = true; location.hash = 'name=numbers&q=2'; location.reload()");
}

static void find_one_among_thousands(void) {
    browser_await("true", "!window.isStale && shown('#summary').startsWith('2 items')");
    toggle("#samplers summary");
    browser_await("numbers|other", "shown('#roster b')");
    await_piece("#about", "up to 1 trillion items");
    expect_named("textbox searchbox combobox radio checkbox button");
    browser_tab_to("#roster input");
    browser_press(KEY_DOWN);
    browser_await("alone", ITEMS);
    browser_await("#name=other&op=sample&q=2", "location.hash");

    for (int i = 0; i < CROWD; i++)
        client_send(client, request_bytes(client, "{'op':'create','name':'z%d'}", i));
    for (int i = 0; i < CROWD; i++)
        EXPECT_OK(receive(client));
    browser_await("2,902 more; filter to find them.", "shown('#unlisted')");
    enter("#filter", "Z2999");
    browser_click("#roster input");
    await_summary("No items yet");
    browser_await("z2999", "shown('#name, #roster')");
}

static void come_as_a_newcomer(void) {
    run_ok("umask 077 && echo write " TOKEN " >tokens");
    struct riffled *daemon = riffled_start("--token-file tokens");
    client = client_open(daemon->tcp, JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'auth','token':'" TOKEN "'}"));
    browser_load(daemon);
    give_the_token();
    push_as_told();
    ask_the_plain_question();
    take_the_question_away();
    follow_it_live();
    find_one_among_thousands();
    riffled_stop(daemon);
    browser_await("The daemon does not answer. Trying again…", "shown('[role=alert]')");
}

/* An operator, with awkward data */

static void see_markup_as_text(void) {
    create("markup", "'by':'1'");
    push("markup", "lines",
         "<img/src=x/onerror=alert(1)> </code><script>\n__proto__ \x1b\xff\nitems");
    visit("markup", "3 items drawn at random from 3");
    browser_await("<img/src=x/onerror=alert(1)> </code><script>|__proto__ ␛\uFFFD|items", ITEMS);
    await_piece(".note", "not UTF-8");
    browser_click("[name=per_key]");
    await_summary("3 keys");
    browser_await("<img/src=x/onerror=alert(1)>|__proto__|items", "shown('.key h3 code')");
    browser_await("0", "all('main img, main script').length");
    visit("markup&key=items", "1 item drawn at random from 1");
    visit("markup&op=estimate&field=2", "2 items, counted exactly");
    await_piece("#answer td .text", "</code><script>");
}

static void see_every_digit(void) {
    push("digits", "jsonl",
         "{\"id\":9007199254740993,\"2\":[3.10,\"]\\\"\"],\"1\":{\"a\":1}}\n1e400\nnull");
    visit("digits", "3 items");
    browser_await("1e400|id=9007199254740993 2=[3.10,\"]\\\"\"] 1.a=1|null", ITEMS);
}

static void filter_by_awkward_values(void) {
    static const char *const VALUES[] = {
        "a \\\"b\\\" 'c' \\\\", "or", "5xx", "007", "7", "x*", "", "l.1\\n(é"};
    for (size_t i = 0; i < COUNT_OF(VALUES); i++)
        push("odd", "jsonl", text("{\"a, b\":\"%s\",\"n\":%zu}", VALUES[i], i));
    for (size_t i = 0; i < COUNT_OF(VALUES); i++) {
        visit(text("odd&op=estimate&group_by=\"a, b\"&where=n=%zu", i), "1 item,");
        browser_click("tbody .without");
        await_summary("0 items,");
        const char *term = browser_evaluate("$('#where').value.split(' and not ')[1]");
        enter("#where", term);
        await_summary("1 item,");
    }
}

/* No test can push 2^64 items, or make a local reply late, so these replies are stood in for. */
static void see_only_the_newest_reply(void) {
    visit("digits", "3 items");
    browser_evaluate(
        "window.held = []; window.realFetch = fetch; window.fetch = (url, options) =>"
        "  url.includes('/sample?') ? new Promise((give) => held.push({ ...options,"
        "  give: (body) => give({ text: async () => body }) })) : realFetch(url, options)");
    enter("[name=q]", "1");
    enter("[name=q]", "2");
    browser_await("true,false", "held.map(({ signal }) => signal.aborted).join()");
    browser_evaluate("held[1].give('{\"ok\":true,\"seen\":18446744073709551615,\"population\":2,"
                     "\"items\":[1],\"positions\":[18446744073709551614]}')");
    await_summary("1 item drawn at random from 2");
    browser_evaluate(
        "held[0].give('{\"ok\":false,\"message\":\"late\"}'); window.fetch = realFetch");
    browser_await("#18,446,744,073,709,551,614", "shown('.when, .note.error')");
}

static void see_the_controls_of_each_kind(void) {
    static const char *const KINDS[][3] = {
        {"sliding", "", "since until last match confidence scope op q w replace"},
        {"fixed", ",'window':9", "match confidence scope op q replace"},
        {"infinite", ",'by':'1'", "match key confidence scope op q replace per_key"},
        {"replacement", "", "match confidence scope op q"},
        {"weighted", ",'weight':'1'", "since last match scope q w"},
    };
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        create(KINDS[i][0], text("'kind':'%s'%s", KINDS[i][0], KINDS[i][1]));
        push(KINDS[i][0], "lines", "7");
        visit(text("%s&q=1&w=5&replace=true", KINDS[i][0]), "1 item drawn");
        browser_await(KINDS[i][2], CONTROLS);
        browser_await("", "shown('.note.error')");
    }
}

static void see_an_estimate(void) {
    push("values", "lines", run_ok("seq 0 19999"));
    visit("values&op=estimate&w=100&field=1", "100 items, counted exactly");
    browser_await("100|0|19,949.5|19,949|19,989|19,998|1,994,950", "shown('#answer dd')");

    visit("values&op=estimate&field=1&confidence=0.9", "");
    await_piece("#summary", "90% intervals");
    browser_await(text("%zu", answer_values(run_shown("#curl", ""), "histogram").count),
                  "all('.plot .bar').length");
    browser_await("p50|p90|p99", "shown('.quantile text')");
}

/* Links from the last release have `field` as the place where `match` looks. */
static void follow_an_old_link(void) {
    push("hosts", "lines", "{\"host\":\"a\\\"1\",\"status\":500}\n{\"host\":\"b\",\"status\":200}");
    visit("hosts&op=estimate&match=\"\\\\d&field=/host", "1 item, counted exactly");
    browser_await("/host~\"\\\"\\\\d\"", "$('#where').value");
    visit("hosts&op=estimate&match=\"status\":5", "1 item, counted exactly");
    browser_await("true", "$('[name=field]').disabled");
    enter("[name=group_by]", "/host");
    browser_await("a\"1", "shown('tbody code')");
}

static void see_the_fleet(const struct riffled *peer) {
    create("shared", "'seed':1");
    push("shared", "lines", "here");
    struct client *other = client_open(peer->tcp, JSON_LINES);
    EXPECT_OK(ask(other, "{'op':'create','name':'shared','seed':1}"));
    EXPECT_OK(ask(other, "{'op':'push','name':'shared','items':['there']}"));
    visit("shared", "1 item drawn at random from 1");
    browser_click("#options summary");
    toggle("[name=scope]");
    await_piece("#notes .error", "Missing: unix:absent.sock");
    toggle("[name=allow_partial]");
    await_summary("2 items drawn at random from 2; some shards are missing");
    browser_press(KEY_ESCAPE);
    browser_await(text("%s there|local here", peer->tcp),
                  "all('.source').map((e) => e.textContent + ' ' + "
                  "e.nextSibling.textContent).sort().join('|')");
    await_piece("#notes .error", "leaves out unix:absent.sock");
    await_piece("#notes", "seed");
}

static void see_a_long_item_on_a_small_screen(void) {
    browser_resize(340, 700);
    push("long", "lines", text_repeat("x", 5000).data);
    visit("long", "1 item");
    browser_click(".item summary");
    browser_click(".text button");
    browser_await("5000", "shown('#answer .text').length");
    browser_await("true", "$('html').scrollWidth <= innerWidth");
}

static void see_the_damage(void) {
    browser_await("torn, damaged", "$('#roster input').ariaLabel");
    browser_evaluate("$('#roster input').click()");
    browser_await("true", "shown('#ailment').includes('cut short') && !shown('#explorer')");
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
    filter_by_awkward_values();
    see_only_the_newest_reply();
    see_the_controls_of_each_kind();
    see_an_estimate();
    follow_an_old_link();
    see_the_fleet(peer);
    see_a_long_item_on_a_small_screen();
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
    browser_require();
    harness_attach(tests);
    tcase_add_test(tests, the_page_works_in_a_browser);
}
