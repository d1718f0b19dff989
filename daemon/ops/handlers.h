/* One handler an op. Each runs on the loop, and sees to it that call_finish() is called. */
#ifndef DAEMON_OPS_HANDLERS_H
#define DAEMON_OPS_HANDLERS_H

#include "daemon/ops/call.h"

void op_ping(struct call *call);
void op_help(struct call *call);
void op_auth(struct call *call);
void op_health(struct call *call);
void op_metrics(struct call *call);
void op_page(struct call *call);

void op_create(struct call *call);
void op_drop(struct call *call);
void op_save(struct call *call);
void op_info(struct call *call);
void op_list(struct call *call);

void op_ask(struct call *call); /* `sample` and `estimate` */
void op_offer(struct call *call);
void op_take(struct call *call);

/* Refuses a push or stream that could not go in, before its payload is read. */
bool op_admit_items(struct call *call);
void op_push(struct call *call);

void op_stream(struct call *call); /* also if it is refused, to say how far it got */

#endif
