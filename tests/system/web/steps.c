#include "tests/system/web/steps.h"

void await_summary(const char *start) {
    browser_await(start,
                  "all('[aria-busy=true]').some((e) => e.checkVisibility()) ? 'busy' : "
                  "shown('#summary').replace(/^(.{%zu}).*/, '$1')",
                  strlen(start));
}

void visit(const char *question, const char *summary) {
    browser_evaluate("history.pushState(null, '', '#name=%s'); $('#summary').textContent = '';"
                     "dispatchEvent(new Event('hashchange'))",
                     question);
    await_summary(summary);
}

void enter(const char *selector, const char *content) {
    browser_click(selector);
    browser_type(content);
    browser_press(KEY_ENTER);
}

void await_piece(const char *selector, const char *piece) {
    browser_await(piece,
                  "const text = shown('%s'), piece = `%s`; text.includes(piece) ? piece : text",
                  selector, piece);
}

void await_address(const char *name, const char *value) {
    browser_await(value, "new URLSearchParams(location.hash.slice(1)).get('%s') ?? ''", name);
}

const char *run_shown(const char *selector, const char *more) {
    return run_ok("export RIFFLE_TOKEN=" TOKEN "; %s %s",
                  browser_evaluate("$('%s').textContent", selector), more);
}

void expect_named(const char *roles) {
    struct values nodes = answer_values(browser_call("Accessibility.getFullAXTree", "{}"), "nodes");
    while (roles[0]) {
        const char *role = text("%.*s", (int)strcspn(roles, " "), roles);
        size_t found = 0;
        for (size_t i = 0; i < nodes.count; i++) {
            if (strcmp(answer_text(nodes.at[i], "role/value"), role) != 0)
                continue;
            REQUIRE(answer_text(nodes.at[i], "name/value")[0], "no name: %s", nodes.at[i]);
            found++;
        }
        REQUIRE(found > 0, "there is no %s", role);
        roles += strlen(role) + (roles[strlen(role)] == ' ');
    }
}
