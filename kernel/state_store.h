#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "polygate/database.h"
#include "polygate/plugin.h"

namespace polygate {

/// How a program was last told to halt. The values are stored.
enum class Hold : std::uint8_t { none = 0, stopped = 1, aborted = 2 };

/// What has been done to one program through the API.
struct ProgramRecord {
  /// Of the site file's program of this name when the record was written; empty if it had none.
  /// `deployed` and `removed` hold only as long as the site file still agrees.
  std::string site_fingerprint;
  /// A serialized v1::ProgramDefinition, or empty.
  std::string deployed;
  bool removed = false;
  Hold hold = Hold::none;
  /// The number of the version that runs, and its version_digest().
  std::int64_t version = 0;
  std::string digest;
  /// While it is not zero, a fault rolls that version back.
  Duration probation{};
  /// The version before had run-time errors, so those do not count on probation.
  bool excuses_errors = false;
};

/// A serialized v1::ProgramVersion, and a serialized v1::ProgramDefinition.
struct StoredVersion {
  std::string about;
  std::string definition;
};

struct ProgramUpdate {
  std::string name;
  ProgramRecord record;
  /// To be stored under the record's number.
  std::optional<StoredVersion> version;
  /// The number of a version to delete, or 0.
  std::int64_t undone = 0;
};

/// Tag name to value.
using RetainedValues = std::map<std::string, Value, std::less<>>;

/// No value, or no bytes, means that the entry is to be deleted.
struct RetainedChanges {
  std::map<std::string, std::optional<Value>> values;
  /// By plugin and key.
  std::map<std::pair<std::string, std::string>, std::optional<std::string>> records;

  bool empty() const { return values.empty() && records.empty(); }
  /// The later ones count.
  void take_in(RetainedChanges later) {
    later.values.merge(values);
    later.records.merge(records);
    *this = std::move(later);
  }
};

/// The file state.db, described in docs/state-format.md. All but records and versions is also held
/// in memory, and every change is synced before it returns. Use it from one thread at a time.
class StateStore {
 public:
  /// An empty path gives a store in memory. A damaged file is set aside for a fresh one.
  static Result<std::unique_ptr<StateStore>> open(const std::filesystem::path& path);

  /// What was wrong with the file and where it went, if open() set one aside.
  const std::optional<std::string>& damage() const { return damage_; }

  const RetainedValues& retained() const { return retained_; }
  /// Throws DatabaseError.
  Records records(const std::string& plugin);
  Status save(const RetainedChanges& changes) { return save({}, changes); }

  /// In the order in which they were first saved.
  const std::vector<std::string>& program_names() const { return program_names_; }
  /// An empty record if there is none.
  ProgramRecord program(const std::string& name) const;
  Status save(const std::string& name, const ProgramRecord& record) {
    return save({{name, record}}, {});
  }
  /// All or nothing. Of each program the last 20 versions stay, and the one that is replaced.
  Status save(const std::vector<ProgramUpdate>& updates, const RetainedChanges& changes);

  // These two throw DatabaseError.
  /// What is said about each, by its number.
  std::map<std::int64_t, std::string> versions(const std::string& name);
  std::optional<StoredVersion> version(const std::string& name, std::int64_t number);

 private:
  explicit StateStore(const std::filesystem::path& path);
  void write(const RetainedChanges& changes);
  void write(const ProgramUpdate& update);

  Database database_;
  RetainedValues retained_;
  std::vector<std::string> program_names_;
  std::map<std::string, ProgramRecord> programs_;
  std::optional<std::string> damage_;
};

}  // namespace polygate
