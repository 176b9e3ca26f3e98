#include "includes.h"

#include "polygate/text.h"
#include "simulation.h"

namespace polygate::cli {
namespace {

namespace fs = std::filesystem;

Site site_around(const fs::path& file) {
  std::error_code ignored;
  for (auto folder = file.parent_path(); folder.has_relative_path();
       folder = folder.parent_path()) {
    if (exists(folder / site_file_name, ignored)) return load_site(folder);
  }
  return read_site(Settings(), file.parent_path());
}

}  // namespace

IncludedFiles find_includes(const fs::path& file, std::string dialect, const std::string& program,
                            const std::string& options) {
  const auto path = absolute(file).lexically_normal();
  const auto site = site_around(path);
  const PluginCatalog catalog(PluginCatalog::standard_folders());
  const auto empty = read_site(Settings(), site.info.folder);
  Simulation simulation(empty, catalog, {});
  const auto source = read_text_file(path, site.limits.source_bytes);
  if (!source || has_errors(simulation.load())) return {};
  const auto compiler = simulation.gateway().plugins().load_dialect(dialect, path.string());
  if (!compiler) return {};

  IncludedFiles includes;
  CompileRequest request{.file_name = path.string(),
                         .source = *source,
                         .options = Settings::parse(options, "options"),
                         .period = (*compiler)->default_period(),
                         .memory_limit = site.limits.program_memory_bytes,
                         .program_name = program,
                         .site_folder = site.info.folder,
                         .source_limit = site.limits.source_bytes,
                         .includes = &includes};
  for (const auto& one : site.programs) {
    if (one.name == program && options.empty()) request.options = one.options;
  }
  Diagnostics ignored;
  (*compiler)->compile(request, ignored);
  return includes;
}

}  // namespace polygate::cli
