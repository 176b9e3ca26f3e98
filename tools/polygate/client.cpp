#include "client.h"

#include <fmt/core.h>
#include <grpc/grpc.h>
#include <grpc/support/log.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/support/channel_arguments.h>
#include <grpcpp/support/sync_stream.h>

#include "progress.h"
#include "tls_settings.h"

namespace polygate::cli {
namespace {

using google::protobuf::Message;

constexpr std::string_view socket_scheme = "unix:";
// In a second. A large request gets that much more time.
constexpr std::size_t slow_link_bytes = 8 << 10;

// gRPC reads an address as a URI.
std::string target_of(const std::string& address) {
  if (!address.starts_with(socket_scheme)) return "dns:///" + address;
  const auto path = std::filesystem::path(address.substr(socket_scheme.size())).lexically_normal();
  std::string target(socket_scheme);
  for (const unsigned char byte : path.string()) {
    target += std::isalnum(byte) != 0 || byte == '/' ? std::string(1, static_cast<char>(byte))
                                                     : fmt::format("%{:02X}", byte);
  }
  return target;
}

Result<std::shared_ptr<grpc::ChannelCredentials>> credentials_of(
    const Remote& remote, grpc::ChannelArguments& arguments) {
  if (remote.address.starts_with(socket_scheme)) {
    arguments.SetString(GRPC_ARG_DEFAULT_AUTHORITY, "localhost");
    return grpc::InsecureChannelCredentials();
  }
  grpc::SslCredentialsOptions options{.pem_root_certs = remote.pinned};
  for (const auto& [path, text] : {std::pair(remote.ca, &options.pem_root_certs),
                                   std::pair(remote.certificate, &options.pem_cert_chain),
                                   std::pair(remote.key, &options.pem_private_key)}) {
    if (path.empty() || !text->empty()) continue;
    auto read = doors::read_pem(path);
    if (!read) return failure(read.error());
    *text = std::move(*read);
  }
  // Only that very certificate is trusted, so its address does not matter.
  if (doors::is_self_made(options.pem_root_certs))
    arguments.SetSslTargetNameOverride(doors::universal_name);
  return grpc::SslCredentials(options);
}

Result<std::shared_ptr<grpc::Channel>> open_channel(const Remote& remote) {
  // Never undone: after a large request, shutting the library down takes ten seconds.
  grpc_init();
  // A failure comes back as a status; the log would only repeat it.
  gpr_set_log_function([](gpr_log_func_args* /*entry*/) {});
  grpc::ChannelArguments arguments;
  const auto credentials = credentials_of(remote, arguments);
  if (!credentials) return failure(credentials.error());
  arguments.SetMaxReceiveMessageSize(64 << 20);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Without pings, a dead link would look like a plant where nothing changes. A server puts up
  // with one in five minutes.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 6 * 60 * 1000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  return grpc::CreateCustomChannel(target_of(remote.address), *credentials, arguments);
}

std::string explain(const grpc::Status& status, const Remote& remote) {
  const auto& message = status.error_message();
  if (status.error_code() == grpc::StatusCode::DEADLINE_EXCEEDED &&
      message == "Deadline Exceeded") {
    return fmt::format("no answer from {} within {}; a change may still take effect",
                       remote.address, format_duration(remote.timeout));
  }
  if (status.error_code() == grpc::StatusCode::UNIMPLEMENTED && message.empty()) {
    return "this gateway has no plugin for that command";
  }
  if (message == "no plugin serves FleetService" || message == "no plugin serves RolloutService")
    return "this gateway is no centre: its site has no [collector]";
  if (message == "no plugin serves UplinkService") return "this gateway's site has no [uplink]";
  if (status.error_code() == grpc::StatusCode::UNAUTHENTICATED && !remote.profile.empty() &&
      remote.authorization.empty())
    return fmt::format("{}; see `polygate login {}`", message, remote.profile);
  if (status.error_code() != grpc::StatusCode::UNAVAILABLE) return message;
  if (message.starts_with("failed to connect")) {
    const bool lacks_certificate = !remote.address.starts_with(socket_scheme) &&
                                   remote.certificate.empty() && remote.token.empty();
    return fmt::format(
        "cannot reach a gateway at {}: {}{}", remote.address,
        message.substr(std::min(message.rfind(": "), message.size() - 2) + 2),
        lacks_certificate ? "; over TCP it takes `polygate login`, or --cert and --key" : "");
  }
  return message == "Socket closed" ? "the connection to the gateway was lost" : message;
}

}  // namespace

Client::Client(const Remote& remote) : remote_(remote), channel_(open_channel(remote)) {}

// On the wire a plain call is a stream of one response.
Status Client::exchange(const Message& request, Message& response,
                        const std::function<bool()>& on_response,
                        const std::stop_token& stop) const {
  if (!channel_) return failure(channel_.error());
  const auto& method = method_for(*request.GetDescriptor(), *response.GetDescriptor());
  const auto path = fmt::format("/{}/{}", method.service()->full_name(), method.name());
  grpc::ClientContext context;
  if (!remote_.authorization.empty() || !remote_.token.empty())
    context.AddMetadata("authorization", remote_.authorization.empty() ? "Bearer " + remote_.token
                                                                       : remote_.authorization);
  if (!remote_.via.empty()) context.AddMetadata("polygate-via", remote_.via);
  const std::stop_callback cancel(stop, [&context] { context.TryCancel(); });
  std::optional<Progress> progress;
  if (!method.server_streaming()) {
    const std::chrono::seconds upload(request.ByteSizeLong() / slow_link_bytes);
    context.set_deadline(std::chrono::system_clock::now() + remote_.timeout + upload);
    progress.emplace("waiting for " + (remote_.via.empty() ? remote_.address : remote_.via));
  }

  const std::unique_ptr<grpc::ClientReader<Message>> reader(
      grpc::internal::ClientReaderFactory<Message>::Create(
          channel_->get(), {path.c_str(), grpc::internal::RpcMethod::SERVER_STREAMING}, &context,
          request));
  bool wanted = true;
  while (wanted && reader->Read(&response)) wanted = on_response();
  if (!wanted) context.TryCancel();
  const auto status = reader->Finish();
  if (status.ok() || !wanted) return {};
  return failure(static_cast<ErrorCode>(status.error_code()), explain(status, remote_));
}

}  // namespace polygate::cli
