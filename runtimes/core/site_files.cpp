#include "site_files.h"

#include <fmt/core.h>

#include "polygate/text.h"

namespace polygate::core {

namespace fs = std::filesystem;

SiteFiles::SiteFiles(const CompileRequest& request, std::vector<std::string> more_folders,
                     Reporter& reporter)
    : request_(request), folders_(std::move(more_folders)), reporter_(reporter) {
  folders_.insert(folders_.begin(), ".");
  if (request.includes) included_ = std::exchange(*request.includes, {});
}

const SiteFiles::File* SiteFiles::find(const std::string& written, Offset named_at) {
  const File& from = reporter_.file(named_at);
  const auto [entry, is_new] = searched_.try_emplace({&from, written});
  if (!is_new) return entry->second;
  entry->second = take_included(written, named_at);
  if (!entry->second) entry->second = search(from, written, named_at);
  if (entry->second) note_used(written, *entry->second);
  return entry->second;
}

const SiteFiles::File* SiteFiles::take_included(const std::string& written, Offset offset) {
  const auto found = included_.find(include_key(written));
  if (found == included_.end()) return nullptr;
  auto& file = files_[found->first];
  if (file) return file;
  auto text = decode_text(found->second, request_.source_limit);
  if (!text) reporter_.give_up(offset, fmt::format("{}: {}", written, text.error().message));
  return file = &reporter_.add_file(found->first, std::move(*text));
}

// A name that stands for different files in different folders cannot travel with the program.
void SiteFiles::note_used(const std::string& written, const File& file) {
  const auto key = include_key(written);
  if (request_.includes == nullptr || ambiguous_.contains(key)) return;
  const auto entry = request_.includes->try_emplace(key, file.text).first;
  if (entry->second == file.text) return;
  ambiguous_.insert(key);
  request_.includes->erase(entry);
}

const SiteFiles::File* SiteFiles::search(const File& from, const std::string& written,
                                         Offset offset) {
  const ConfinedFolder site(request_.site_folder.empty() ? "." : request_.site_folder);

  const auto read_if_there = [&](const Result<fs::path>& path) {
    std::error_code ignored;
    return path && exists(*path, ignored) ? &read(site, *path, offset) : nullptr;
  };
  // A deployed file's folder is on another machine.
  const auto own = fs::path(from.name).remove_filename() / ".";
  std::error_code ignored;
  const auto beside =
      site.locate(site.contains(own) && is_directory(own, ignored) ? own : site.root(), written);
  if (!beside)
    reporter_.give_up(
        offset, fmt::format("{} lies outside the site, so it cannot be read", in_quotes(written)));
  if (const auto* file = read_if_there(beside)) return file;

  for (const auto& one : folders_) {
    const auto folder = site.locate(site.root(), one);
    if (!folder)
      reporter_.give_up(offset, fmt::format("the folder {} lies outside the site", in_quotes(one)));
    if (const auto* file = read_if_there(site.locate(*folder, written))) return file;
  }
  return nullptr;
}

const SiteFiles::File& SiteFiles::read(const ConfinedFolder& site, const fs::path& path,
                                       Offset offset) {
  auto& file = files_[path];
  if (file) return *file;
  const auto shown =
      (request_.site_folder / path.lexically_relative(site.root())).lexically_normal().string();
  auto text = read_text_file(path, request_.source_limit);
  if (!text) reporter_.give_up(offset, fmt::format("{}: {}", shown, text.error().message));
  file = &reporter_.add_file(shown, std::move(*text));
  return *file;
}

}  // namespace polygate::core
