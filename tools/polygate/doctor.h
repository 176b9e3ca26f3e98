#pragma once

#include <filesystem>

#include "commands.h"
#include "site.h"

namespace polygate::cli {

struct Finding {
  enum class Grade : std::uint8_t { ok, warning, error };

  Grade grade = Grade::ok;
  std::string_view subject;
  std::string text;
};
using Findings = std::vector<Finding>;

Json to_json(const Findings& findings);

/// A gateway as it lies on this machine.
struct Patient {
  std::filesystem::path data;
  /// The one that counts, which may be a deployed one.
  Site site;
  Remote remote;
  bool is_running = false;
};

// These change nothing.
void check_ports(const Patient& patient, Findings& findings);
void check_permissions(const Patient& patient, Findings& findings);
void check_clock(const Patient& patient, Findings& findings);
void check_disk(const Patient& patient, Findings& findings);

/// One JSON document. docs/operations.md says what is left out of it.
std::string support_bundle(const Patient& patient, const Findings& findings);

}  // namespace polygate::cli
