#include "polygate/whole_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cstring>

namespace polygate {
namespace {

bool sync_and_close(int descriptor) {
  const bool synced = descriptor >= 0 && fsync(descriptor) == 0;
  return descriptor >= 0 && close(descriptor) == 0 && synced;
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const auto count = write(descriptor, bytes.data(), bytes.size());
    if (count <= 0) return false;
    bytes.remove_prefix(count);
  }
  return true;
}

}  // namespace

Status write_whole_file(const std::filesystem::path& path, std::string_view bytes, unsigned mode) {
  const auto folder = absolute(path).parent_path();
  const auto fresh = folder / ("." + path.filename().string() + ".new");
  std::error_code ignored;
  create_directories(folder, ignored);
  remove(fresh, ignored);
  const int file = open(fresh.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
  const bool written = file >= 0 && write_all(file, bytes);
  if (sync_and_close(file) && written && std::rename(fresh.c_str(), path.c_str()) == 0 &&
      sync_and_close(open(folder.c_str(), O_RDONLY | O_CLOEXEC)))
    return {};
  return failure(ErrorCode::unavailable,
                 fmt::format("cannot write {}: {}", path.string(), std::strerror(errno)));
}

}  // namespace polygate
