#pragma once

#include <google/protobuf/io/zero_copy_stream.h>

#include "polygate/bus.h"

namespace google::protobuf {
class Descriptor;
}

namespace polygate::doors {

/// A site of 10,000 files has 40,000.
inline constexpr int fields_per_request = 50'000;

/// Refuses a request of very many fields, without parsing it. Each takes two bytes on the wire and
/// a hundred in memory, so a limit on the size is not enough.
Status check_shape(google::protobuf::io::ZeroCopyInputStream& request,
                   const google::protobuf::Descriptor& type, int most_fields = fields_per_request);

/// Checks the shape, and parses.
Status parse_request(std::string_view bytes, google::protobuf::Message& request,
                     int most_fields = fields_per_request);
Result<MessagePtr> parse_request(std::string_view bytes, const Bus::Method& method);

}  // namespace polygate::doors
