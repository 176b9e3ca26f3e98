#include "lexer.h"
#include "lowering.h"
#include "options.h"
#include "parser.h"
#include "polygate/export.h"

namespace polygate::esl {
namespace {

std::unique_ptr<CompiledProgram> compile_stages(Objects& objects, const CompileRequest& request,
                                                core::Reporter& reporter) {
  auto image = std::make_unique<Image>(objects);
  image->autostart = request.autostart;
  image->memory_limit = request.memory_limit;
  image->code->script = request.program_name;
  image->code->is_server = request.options.boolean("server").value_or(false);
  const auto tree = parse(reporter.file(0), reporter);
  // What a syntax error left out of the tree would show up as further errors.
  if (reporter.failed()) return nullptr;

  core::Builder builder(reporter, request.memory_limit);
  Symbols symbols(*image, request, builder, reporter, tree.sees_attributes);
  lower(tree, symbols);
  if (reporter.failed()) return nullptr;
  image->code->module = builder.finish();
  image->code->cells.shrink_to_fit();
  image->start_variable = image->variables.size();
  image->variables.push_back({.name = "@start", .type = ValueType::boolean, .writable = true});
  return image;
}

class Esl final : public Plugin, public Dialect {
 public:
  void configure(Host& host, const Settings& settings) override {
    objects_ = std::make_unique<Objects>(host);
    read_site_table(settings, *objects_);
  }
  const Dialect* dialect() const override { return this; }

  Duration default_period() const override { return std::chrono::milliseconds(10); }

  std::unique_ptr<CompiledProgram> compile(const CompileRequest& request,
                                           Diagnostics& diagnostics) const override {
    return core::run_compiler(request, diagnostics, [&](core::Reporter& reporter) {
      return compile_stages(*objects_, request, reporter);
    });
  }

  bool could_be_point(std::string_view name) const override { return is_object_name(name); }

 private:
  std::unique_ptr<Objects> objects_;
};

}  // namespace
}  // namespace polygate::esl

POLYGATE_PLUGIN(polygate::esl::Esl)
