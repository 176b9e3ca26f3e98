#include "site_folders.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <fstream>

#include "event_hub.h"
#include "polygate/text.h"
#include "program_messages.h"

namespace polygate {
namespace {

namespace fs = std::filesystem;

constexpr const char* record_key = "site";
constexpr std::size_t most_files = 10'000;
constexpr std::size_t most_bytes = std::size_t{48} << 20U;

// Files that programs or peers write beside these must not count as an edit.
std::string fingerprint_of(const fs::path& path) {
  const auto site = load_site(path);
  std::vector parts = {site.settings.to_toml()};
  for (const auto& program : site.programs) parts.push_back(fingerprint(program));
  return digest_of(parts);
}

bool is_readable(const fs::path& path) {
  const auto site = load_site(path);
  return !has_errors(site.diagnostics) && !has_errors(site.settings.take_diagnostics());
}

Status check_path(const std::string& text) {
  const fs::path path(text);
  if (!text.empty() && printable(text) == text && path.is_relative() && path.has_filename() &&
      std::none_of(path.begin(), path.end(),
                   [](const fs::path& part) { return part == "." || part == ".."; }))
    return {};
  return invalid(in_quotes(text) + " is not the path of a file inside the site");
}

void write_file(const fs::path& path, const SiteFile& file) {
  create_directories(path.parent_path());
  std::ofstream out;
  out.exceptions(std::ios::failbit | std::ios::badbit);
  out.open(path, std::ios::binary);
  permissions(path, file.is_private ? fs::perms(0600) : fs::perms(0640));
  out << file.content;
  out.close();
}

void sync(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int error = descriptor >= 0 && fsync(descriptor) == 0 ? 0 : errno;
  if (descriptor >= 0) close(descriptor);
  if (error != 0) throw fs::filesystem_error("cannot sync", path, {error, std::generic_category()});
}

/// What the texts in a TOML document would name, if they were paths.
std::vector<fs::path> paths_in(const std::string& toml, const fs::path& folder) {
  std::vector<fs::path> paths;
  for (auto open = toml.find_first_of("'\""); open != std::string::npos;) {
    const auto close = toml.find(toml[open], open + 1);
    if (close == std::string::npos) break;
    paths.push_back(folder / toml.substr(open + 1, close - open - 1));
    open = toml.find_first_of("'\"", close + 1);
  }
  return paths;
}

}  // namespace

bool is_private(const fs::directory_entry& entry) {
  return (entry.status().permissions() & (fs::perms::group_read | fs::perms::others_read)) ==
         fs::perms::none;
}

std::string digest_of_table(const Site& site, const std::string& name) {
  std::vector parts = {site.settings.is_table(name) ? site.settings.table(name).to_toml() : ""};
  for (const auto& path : paths_in(parts.front(), site.info.folder)) {
    if (auto bytes = read_file(path, most_bytes)) parts.push_back(std::move(*bytes));
  }
  return digest_of(parts);
}

SiteFolders::SiteFolders(fs::path own, const fs::path& data, StateStore& store)
    : own_(std::move(own)),
      data_(data),
      sites_(data / "sites"),
      link_(data / "site"),
      store_(store) {
  const auto record = store.records(std::string(kernel_source))[record_key];
  if (record.empty()) return;
  // A slip in a file that is not even in use must not keep the plant from starting.
  is_overtaken_ = !record.ends_with(" " + fingerprint_of(own_)) && is_readable(own_);
  if (!is_overtaken_) switch_to(std::strtoll(record.c_str(), nullptr, 10));
}

void SiteFolders::settle(Bus& bus) {
  if (!std::exchange(is_overtaken_, false)) return;
  const auto saved = store_.save(record_for(0));
  bus.publish(kernel_source,
              warning_report(
                  "the site's folder has changed since a site was deployed, so the folder counts" +
                  (saved ? "" : "; " + saved.error().message)));
}

RetainedChanges SiteFolders::record_for(std::int64_t number) const {
  RetainedChanges changes;
  changes.records[{std::string(kernel_source), record_key}] =
      number == 0 ? std::nullopt
                  : std::optional(fmt::format("{} {}", number, fingerprint_of(own_)));
  return changes;
}

RetainedChanges SiteFolders::present_record() const {
  auto changes = record_for(0);
  if (is_deployed())
    changes.records.begin()->second = store_.records(std::string(kernel_source))[record_key];
  return changes;
}

void SiteFolders::switch_to(std::int64_t number) {
  number_ = number;
  if (number == 0) return;
  const auto fresh = data_ / "site.new";
  fs::remove(fresh);
  create_directory_symlink(folder_of(number).lexically_relative(data_), fresh);
  // A copy of the data folder that has followed links has a folder in the link's place.
  if (is_directory(symlink_status(link_))) {
    remove_all(data_ / "site.copy");
    rename(link_, data_ / "site.copy");
  }
  rename(fresh, link_);
}

// A plugin that has not been restarted may still have paths through the link.
void SiteFolders::remove_unused() const {
  std::error_code ignored;
  const auto linked = read_symlink(link_, ignored).filename();
  for (const auto& entry : fs::directory_iterator(sites_, ignored)) {
    if (entry.path().filename() != linked) remove_all(entry.path(), ignored);
  }
}

void SiteFolders::each_entry(
    const fs::path& folder,
    const std::function<void(const fs::directory_entry&, const std::string&)>& visit) const {
  const auto root = folder.empty() ? "." : folder;
  for (fs::recursive_directory_iterator entry(root, fs::directory_options::skip_permission_denied),
       end;
       entry != end; ++entry) {
    const bool is_folder = !entry->is_symlink() && entry->is_directory();
    if (entry->path().filename().string().starts_with('.') ||
        (is_folder && equivalent(entry->path(), data_))) {
      entry.disable_recursion_pending();
    } else if (!is_folder) {
      visit(*entry, entry->path().lexically_relative(root).string());
    }
  }
}

Result<std::int64_t> SiteFolders::stage(const std::vector<SiteFile>& files,
                                        const fs::path& running) const {
  if (files.size() > most_files)
    return invalid(fmt::format("a site has at most {} files", most_files));
  std::set<std::string> paths;
  for (const auto& file : files) {
    if (const auto valid = check_path(file.path); !valid) return failure(valid.error());
    if (!paths.insert(file.path).second) return invalid(in_quotes(file.path) + " is given twice");
  }
  if (!paths.contains(std::string(site_file_name)))
    return invalid(fmt::format("a site needs {}", site_file_name));

  remove_unused();
  std::int64_t number = number_ + 1;
  try {
    while (exists(folder_of(number))) ++number;
    const auto folder = folder_of(number);
    for (const auto& file : files) write_file(folder / file.path, file);
    each_entry(running, [&](const fs::directory_entry& entry, const std::string& path) {
      const bool is_link = entry.is_symlink();
      if (exists(symlink_status(folder / path)) ||
          !(is_link || (entry.is_regular_file() && is_private(entry))))
        return;
      create_directories((folder / path).parent_path());
      if (!is_link) return void(copy_file(entry.path(), folder / path));
      // To the link in the own folder, which whoever made it may renew.
      create_symlink(is_deployed() ? read_symlink(entry.path()) : absolute(entry.path()),
                     folder / path);
    });
    for (const auto& entry : fs::recursive_directory_iterator(folder)) {
      if (!entry.is_symlink()) sync(entry.path());
    }
    for (const auto& path : {folder, sites_, data_}) sync(path);
  } catch (const std::system_error& error) {
    return failure(ErrorCode::unavailable,
                   std::string("the site cannot be stored: ") + error.what());
  }
  return number;
}

Result<std::vector<SiteFile>> SiteFolders::read(const Site& site) const {
  std::set<fs::path> needed = {(site.info.folder / site_file_name).lexically_normal()};
  for (const auto& program : site.programs) needed.insert(program.file_name);
  std::vector<SiteFile> files;
  Status status;
  std::size_t room = most_bytes;
  each_entry(site.info.folder, [&](const fs::directory_entry& entry, const std::string& path) {
    const bool is_needed = needed.contains(entry.path().lexically_normal());
    if (!status || !entry.is_regular_file() || (entry.is_symlink() && !is_needed)) return;
    if (is_private(entry) && !is_needed) return files.push_back({path, "", true});
    auto bytes = read_file(entry.path(), room);
    if (!bytes) status = failure(bytes.error().code, path + ": " + bytes.error().message);
    if (!bytes) return;
    room -= bytes->size();
    files.push_back({path, std::move(*bytes)});
  });
  if (!status) return failure(status.error());
  return files;
}

}  // namespace polygate
