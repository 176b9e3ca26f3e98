#include <fmt/core.h>

#include "backup_service.h"
#include "export_service.h"
#include "history_service.h"
#include "polygate/export.h"
#include "polygate/text.h"
#include "recorder.h"
#include "sampler.h"

namespace polygate::archive {
namespace {

class ArchivePlugin : public Plugin {
 public:
  void configure(Host& host, const Settings& settings) override {
    config_ = read_config(settings);
    if (host.data_folder().empty()) return;

    recorder_ = std::make_unique<Recorder>(host, config_.limits, [this, &host](WallTime time) {
      host.logic().post([this, time] { sampler_->resample_after(time); });
    });
    sampler_ = std::make_unique<Sampler>(
        host, config_,
        Sampler::Outlet{
            [this](std::string_view tag, const Reading& sample) { recorder_->record(tag, sample); },
            [this](WallTime time) { recorder_->record_break(time); }});
    service_ = serve_history(host, *recorder_, config_);
    exports_ = serve_exports(host.bus(), *recorder_);
    backups_ = std::make_unique<BackupService>(host, *recorder_);
    host.at_stage(Stage::loaded, [this, &host] { warn_of_unmatched_patterns(host); });
  }

  Status start() override {
    backups_->start();
    return recorder_->start();
  }

  void stop() override {
    backups_->stop();
    recorder_->stop();
  }

 private:
  void warn_of_unmatched_patterns(Host& host) const {
    for (const auto& pattern : config_.patterns()) {
      if (!host.tags().list(pattern, {}, 1).empty()) continue;
      host.report(warning_report(
          fmt::format("{} in the tags of [archive] matches no tag", in_quotes(pattern))));
    }
  }

  Config config_;
  std::unique_ptr<Recorder> recorder_;
  std::unique_ptr<Sampler> sampler_;
  std::unique_ptr<Pinned> service_;
  std::vector<Registration> exports_;
  std::unique_ptr<BackupService> backups_;
};

}  // namespace
}  // namespace polygate::archive

POLYGATE_PLUGIN(polygate::archive::ArchivePlugin)
