#pragma once

#include <map>
#include <optional>
#include <set>

#include "confined_folder.h"
#include "reporter.h"

namespace polygate::core {

/// Finds and reads the further files of the site that a source names, each once.
class SiteFiles {
 public:
  using File = Reporter::File;

  /// A file is looked for among those that came with the program, then beside the one that names
  /// it, in the site's folder, and then in `more_folders`, which start there.
  SiteFiles(const CompileRequest& request, std::vector<std::string> more_folders,
            Reporter& reporter);

  /// Null if there is no such file. Gives up if it lies outside the site or cannot be read.
  const File* find(const std::string& written, Offset named_at);

 private:
  const File* take_included(const std::string& written, Offset offset);
  void note_used(const std::string& written, const File& file);
  const File* search(const File& from, const std::string& written, Offset offset);
  const File& read(const ConfinedFolder& site, const std::filesystem::path& path, Offset offset);

  const CompileRequest& request_;
  std::vector<std::string> folders_;
  Reporter& reporter_;
  IncludedFiles included_;
  std::set<std::string> ambiguous_;
  std::map<std::pair<const File*, std::string>, const File*> searched_;
  std::map<std::filesystem::path, const File*> files_;
};

}  // namespace polygate::core
