#include "pinned_tls.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/security/server_credentials.h>

#include "polygate/text.h"

namespace polygate::link {
namespace {

namespace tls = grpc::experimental;

constexpr std::string_view wrong_certificate =
    "another certificate than the centre's answers there";

class PinVerifier final : public tls::ExternalCertificateVerifier {
 public:
  explicit PinVerifier(std::string fingerprint) : fingerprint_(std::move(fingerprint)) {}

  bool Verify(tls::TlsCustomVerificationCheckRequest* request,
              std::function<void(grpc::Status)> /*callback*/, grpc::Status* status) override {
    const auto pem = request->peer_cert();
    const auto found = doors::fingerprint_of({pem.begin(), pem.end()});
    *status = found && *found == fingerprint_
                  ? grpc::Status::OK
                  : grpc::Status(grpc::StatusCode::UNAUTHENTICATED, std::string(wrong_certificate));
    return true;
  }
  void Cancel(tls::TlsCustomVerificationCheckRequest* /*request*/) override {}

 private:
  std::string fingerprint_;
};

// Deliveries keep the link alive, so gRPC's pings would only cost bytes. But only with them does it
// set TCP_USER_TIMEOUT, which ends a write to a dead link.
constexpr std::array<std::pair<const char*, int>, 7> common_arguments = {{
    {GRPC_ARG_KEEPALIVE_TIME_MS, 24 * 3600 * 1000},
    {GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60 * 1000},
    {GRPC_ARG_HTTP2_BDP_PROBE, 0},
    {GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 256 << 10},
    {GRPC_ARG_ENABLE_CHANNELZ, 0},
    {GRPC_ARG_ENABLE_RETRIES, 0},
    // None but the identity: gRPC does not limit how far a message expands.
    {GRPC_COMPRESSION_CHANNEL_ENABLED_ALGORITHMS_BITSET, 1},
}};

}  // namespace

std::shared_ptr<grpc::Channel> open_channel(const std::string& address, const doors::KeyPair& own,
                                            const std::string& fingerprint) {
  tls::TlsChannelCredentialsOptions options;
  // The root is never used. Without one, gRPC would load all of the system's.
  options.set_certificate_provider(std::make_shared<tls::StaticDataCertificateProvider>(
      own.certificate, std::vector<tls::IdentityKeyCertPair>{{own.key, own.certificate}}));
  options.watch_root_certs();
  options.watch_identity_key_cert_pairs();
  options.set_verify_server_certs(false);
  options.set_check_call_host(false);
  options.set_certificate_verifier(
      tls::ExternalCertificateVerifier::Create<PinVerifier>(fingerprint));

  grpc::ChannelArguments arguments;
  for (const auto& [key, value] : common_arguments) arguments.SetInt(key, value);
  arguments.SetMaxReceiveMessageSize(4 * largest_message);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);
  // The time that a handshake may take.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, 60 * 1000);
  return grpc::CreateCustomChannel("dns:///" + address, tls::TlsCredentials(options), arguments);
}

void add_port(grpc::ServerBuilder& builder, const std::string& address, const doors::KeyPair& own) {
  grpc::SslServerCredentialsOptions options(
      GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_BUT_DONT_VERIFY);
  options.pem_key_cert_pairs.push_back({own.key, own.certificate});
  builder.AddListeningPort(address, grpc::SslServerCredentials(options));
  for (const auto& [key, value] : common_arguments) builder.AddChannelArgument(key, value);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
  builder.SetMaxReceiveMessageSize(largest_message);
  builder.SetResourceQuota(grpc::ResourceQuota().Resize(std::size_t{1} << 30U));
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, 60 * 1000);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_IDLE_MS, 60 * 1000);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS, 256);
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
}

Error explained(Error error) {
  auto& text = error.message;
  if (text.find(wrong_certificate) != std::string::npos)
    return {ErrorCode::failed_precondition, std::string(wrong_certificate)};
  if (text.starts_with("failed to connect") || text.starts_with("DNS resolution failed"))
    text =
        "cannot connect: " + lower_case(text.substr(std::min(text.rfind(": ") + 2, text.size())));
  if (text == "Socket closed" || text.starts_with("recvmsg:") || text.empty())
    text = "the connection was lost";
  text = printable(first_characters(text, 300));
  return error;
}

}  // namespace polygate::link
