#include "request_shape.h"

#include <fmt/core.h>
#include <google/protobuf/wire_format_lite.h>
#include <grpcpp/support/proto_buffer_reader.h>

namespace polygate::api {
namespace {

using Wire = google::protobuf::internal::WireFormatLite;

// A site of 10,000 files has 40,000.
constexpr int most_fields = 50'000;

/// False if the message is malformed, or has used up the room.
bool walk(google::protobuf::io::CodedInputStream& in, const google::protobuf::Descriptor& type,
          int& room) {
  while (const auto tag = in.ReadTag()) {
    const auto* const field = type.FindFieldByNumber(Wire::GetTagFieldNumber(tag));
    const auto form = Wire::GetTagWireType(tag);
    if (--room < 0 || form == Wire::WIRETYPE_START_GROUP) return false;
    if (field == nullptr || form != Wire::WIRETYPE_LENGTH_DELIMITED ||
        field->message_type() == nullptr) {
      const int start = in.CurrentPosition();
      if (!Wire::SkipField(&in, tag)) return false;
      if (field != nullptr && field->is_packable()) room -= in.CurrentPosition() - start;
      continue;
    }
    const auto outer = in.ReadLengthAndPushLimit();
    if (!in.IncrementRecursionDepth() || !walk(in, *field->message_type(), room)) return false;
    in.DecrementRecursionDepth();
    in.PopLimit(outer);
  }
  return room >= 0;
}

}  // namespace

Status check_shape(grpc::ByteBuffer request, const google::protobuf::Descriptor& type) {
  grpc::ProtoBufferReader reader(&request);
  google::protobuf::io::CodedInputStream in(&reader);
  int room = most_fields;
  if (walk(in, type, room)) return {};
  if (room >= 0) return invalid("the request is not a valid " + type.full_name());
  return failure(ErrorCode::resource_exhausted,
                 fmt::format("a request has at most {} fields", most_fields));
}

}  // namespace polygate::api
