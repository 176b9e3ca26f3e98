#pragma once

#include <stdexcept>

#include "store.h"
#include "temporary_folder.h"

namespace polygate::archive {

template <class T>
T must(Result<T> result) {
  if (!result) throw std::runtime_error(result.error().message);
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

/// A store in a folder of its own.
class TestStore {
 public:
  explicit TestStore(StoreLimits limits = {}) : limits_(limits) { reopen(); }

  Store* operator->() const { return store_.get(); }
  std::filesystem::path path() const { return folder_.path() / "history.db"; }

  /// As after a crash: what was not committed is gone.
  void reopen() {
    store_.reset();
    store_ = must(Store::open(path(), limits_));
  }

  void reopen(StoreLimits limits) {
    limits_ = limits;
    reopen();
  }

  void compact_all() const {
    do {
      must(store_->compact());
    } while (store_->wants_compaction());
  }

  std::vector<Reading> read_all(std::string_view tag, SampleQuery query = {}) const {
    std::vector<Reading> samples;
    for (std::optional from = query.from; from;) {
      query.from = *from;
      const auto page = must(store_->read(tag, query));
      samples.insert(samples.end(), page.samples.begin(), page.samples.end());
      from = page.next;
    }
    return samples;
  }

  /// Runs SQL through a connection of its own, and returns the first number that it gives.
  std::int64_t sql(std::string_view text) const {
    Database database(path(), std::array<std::string_view, 3>());
    auto statement = database.prepare(text);
    return statement.next() ? statement.integer(0) : 0;
  }

 private:
  testing::TemporaryFolder folder_;
  StoreLimits limits_;
  std::unique_ptr<Store> store_;
};

}  // namespace polygate::archive
