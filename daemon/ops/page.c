/* Serves the web page and its files. */
#include "daemon/ops/handlers.h"
#include "daemon/web/assets.h"

static const struct asset *find_asset(const char *name) {
    for (const struct asset *asset = ASSETS; asset->name; asset++)
        if (strcmp(asset->name, name) == 0)
            return asset;
    return NULL;
}

void op_page(struct call *call) {
    const char *name = call->request.name;
    const struct asset *asset = find_asset(name[0] ? name : "index.html");
    /* The document's links are relative, so it works only at the root. */
    if (asset && (asset->type != CONTENT_HTML || !name[0])) {
        call->reply.type = asset->type;
        buffer_add_text(&call->reply.body, asset->content);
    } else {
        error_set(&call->request.error, ERROR_NOT_FOUND, "there is no file %s; the page is at /",
                  name);
    }
    call_finish(call);
}
