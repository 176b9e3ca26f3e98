#pragma once

#include <map>

#include "client.h"
#include "polygate/v1/debug.pb.h"

namespace polygate::cli {

/// LINE, or FILE:LINE for an included file.
Result<v1::SourceLine> parse_place(std::string_view text);
std::string describe(const v1::SourceLine& place);

/// Shows where a program stands and what its variables hold.
class DebugView {
 public:
  DebugView(const Client& client, Format format, std::string program)
      : client_(client), format_(format), program_(std::move(program)) {}

  /// The stack with its lines of source, and the locals.
  void show(const v1::Inspection& inspection);
  void show(const v1::Breakpoints& breakpoints) const;
  /// The source around the present line.
  Status list(const v1::Inspection& inspection);
  /// The locals and variables that match, whatever the letter case, or else the tags.
  Status show_values(const v1::Inspection& inspection, const std::string& pattern) const;

 private:
  const std::vector<std::string>& lines_in(const std::string& file);

  const Client& client_;
  Format format_;
  std::string program_;
  /// By file name in lower case. They are fetched when first needed.
  std::map<std::string, std::vector<std::string>> sources_;
};

}  // namespace polygate::cli
