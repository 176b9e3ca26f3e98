#pragma once

#include "controller.h"
#include "formats.h"
#include "packing.h"

namespace polygate::spl {

/// One program's way to its files and ports. Its work is done in steps, on the disk thread or by
/// other plugins, so copies of it go along; they may outlive the program.
class Jobs {
 public:
  static constexpr std::size_t longest_queue = 32;

  Jobs(Controller& controller, std::shared_ptr<const Profile> profile)
      : controller_(&controller),
        workspace_(&controller.workspace(profile->folder)),
        profile_(std::move(profile)) {}

  /// The program has been halted, so its jobs may set no more values.
  void disown() const { *disowned_ = true; }
  bool is_disowned() const { return *disowned_; }
  /// The next version of the program owns the jobs of this one.
  void carry(const core::Transfer& transfer) { transfer.share("jobs", disowned_); }

  bool has_room() const { return workspace_->jobs.size() < longest_queue; }
  /// A folder's jobs run one after the other. One that fails raises a fault event.
  void submit(std::string text, Job job) const;

  /// What goes to a port that is the log must be reported by the caller.
  void send(int port, const std::string& bytes, const Done<void>& done) const;
  void log(const std::string& path, const std::string& text, const Done<void>& done) const;
  void run(const SpoolJob& job, const Done<void>& done) const;
  void read_strings(const Done<std::vector<std::string>>& done) const;
  /// A table in a file, or a trend.
  void read_entry(const std::string& path, std::int64_t index, const Done<Number>& done) const;
  void write_entry(const std::string& path, std::int64_t index, Number value,
                   const Done<void>& done) const;
  /// The one before it stays, with the extension .$NI.
  void write_ini(const std::string& name, const std::string& text, const Done<void>& done) const;

  Controller& controller() const { return *controller_; }
  const Profile& profile() const { return *profile_; }
  void report(const Report& report) const {
    controller_->host().bus().publish(profile_->program, report);
  }
  BusCalls bus() const { return {controller_->host(), profile_->program}; }

  /// `work` gets the folder and the originals, on the disk thread.
  template <class Work, class Then>
  void with_files(Work work, Then then) const {
    controller_->disk().run([&folder = workspace_->folder, profile = profile_,
                             work = std::move(work)] { return work(folder, profile->originals); },
                            std::move(then));
  }

 private:
  void run_first() const;
  void report_file(const SpoolJob& job, std::string_view text) const;
  void run(const ReportJob& job, const Done<void>& done) const;
  void run(const BroadcastJob& job, const Done<void>& done) const;
  void run(const TransferJob& job, const Done<void>& done) const;
  /// In capture_job.cpp and export_job.cpp.
  void run(const CaptureJob& job, const Done<void>& done) const;
  void run(const ExportJob& job, const Done<void>& done) const;
  void read_values(const std::string& path, const Done<std::vector<Number>>& done) const;

  Controller* controller_;
  Workspace* workspace_;
  std::shared_ptr<const Profile> profile_;
  std::shared_ptr<bool> disowned_ = std::make_shared<bool>(false);
};

/// The controller's files and printers end a line with CR and LF.
std::string with_dos_lines(std::string_view text);
/// As in Mon 05-Jan-2026 08:00:00.
std::string date_and_time(const CivilTime& now);

}  // namespace polygate::spl
