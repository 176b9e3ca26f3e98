#pragma once

#include <google/protobuf/descriptor.h>
#include <grpcpp/support/byte_buffer.h>

#include "polygate/result.h"

namespace polygate::api {

/// Refuses a request of very many fields, without parsing it. Each takes two bytes on the wire and
/// a hundred in memory, so a limit on the size is not enough.
Status check_shape(grpc::ByteBuffer request, const google::protobuf::Descriptor& type);

}  // namespace polygate::api
