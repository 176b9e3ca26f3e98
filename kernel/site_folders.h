#pragma once

#include "site.h"
#include "state_store.h"

namespace polygate {

struct SiteFile {
  std::string path;
  std::string content;
  bool is_private = false;
};

/// Only its owner may read it.
bool is_private(const std::filesystem::directory_entry& entry);

/// Changes with a table of the site file, and with the files that its texts name.
std::string digest_of_table(const Site& site, const std::string& name);

/// The site's own folder, and a site that has been deployed into the data folder. The later of the
/// two counts: a deployed site runs for as long as the own folder stays as it was then.
///
/// DATA/site is a link to DATA/sites/N, so that paths into it outlive the next deploy. The state
/// file says which N is meant.
class SiteFolders {
 public:
  SiteFolders(std::filesystem::path own, const std::filesystem::path& data, StateStore& store);

  /// Of the site that counts.
  std::filesystem::path path() const { return is_deployed() ? link_ : own_; }
  const std::filesystem::path& own() const { return own_; }
  bool is_deployed() const { return number_ != 0; }
  /// Once the gateway has started: drops a deployed site that the own folder has overtaken.
  void settle(Bus& bus);

  /// Writes a site to disk without running it, and returns its number. Private files and links of
  /// `running` that it lacks are kept.
  Result<std::int64_t> stage(const std::vector<SiteFile>& files,
                             const std::filesystem::path& running) const;
  std::filesystem::path folder_of(std::int64_t number) const {
    return sites_ / std::to_string(number);
  }
  /// What the state file must hold for that site to count; 0 is the own folder.
  RetainedChanges record_for(std::int64_t number) const;
  RetainedChanges present_record() const;
  std::int64_t number() const { return number_; }
  /// After its record has been saved.
  void switch_to(std::int64_t number);
  void remove_unused() const;

  /// All but hidden files, links and the data folder. Private ones come without their content,
  /// unless they are the site file or a program.
  Result<std::vector<SiteFile>> read(const Site& site) const;

 private:
  void each_entry(const std::filesystem::path& folder,
                  const std::function<void(const std::filesystem::directory_entry&,
                                           const std::string& path)>& visit) const;

  std::filesystem::path own_;
  std::filesystem::path data_;
  std::filesystem::path sites_;
  std::filesystem::path link_;
  StateStore& store_;
  std::int64_t number_ = 0;
  bool is_overtaken_ = false;
};

}  // namespace polygate
