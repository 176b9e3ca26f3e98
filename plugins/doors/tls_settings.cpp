#include "tls_settings.h"

#include <fmt/core.h>
#include <unistd.h>

#include <charconv>
#include <climits>

#include "polygate/text.h"

namespace polygate::doors {
namespace {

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

TlsSettings read_tls_settings(const Settings& settings, const Host& host) {
  const auto address = settings.text("listen");
  if (address && !is_host_and_port(*address))
    settings.error("listen", "'listen' must be a host and a port, such as \"127.0.0.1:50051\"");
  if (settings.has("certificate") || settings.has("key"))
    return {address.value_or(""),
            {read_path(settings, "certificate", host), read_path(settings, "key", host)}};
  const auto folder = host.data_folder() / "tls";
  return {address.value_or(""), {folder / "gateway.pem", folder / "gateway.key"}, true};
}

Status prepare(const TlsSettings& settings, Host& host) {
  if (!settings.is_self_made) return {};
  const auto& site = host.site().name;
  if (auto made =
          ensure_identity(settings.identity, site, {site, name_of_this_machine(), settings.host()});
      !made)
    return made;
  const auto pem = read_pem(settings.identity.certificate);
  const auto fingerprint = pem ? fingerprint_of(*pem) : pem;
  if (!fingerprint)
    return invalid(settings.identity.certificate.string() + " is damaged; remove it for a new one");
  host.report(info_report(
      fmt::format("on {} the certificate's fingerprint is {}", settings.address, *fingerprint)));
  return {};
}

Result<std::string> read_pem(const std::filesystem::path& path) {
  auto text = read_text_file(path, 1 << 20);
  if (!text) return invalid(fmt::format("{}: {}", path.string(), text.error().message));
  if (text->find("-----BEGIN ") == std::string::npos)
    return invalid(path.string() + " is not a PEM file");
  return text;
}

}  // namespace polygate::doors
