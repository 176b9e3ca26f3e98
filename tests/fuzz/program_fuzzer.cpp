// The front end that POLYGATE_DIALECT names. What compiles is run.

#include "fuzzer.h"
#include "polygate/text.h"
#include "trial.h"

namespace polygate::fuzzing {
namespace {

/// A whole gateway for each input would take most of the time.
class FrontEnd {
 public:
  FrontEnd() {
    const char* const name = std::getenv("POLYGATE_DIALECT");
    name_ = name ? name : "";
    require(!has_errors(simulation_.load()), "an empty site does not load");
    const auto dialect = simulation_.gateway().plugins().load_dialect(name_, "");
    require(dialect.has_value(), "POLYGATE_DIALECT must name a dialect");
    dialect_ = *dialect;
  }

  void take(const std::string& source) const {
    if (!compiles(source)) return;
    Site site = read_site(Settings(), site_.info.folder);
    site.programs.push_back(
        {.name = "main", .dialect = name_, .file_name = "main", .source = source, .resume = true});
    try_site(std::move(site), true);
  }

 private:
  bool compiles(const std::string& source) const {
    Diagnostics diagnostics;
    const auto code = dialect_->compile({.file_name = "main",
                                         .source = source,
                                         .period = dialect_->default_period(),
                                         .memory_limit = 1 << 20,
                                         .program_name = "main",
                                         .site_folder = site_.info.folder,
                                         .source_limit = site_.limits.source_bytes},
                                        diagnostics);
    require((code == nullptr) == has_errors(diagnostics), "there is no code if there is an error");
    for (const auto& diagnostic : diagnostics)
      require(is_utf8(format_diagnostic(diagnostic)), "a diagnostic is UTF-8");
    if (code) code->disassemble();
    return code != nullptr;
  }

  std::string name_;
  Site site_ = read_site(Settings(), "site");
  Simulation simulation_{site_, catalog(), {}};
  const Dialect* dialect_ = nullptr;
};

// It is never destroyed, since its plugins' own static objects would be gone by then.
const FrontEnd* front_end = nullptr;

}  // namespace
}  // namespace polygate::fuzzing

using namespace polygate::fuzzing;

// libFuzzer sees only the libraries that are loaded by now.
int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  front_end = new FrontEnd;
  return 0;
}

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (const auto source = polygate::decode_text(text_of(data, size), 1 << 20))
    front_end->take(*source);
  return 0;
}
