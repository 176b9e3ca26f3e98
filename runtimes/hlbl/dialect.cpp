#include <fmt/core.h>

#include "checker.h"
#include "description.h"
#include "kept.h"
#include "lowering.h"
#include "parser.h"
#include "polygate/export.h"
#include "preprocessor.h"
#include "station.h"
#include "vendor_limits.h"

namespace polygate::hlbl {
namespace {

Tree read_source(Image& image, const CompileRequest& request, core::Reporter& reporter) {
  auto [tokens, missing_files] = preprocess(request, image.options.include_path, reporter);
  image.missing_files = std::move(missing_files);
  const auto wanted = image.options.type;
  if (wanted == BlockType::timer) {
    if (tokens.size() > 1) reporter.error(tokens.front().offset, "a timer block has no source");
    return {};
  }
  // What a mistake left out would show up as further errors, here and after the parser.
  if (reporter.failed()) return {};
  auto tree = parse(tokens, reporter);
  if (wanted && wanted != tree.type && !reporter.failed()) {
    reporter.error(tree.offset,
                   fmt::format("the option TYPE says {}, and this is another type of block",
                               block_type_names[static_cast<std::size_t>(*wanted)]));
  }
  return tree;
}

std::unique_ptr<CompiledProgram> compile_stages(Station& station, const CompileRequest& request,
                                                core::Reporter& reporter) {
  auto image = std::make_unique<Image>(station, request.program_name);
  image->options = read_options(request);
  const auto tree = read_source(*image, request, reporter);
  if (reporter.failed()) return nullptr;
  image->type = tree.type;
  check_vendor_limits(tree, reporter);

  core::Builder builder(reporter, request.memory_limit);
  Symbols symbols(*image, builder, reporter);
  Points points(symbols, request);
  Expressions expressions(symbols, points);
  check(tree, symbols, points, expressions);
  if (tree.type == BlockType::monitor) lower_cases(tree, symbols, points, expressions);
  if (tree.type < BlockType::monitor) lower_statements(symbols, points, expressions);
  if (reporter.failed()) return nullptr;

  image->module = builder.finish();
  set_parameters(*image, symbols, request);
  publish(*image, symbols);
  keep_variables(*image, symbols);
  image->period = image->options.period;
  image->phase = image->options.phase_time;
  image->stands_by_after_restart = tree.type == BlockType::exception;
  image->needs_no_source = tree.type == BlockType::timer;
  image->shared_tags = Compound::tag_names(image->name.compound);
  return image;
}

class Hlbl final : public Dialect {
 public:
  explicit Hlbl(Station& station) : station_(station) {}

  Duration default_period() const override { return std::chrono::milliseconds(500); }

  std::unique_ptr<CompiledProgram> compile(const CompileRequest& request,
                                           Diagnostics& diagnostics) const override {
    auto image = core::run_compiler(request, diagnostics, [&](core::Reporter& reporter) {
      return compile_stages(station_, request, reporter);
    });
    // Which options there are depends on the block's type and labels.
    if (!image) request.options.ignore_other_keys();
    return image;
  }

  bool could_be_point(std::string_view name) const override {
    return name.find_first_of(":.") != std::string_view::npos;
  }

 private:
  Station& station_;
};

class HlblPlugin final : public Plugin {
 public:
  void configure(Host& host, const Settings& /*settings*/) override { station_.attach(host); }
  const Dialect* dialect() const override { return &dialect_; }

 private:
  Station station_;
  Hlbl dialect_{station_};
};

}  // namespace
}  // namespace polygate::hlbl

POLYGATE_PLUGIN(polygate::hlbl::HlblPlugin)
