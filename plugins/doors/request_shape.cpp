#include "request_shape.h"

#include <fmt/core.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/message.h>
#include <google/protobuf/wire_format_lite.h>

namespace polygate::doors {
namespace {

using Wire = google::protobuf::internal::WireFormatLite;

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

Status check_shape(google::protobuf::io::ZeroCopyInputStream& request,
                   const google::protobuf::Descriptor& type, int most_fields) {
  google::protobuf::io::CodedInputStream in(&request);
  int room = most_fields;
  if (walk(in, type, room)) return {};
  if (room >= 0) return invalid("the request is not a valid " + type.full_name());
  return failure(ErrorCode::resource_exhausted,
                 fmt::format("a request has at most {} fields", most_fields));
}

Status parse_request(std::string_view bytes, google::protobuf::Message& request, int most_fields) {
  const auto size = static_cast<int>(bytes.size());
  google::protobuf::io::ArrayInputStream stream(bytes.data(), size);
  if (auto fits = check_shape(stream, *request.GetDescriptor(), most_fields); !fits) return fits;
  if (!request.ParseFromArray(bytes.data(), size))
    return invalid("the request is not a valid " + request.GetTypeName());
  request.DiscardUnknownFields();
  return {};
}

Result<MessagePtr> parse_request(std::string_view bytes, const Bus::Method& method) {
  const std::shared_ptr<google::protobuf::Message> request(
      google::protobuf::MessageFactory::generated_factory()
          ->GetPrototype(method.input_type())
          ->New());
  if (const auto parsed = parse_request(bytes, *request); !parsed) return failure(parsed.error());
  return MessagePtr(request);
}

}  // namespace polygate::doors
