#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "alarm_order.h"
#include "output.h"
#include "polygate/time.h"

// The work of the basic verbs. main.cpp and record_verbs.cpp fill their options.

namespace polygate::cli {

enum class Format { text, json, csv };

struct NewOptions {
  std::string folder;
  std::vector<std::string> programs;
  std::string dialect;
  /// KEY=VALUE, for each of the programs.
  std::vector<std::string> options;
};
Exit new_site(const NewOptions& options, Format format);

struct CheckOptions {
  std::vector<std::string> paths;
  std::string dialect;
  bool disassemble = false;
};
Exit check(const CheckOptions& options, Format format);

struct SimOptions {
  std::string path;
  std::string dialect;
  Duration length = std::chrono::minutes(1);
  std::optional<WallTime> start;
  /// TAG=VALUE or TAG=VALUE@TIME.
  std::vector<std::string> sets;
  std::vector<std::string> patterns;
  bool final_only = false;
};
Exit sim(const SimOptions& options, Format format);

struct TestOptions {
  std::vector<std::string> paths;
  std::string filter;
  std::string junit_file;
  bool verbose = false;
};
Exit test(const TestOptions& options, Format format);

struct ServeOptions {
  std::string site;
  std::string data_folder;
};
Exit serve(const ServeOptions& options);

/// The defaults are those of the package.
struct DoctorOptions {
  std::string site = "/etc/polygate";
  std::string data_folder = "/var/lib/polygate";
  std::string bundle;
};
Exit doctor(const DoctorOptions& options, Format format);

/// How to reach a running gateway, and how to print what it says.
struct Remote {
  std::string address;
  /// If that is a centre, the gateway of its fleet that is meant.
  std::string via;
  /// PEM files, for an address on TCP.
  std::string ca;
  std::string certificate;
  std::string key;
  /// In place of `ca`, the gateway's own certificate.
  std::string pinned;
  std::string token;
  /// In place of the token, the whole header.
  std::string authorization;
  /// The one that these came from, if any.
  std::string profile;
  Duration timeout = std::chrono::seconds(30);
  Format format = Format::text;
};

/// In the tag's own unit if `unit` is empty.
Exit get(const Remote& remote, const std::string& tag, const std::string& unit);
Exit set(const Remote& remote, const std::string& tag, const std::string& value);
Exit list_tags(const Remote& remote, const std::string& pattern);
/// A `count` of zero means for ever.
Exit watch(const Remote& remote, const std::vector<std::string>& patterns, std::size_t count);

Exit status(const Remote& remote);
Exit describe_program(const Remote& remote, const std::string& program);
/// `action` is start, stop, restart or abort.
Exit control(const Remote& remote, const std::string& action, const std::string& program);
Exit remove(const Remote& remote, const std::string& program);

/// Each bound is a time, or a duration that counts back from the gateway's clock.
struct Period {
  std::string from;
  std::string to;
};

struct HistoryOptions {
  Period period;
  /// An IANA name, or "site".
  std::string timezone = "UTC";
  /// Any of these three asks for aggregates.
  std::optional<Duration> every;
  std::uint32_t points = 0;
  bool plot = false;
  bool gaps = false;
};
Exit history(const Remote& remote, const std::string& tag, const HistoryOptions& options);
/// At the centre, of each of these gateways in turn.
Exit fleet_history(const Remote& remote, const std::vector<std::string>& gateways,
                   const std::string& tag, const HistoryOptions& options);
Exit back_up(const Remote& remote, const std::filesystem::path& file, bool overwrite);
Exit restore(const Remote& remote, const std::filesystem::path& file, bool salvage);

struct LogsOptions {
  Period period;
  std::vector<std::string> kinds;
  std::string source;
  /// Without a start of the period, 100 if absent.
  std::optional<std::size_t> lines;
  bool follow = false;
};
Exit logs(const Remote& remote, const LogsOptions& options);

/// All of them if `pattern` is empty.
Exit list_alarms(const Remote& remote, const std::string& pattern, bool with_normal);
Exit order_alarm(const Remote& remote, const AlarmOrder& order);

Exit list_trends(const Remote& remote);
Exit print_trend(const Remote& remote, const std::string& name, const std::string& timezone);
Exit switch_trend(const Remote& remote, const std::string& name, bool start);

}  // namespace polygate::cli
