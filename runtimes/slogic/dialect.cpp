#include <set>

#include "description.h"
#include "lowering.h"
#include "parser.h"
#include "polygate/export.h"
#include "setup.h"

namespace polygate::slogic {
namespace {

std::unique_ptr<CompiledProgram> compile_stages(const CompileRequest& request,
                                                core::Reporter& reporter) {
  auto image = std::make_unique<Image>();
  image->options = read_options(request.options);
  const auto tree = parse(tokenize(request.source, reporter), reporter);
  // What a syntax error left out of the tree would show up as further errors.
  if (reporter.failed()) return nullptr;

  core::Builder builder(reporter, request.memory_limit);
  Symbols symbols(*image, request, builder, reporter);
  const auto outline = check(tree, symbols);
  lower(outline, symbols, builder);
  if (reporter.failed()) return nullptr;
  apply_options(symbols);
  image->module = builder.finish();
  image->add_variables();
  image->mark_own_points();
  image->module.standard_kept = [&own = *image] { return own.kept_properties(); };
  image->description = describe(*image, outline);
  return image;
}

class ScannerLogic final : public Dialect {
 public:
  Duration default_period() const override { return std::chrono::seconds(1); }

  std::unique_ptr<CompiledProgram> compile(const CompileRequest& request,
                                           Diagnostics& diagnostics) const override {
    return core::run_compiler(request, diagnostics, [&](core::Reporter& reporter) {
      return compile_stages(request, reporter);
    });
  }

  bool could_be_point(std::string_view name) const override {
    static const std::set<std::string_view> ports = {"DIO1", "DIO2",     "DIO3",    "DIO4",
                                                     "DIO5", "DIO6",     "AO1",     "AO2",
                                                     "DVC1", "FlowRun1", "FlowRun2"};
    return ports.contains(name) || name.starts_with("m32_");
  }
};

}  // namespace
}  // namespace polygate::slogic

POLYGATE_PLUGIN(polygate::DialectPlugin<polygate::slogic::ScannerLogic>)
