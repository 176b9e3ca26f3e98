#include "guard.h"

#include <google/protobuf/descriptor.h>

#include <algorithm>

namespace polygate::api {
namespace {

using Metadata = grpc::AuthMetadataProcessor::InputMetadata;

std::string value_of(const Metadata& metadata, const char* key) {
  const auto found = metadata.find(key);
  return found == metadata.end() ? "" : std::string(found->second.begin(), found->second.end());
}

// The handshake has verified it.
bool has_certificate(const grpc::AuthContext& context) {
  return !context.FindPropertyValues("x509_pem_cert").empty();
}

/// Nothing if the call has none and needs none.
Result<std::optional<doors::Credentials>> credentials_of(const Metadata& metadata,
                                                         bool wants_password, bool is_known) {
  const auto header = value_of(metadata, "authorization");
  if (header.empty() && is_known && !wants_password) return std::nullopt;
  auto credentials = doors::Credentials::parse(header);
  if (!header.empty() && !credentials) return failure(credentials.error());
  if (credentials && credentials->token.empty() == wants_password)
    return std::optional(std::move(*credentials));
  return failure(ErrorCode::unauthenticated, wants_password
                                                 ? "this call takes a name and a password"
                                                 : "this call takes a token; log in");
}

// From ipv4:192.0.2.7:4711 or ipv6:%5B2001:db8::7%5D:4711.
std::string address_in(const std::string& peer) {
  if (peer.starts_with("unix:")) return "the socket";
  const auto start = peer.find(':') + 1;
  auto address = peer.substr(start, peer.rfind(':') - start);
  return address.starts_with("%5B") ? address.substr(3, address.size() - 6) : address;
}

}  // namespace

Result<Caller> Guard::identify(const grpc::ServerContext& context,
                               const Bus::Method& method) const {
  const auto peer = context.peer();
  // The socket's file permissions decide who may use it.
  const bool is_local = peer.starts_with("unix:");
  const auto credentials = credentials_of(context.client_metadata(), doors::takes_password(method),
                                          is_local || has_certificate(*context.auth_context()));
  if (!credentials) return failure(credentials.error());
  if (const auto& given = *credentials) return doors::authenticate(bus_, *given, address_in(peer));
  if (is_local) return Caller{"local", Role::admin};
  const auto names = context.auth_context()->FindPropertyValues("x509_common_name");
  const auto name = names.empty() ? "" : std::string(names[0].begin(), names[0].end());
  return Caller{name.empty() || name == "local" ? peer : name, certificate_role_};
}

grpc::Status Guard::Process(const InputMetadata& metadata, grpc::AuthContext* context,
                            OutputMetadata* /*consumed*/, OutputMetadata* /*response*/) {
  auto name = value_of(metadata, ":path");
  std::replace(name.begin(), name.end(), '/', '.');
  const auto* const method =
      google::protobuf::DescriptorPool::generated_pool()->FindMethodByName(name.erase(0, 1));
  const auto credentials = credentials_of(
      metadata, method != nullptr && doors::takes_password(*method), has_certificate(*context));
  if (!credentials) return to_grpc(failure(credentials.error()));
  const auto& given = *credentials;
  if (!given || given->token.empty()) return grpc::Status::OK;
  const auto caller = doors::authenticate(bus_, *given, "");
  return caller ? grpc::Status::OK : to_grpc(failure(caller.error()));
}

}  // namespace polygate::api
