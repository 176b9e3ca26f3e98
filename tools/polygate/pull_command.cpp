#include <fmt/core.h>
#include <unistd.h>

#include "changes.h"
#include "client.h"
#include "includes.h"
#include "listing.h"
#include "polygate/v1/site.pb.h"
#include "polygate/whole_file.h"
#include "program_view.h"
#include "site.h"
#include "site_file_editor.h"

namespace polygate::cli {
namespace {

namespace fs = std::filesystem;
using Files = std::map<fs::path, std::string>;

bool is_inside(const fs::path& path) {
  return path.is_relative() && path.has_filename() && *path.lexically_normal().begin() != "..";
}

// Each program gets a folder of its own, since its includes may differ from the site's.
fs::path add_program(Files& files, const v1::ProgramDefinition& program) {
  auto folder = fs::path("deployed") / program.name();
  const auto is_taken = [&](const auto& file) {
    return is_inside(file.first.lexically_relative(folder));
  };
  while (std::any_of(files.begin(), files.end(), is_taken)) folder += "+";
  auto name = fs::path(program.file_name()).filename();
  if (name.empty() || name.string().starts_with('.') || name.extension() == ".toml")
    name = "source";
  files[folder / name] = program.source();
  for (const auto& include : program.includes()) {
    if (const auto path = (folder / include.first).lexically_normal(); is_inside(path))
      files.try_emplace(path, include.second);
  }
  return folder / name;
}

Status write_all(const Files& files, const fs::path& folder) {
  for (const auto& [path, content] : files) {
    if (!is_inside(path)) return invalid(in_quotes(path.string()) + " lies outside the site");
    if (auto written = write_whole_file(folder / path, content, 0666); !written) return written;
  }
  return {};
}

// Half a site must not pass for a whole one.
Status write_site(const Files& files, const fs::path& folder) {
  const fs::path partial = fmt::format("{}.partial-{}", folder.string(), getpid());
  auto done = write_all(files, partial);
  std::error_code error;
  if (done) fs::rename(partial, folder, error);
  if (error) done = invalid(fmt::format("cannot write {}: {}", folder.string(), error.message()));
  fs::remove_all(partial, error);
  return done;
}

void check_includes(const v1::ProgramDefinition& program, const fs::path& file) {
  if (program.includes().empty()) return;
  auto found = find_includes(file, program.dialect(), program.name(), "");
  for (const auto& include : program.includes()) {
    if (found[include.first] != include.second)
      remark(fmt::format("warning: {} will not find the {} that it runs with", file.string(),
                         in_quotes(include.first)));
  }
}

}  // namespace

Exit pull_site(const Remote& remote, const fs::path& folder) {
  if (exists(folder) && !(is_directory(folder) && fs::is_empty(folder)))
    return fail(folder.string() + " exists, and is no empty folder");
  const auto site = Client(remote).call<v1::PullSiteResponse>(v1::PullSiteRequest());
  if (!site) return fail(site.error());

  Files files;
  for (const auto& file : site->files()) files[file.path()] = file.content();
  std::map<std::string, std::string> tables;
  std::map<std::string, fs::path> sources;
  for (const auto& name : site->removed()) tables[name] = "";
  for (const auto& program : site->deployed()) {
    sources[program.name()] = add_program(files, program);
    tables[program.name()] = program_table(program, sources[program.name()].string());
  }
  if (!tables.empty()) {
    const auto text = decode_text(files[site_file_name], largest_upload);
    if (!text) return fail(text.error());
    files[site_file_name] = with_programs(*text, std::move(tables));
  }
  const auto target = (absolute(folder) / "").lexically_normal().parent_path();
  if (const auto written = write_site(files, target); !written) return fail(written.error());

  for (const auto& program : site->deployed())
    check_includes(program, target / sources[program.name()]);
  for (const auto& path : site->withheld()) remark(path + " is private, and stays on the gateway");
  return print(remote,
               Json::object({{"folder", folder.string()},
                             {"files", files.size()},
                             {"withheld", json_array(site->withheld())}}),
               fmt::format("wrote {} to {}", count_of(files.size(), "file"), folder.string()));
}

}  // namespace polygate::cli
