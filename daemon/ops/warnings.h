/*
 * What a push or stream is told about input that went in, but probably not as its sender meant.
 * A stream may have no reader, and may never end, so its warnings are logged as they arise.
 */
#ifndef DAEMON_OPS_WARNINGS_H
#define DAEMON_OPS_WARNINGS_H

#include "daemon/ops/call.h"

/* Looks at items before they are submitted. To keep pushes cheap, it does so only now and then. */
void warnings_inspect(struct call *call, const struct item_list *items);

/* Logs what a stream has not logged yet. */
void warnings_log(struct call *call);

/* Once all items are in: leaves all of them in the request's `warning`. */
void warnings_join(struct call *call);

/* About the stamps of that many items. Returns static text, or NULL. */
const char *stamps_warning(struct stamp_counts stamps, uint64_t count);

#endif
