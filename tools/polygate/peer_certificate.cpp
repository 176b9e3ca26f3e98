#include "peer_certificate.h"

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include <csignal>
#include <cstring>

#include "openssl_handles.h"

namespace polygate::cli {

Result<std::string> fetch_certificate(const std::string& address, Duration timeout) {
  using doors::own;
  const Registration restore(
      [before = std::signal(SIGPIPE, SIG_IGN)] { std::signal(SIGPIPE, before); });
  const auto context = own(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  const auto link = own(BIO_new_ssl_connect(context.get()), BIO_free_all);
  auto target = address;
  BIO_ctrl(link.get(), BIO_C_SET_CONNECT, 0, target.data());
  BIO_set_nbio(link.get(), 1);
  const auto deadline =
      std::time(nullptr) + std::chrono::ceil<std::chrono::seconds>(timeout).count();
  while (BIO_do_handshake(link.get()) <= 0 && BIO_should_retry(link.get()) != 0 &&
         BIO_wait(link.get(), deadline, 100) > 0) {
  }

  SSL* session = nullptr;
  BIO_ctrl(link.get(), BIO_C_GET_SSL, 0, static_cast<void*>(&session));
  if (const auto* const certificate = session ? SSL_get0_peer_certificate(session) : nullptr)
    return doors::written_by([&](BIO* out) { return PEM_write_bio_X509(out, certificate); });
  const auto error = ERR_get_error();
  const char* const reason = ERR_SYSTEM_ERROR(error) ? std::strerror(ERR_GET_REASON(error))
                                                     : ERR_reason_error_string(error);
  return failure(ErrorCode::unavailable, fmt::format("cannot reach a gateway at {}: {}", address,
                                                     reason ? reason : "no answer"));
}

}  // namespace polygate::cli
