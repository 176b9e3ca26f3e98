#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "builder.h"
#include "endpoints.h"

namespace polygate::exemys {

/// All that a script can reach, and where the running program finds it.
struct Layout {
  std::vector<PointSpec> points;
  /// For each point: whether it is an Endpoint::Kind::status.
  std::vector<bool> status_points;
  /// The Image takes these over.
  std::vector<VariableSpec> variables;
  /// For each variable.
  std::vector<core::Register> registers;
  /// For an index that is known only at run time: the points, or the registers, from index 1 on.
  std::vector<std::vector<std::uint32_t>> banks;
  std::vector<std::string> ports_read;
  std::vector<std::string> ports_written;
  bool reads_sms = false;
  bool reads_sms_text = false;
};

/// Adds to a Layout what the code turns out to use. Asking twice gives the same place.
class LayoutBuilder {
 public:
  /// Defines the script's variables, used or not.
  LayoutBuilder(Layout& layout, core::Builder& builder, const core::Reporter& reporter,
                const Options& options);

  core::Register variable(char letter) const;
  std::size_t point(const Endpoint& endpoint, const Transfer& transfer);
  std::size_t bank_of_points(const Endpoint& endpoint, const Transfer& transfer);
  /// `index` means nothing to an endpoint that takes none.
  core::Register cell(const Endpoint& endpoint, int index);
  std::size_t bank_of_cells(const Endpoint& endpoint);
  std::size_t port(const Endpoint& endpoint, bool written);

 private:
  core::Register define(VariableSpec spec);
  std::size_t point(const Endpoint& endpoint, const Transfer& transfer, int index, bool optional);
  template <class Member>
  std::size_t bank(const std::string& name, int size, const Member& member);

  Layout& layout_;
  core::Builder& builder_;
  const core::Reporter& reporter_;
  std::map<std::string, std::size_t> points_;
  std::map<std::string, core::Register> cells_;
  std::map<std::string, std::size_t> banks_;
};

}  // namespace polygate::exemys
