#pragma once

#include "program.h"

namespace polygate::hlbl {

/// A MON block. Cases are counted from 0 here.
class Monitor final : public Block {
 public:
  using Block::Block;

  std::string_view busy() const override;

 private:
  struct Case {
    bool tripped = false;
    /// The operator asked for it, and it is not yet done with.
    bool requested = false;
    Write activation;
  };

  bool run(std::int64_t& budget, bool resumed) override;
  std::optional<Datum> derive(ParameterId id) const override;
  std::string_view mode() const override {
    return automatic() && is_tripped() ? "tripped" : Block::mode();
  }
  void on_activated() override { integer(ParameterId::caseno) = 1; }
  void on_ended() override;
  void carry(const core::Transfer& transfer) override;

  bool is_tripped() const;
  bool is_enabled(std::size_t position) const;
  void follow_request(std::int64_t& budget);
  void follow_target(std::size_t position);
  void evaluate(std::size_t position, std::int64_t& budget);
  void activated(std::size_t position, OpError error);
  void set_tripped(std::size_t position, bool tripped);
  void settle_request(std::size_t position);

  std::array<Case, case_count> cases_;
};

}  // namespace polygate::hlbl
