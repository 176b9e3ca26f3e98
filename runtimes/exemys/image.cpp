#include "image.h"

#include "program.h"

namespace polygate::exemys {

Image::Image(Code code) : code_(std::move(code)) {
  points = code_.layout.points;
  variables = std::move(code_.layout.variables);
  code_.module.standard_kept = [this] {
    std::vector<core::Module::Kept> kept;
    for (std::size_t index = 0; index < variables.size(); ++index) {
      const auto& one = variables[index];
      kept.push_back({one.name, one.name, one.type == ValueType::text ? "text" : "a number",
                      code_.layout.registers[index]});
    }
    return kept;
  };
}

std::string Image::disassemble() const {
  auto named = code_.module;
  for (std::size_t index = 0; index < variables.size(); ++index)
    named.names.push_back({code_.layout.registers[index], variables[index].name});
  return core::disassemble(named);
}

std::unique_ptr<Program> Image::instantiate(ProgramContext& context) const {
  return std::make_unique<ScriptProgram>(code_, variables, context);
}

}  // namespace polygate::exemys
