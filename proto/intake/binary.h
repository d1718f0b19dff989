/* Recognises binary encodings by the first few hundred bytes, which may stop anywhere. */
#ifndef PROTO_INTAKE_BINARY_H
#define PROTO_INTAKE_BINARY_H

#include "core/base.h"

bool binary_is_pickle(struct span opening);
bool binary_is_msgpack(struct span opening);
bool binary_is_protobuf(struct span opening);

#endif
