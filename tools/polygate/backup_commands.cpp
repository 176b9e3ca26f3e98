#include <fmt/core.h>
#include <unistd.h>

#include <cstring>
#include <fstream>

#include "client.h"
#include "polygate/text.h"
#include "polygate/v1/history.pb.h"
#include "progress.h"

namespace polygate::cli {
namespace {

namespace fs = std::filesystem;

// Small enough to cross a poor cellular link within the time-out.
constexpr std::size_t part_bytes = 128 << 10;

tl::unexpected<Error> file_error(std::string_view verb, const fs::path& file) {
  return invalid(fmt::format("cannot {} {}: {}", verb, file.string(), std::strerror(errno)));
}

Result<std::size_t> download(const Client& client, const fs::path& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "wb"),
                                                             std::fclose);
  if (!file) return file_error("write", path);
  std::size_t size = 0;
  Status written;
  Progress progress("fetching the history");
  const auto received = client.stream<v1::BackUpHistoryResponse>(
      v1::BackUpHistoryRequest(), [&](const v1::BackUpHistoryResponse& part) {
        const auto& data = part.data();
        progress.set_bytes(size += data.size());
        if (std::fwrite(data.data(), 1, data.size(), file.get()) < data.size())
          written = file_error("write", path);
        return written.has_value();
      });
  if (!received) return failure(received.error());
  if (!written) return failure(written.error());
  if (std::fflush(file.get()) != 0 || fsync(fileno(file.get())) != 0)
    return file_error("write", path);
  return size;
}

Result<std::uint64_t> upload(const Client& client, const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) return file_error("read", path);
  std::error_code error;
  const auto size = fs::file_size(path, error);
  Progress progress("sending the history", error ? 0 : size);
  v1::UploadHistoryRequest part;
  auto& data = *part.mutable_data();
  while (!file.eof()) {
    data.resize(part_bytes);
    if (file.read(data.data(), part_bytes).bad()) return file_error("read", path);
    data.resize(file.gcount());
    if (const auto sent = client.call<v1::UploadHistoryResponse>(part); !sent)
      return failure(sent.error());
    part.set_offset(part.offset() + data.size());
    progress.set_bytes(part.offset());
  }
  return part.offset();
}

bool has_a_wal(const fs::path& file) {
  std::error_code error;
  return fs::file_size(file.string() + "-wal", error) > 0 && !error;
}

}  // namespace

Exit back_up(const Remote& remote, const fs::path& file, bool overwrite) {
  std::error_code error;
  if (fs::exists(file, error) && (!overwrite || !fs::is_regular_file(file, error) ||
                                  has_a_wal(file) || fs::exists(file.string() + "-shm", error))) {
    return fail(file.string() + (overwrite ? " is in use, or is not a plain file"
                                           : " exists; --overwrite replaces it"));
  }
  // A backup that breaks off must not pass for a whole one.
  const fs::path partial = fmt::format("{}.partial-{}", file.string(), getpid());
  const auto size = download(Client(remote), partial);
  if (size) fs::rename(partial, file, error);
  if (!size || error) {
    const auto message = size ? fmt::format("cannot write {}: {}", file.string(), error.message())
                              : size.error().message;
    fs::remove(partial, error);
    return fail(message);
  }
  remote.format == Format::json
      ? print_line(Json::object({{"file", file.string()}, {"bytes", *size}}))
      : print_line(
            printable(fmt::format("wrote {} to {}", count_of(*size, "byte"), file.string())));
  return Exit::done;
}

Exit restore(const Remote& remote, const fs::path& file, bool salvage) {
  if (has_a_wal(file))
    return fail(
        fmt::format("part of {0} is in {0}-wal; use a file from `polygate backup`", file.string()));
  const auto size = upload(Client(remote), file);
  if (!size) return fail(size.error());

  // The gateway reads all of the file before it answers.
  auto patient = remote;
  patient.timeout += std::chrono::seconds(*size >> 20U);
  v1::RestoreHistoryRequest request;
  request.set_size(*size);
  request.set_salvage(salvage);
  const auto restored = Client(patient).call<v1::RestoreHistoryResponse>(request);
  if (!restored) return fail(restored.error());
  const std::size_t lost = restored->lost_chunks();
  remote.format == Format::json
      ? print_line(Json::object({{"kept_as", restored->kept_as()}, {"lost_chunks", lost}}))
      : print_line(printable(fmt::format(
            "restored{}; the history it replaces is kept in the data folder as {}",
            lost > 0 ? " without " + count_of(lost, "damaged chunk") : "", restored->kept_as())));
  return Exit::done;
}

}  // namespace polygate::cli
