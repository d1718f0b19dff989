#include "daemon/ops/handlers.h"

void op_page(struct call *call) {
    fault_set(&call->request.fault, FAULT_NOT_FOUND, "there is nothing here; try /v1/samplers");
    call_finish(call);
}
