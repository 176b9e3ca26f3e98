#pragma once

#include <grpcpp/security/auth_metadata_processor.h>
#include <grpcpp/server_context.h>

#include "credentials.h"

namespace polygate::api {

inline grpc::Status to_grpc(const Status& status) {
  if (status) return grpc::Status::OK;
  return {static_cast<grpc::StatusCode>(status.error().code), status.error().message};
}

/// Finds out who is calling: by the call's `authorization` if it has one, or else by its socket or
/// its client certificate.
class Guard final : public grpc::AuthMetadataProcessor {
 public:
  Guard(Bus& bus, Role certificate_role) : bus_(bus), certificate_role_(certificate_role) {}

  Result<Caller> identify(const grpc::ServerContext& context, const Bus::Method& method) const;

  /// gRPC runs this on each call over TCP, also to reflection and health, before the call has a
  /// thread or a request. It leaves passwords, which take time, to identify().
  grpc::Status Process(const InputMetadata& metadata, grpc::AuthContext* context,
                       OutputMetadata* consumed, OutputMetadata* response) override;
  bool IsBlocking() const override { return false; }

 private:
  Bus& bus_;
  Role certificate_role_;
};

}  // namespace polygate::api
