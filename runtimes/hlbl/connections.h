#pragma once

#include "datum.h"
#include "image.h"
#include "output_point.h"

namespace polygate::hlbl {

class Block;

/// The parameters of one block that `bind` connects to tags.
class Connections {
 public:
  Connections(const Image& image, ProgramContext& context);

  /// A standard input, such as ACTIVE, is taken only when it changes, so that the block may end or
  /// fall to Manual while its source stays true.
  void read_inputs(Block& block);
  /// Makes each standard input count as changed.
  void forget_inputs();
  /// A user output is sent once it has been assigned, and not before: an idle block leaves its
  /// valves alone. Any other output is sent when it changes.
  void send_outputs(Block& block);
  /// Notes an assignment to a number's register. False if that is a connected input.
  bool assign(std::uint32_t number_register);
  /// Gives up the values that are being retried.
  void cancel_outputs();
  void halt();
  void carry(const core::Transfer& transfer);

  /// False if the parameter is an input whose tag does not exist.
  bool has_source(ParameterId id) const;

 private:
  struct Link {
    ParameterId parameter{};
    std::uint32_t number_register = 0;
    TagId tag{};
    std::optional<double> last;
  };

  struct Output {
    Link link;
    core::OutputPoint point;
    bool assigned = false;
  };

  void take_change(Block& block, Link& input, const Datum& datum);

  ProgramContext& context_;
  Tags& tags_;
  std::vector<Link> inputs_;
  std::vector<Output> outputs_;
};

}  // namespace polygate::hlbl
