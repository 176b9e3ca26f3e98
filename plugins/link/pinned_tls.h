#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/server_builder.h>

#include "certificate.h"

// TLS in which each side knows the other's very certificate. No name and no clock play a part, so
// neither a changed address nor a wrong time can lock a site out.

namespace polygate::link {

/// Of a message to a collector. Larger responses come in parts.
inline constexpr int largest_message = 4 << 20;

/// A connection of its own, to a server whose certificate must have that fingerprint.
std::shared_ptr<grpc::Channel> open_channel(const std::string& address, const doors::KeyPair& own,
                                            const std::string& fingerprint);

/// Lets in any client that proves its certificate. Who that is, the server must find out.
void add_port(grpc::ServerBuilder& builder, const std::string& address, const doors::KeyPair& own);

/// An error of a client's stream, without gRPC's own trimmings.
Error explained(Error error);

}  // namespace polygate::link
