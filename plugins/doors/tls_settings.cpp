#include "tls_settings.h"

#include <fmt/core.h>
#include <unistd.h>

#include <charconv>
#include <climits>

#include "polygate/text.h"

namespace polygate::doors {
namespace {

constexpr std::size_t largest_pem = 1 << 20;

bool is_host_and_port(std::string_view address) {
  const auto colon = address.rfind(':');
  if (colon == 0 || colon == std::string_view::npos || address.starts_with("unix")) return false;
  std::uint16_t port = 0;
  const auto [end, error] = std::from_chars(address.begin() + colon + 1, address.end(), port);
  return error == std::errc() && end == address.end() && port != 0;
}

}  // namespace

std::string name_of_this_machine() {
  std::array<char, HOST_NAME_MAX + 1> name{};
  return gethostname(name.data(), HOST_NAME_MAX) == 0 ? name.data() : "";
}

std::string TlsSettings::host() const {
  auto name = address.substr(0, address.rfind(':'));
  std::erase_if(name, [](char character) { return character == '[' || character == ']'; });
  return name;
}

std::filesystem::path read_path(const Settings& settings, std::string_view key, const Host& host) {
  settings.require(key);
  const auto name = settings.text(key);
  auto path = host.site().folder / name.value_or("");
  if (std::error_code error; name && !is_regular_file(path, error))
    settings.error(key, "there is no file " + path.string());
  return path;
}

std::string read_address(const Settings& settings, std::string_view key) {
  const auto address = settings.text(key);
  if (address && !is_host_and_port(*address))
    settings.error(key,
                   fmt::format("'{}' must be a host and a port, such as \"127.0.0.1:50051\"", key));
  return address.value_or("");
}

TlsSettings read_tls_settings(const Settings& settings, const Host& host) {
  const auto address = read_address(settings, "listen");
  if (settings.has("certificate") || settings.has("key")) {
    Identity identity{read_path(settings, "certificate", host), read_path(settings, "key", host)};
    // `check` may run as a user who cannot read the key.
    const auto certificate = read_text_file(identity.certificate, largest_pem);
    const auto key = read_text_file(identity.key, largest_pem);
    if (certificate && key && !belong_together(*certificate, *key))
      settings.error("key",
                     "the certificate or its key is not valid PEM, or the key does not match");
    return {address, std::move(identity)};
  }
  const auto folder = host.data_folder() / "tls";
  return {address, {folder / "gateway.pem", folder / "gateway.key"}, true};
}

Status prepare(const TlsSettings& settings, Host& host) {
  if (!settings.is_self_made) return {};
  const auto& site = host.site().name;
  return ensure_identity(settings.identity, site, {site, name_of_this_machine(), settings.host()});
}

void announce(const TlsSettings& settings, Host& host) {
  const auto fingerprint = fingerprint_of(read_pem(settings.identity.certificate).value_or(""));
  if (settings.is_self_made && fingerprint)
    host.report(info_report(
        fmt::format("on {} the certificate's fingerprint is {}", settings.address, *fingerprint)));
}

Result<std::string> read_pem(const std::filesystem::path& path) {
  auto text = read_text_file(path, largest_pem);
  if (!text) return invalid(fmt::format("{}: {}", path.string(), text.error().message));
  if (text->find("-----BEGIN ") == std::string::npos)
    return invalid(path.string() + " is not a PEM file");
  return text;
}

}  // namespace polygate::doors
