#include "checker.h"

#include <fmt/core.h>

#include "initial_values.h"
#include "literals.h"
#include "parser.h"
#include "polygate/text.h"
#include "site_files.h"

namespace polygate::spl {
namespace {

using core::RegisterType;

constexpr std::size_t most_attributes = 255;
constexpr std::size_t most_references = 256;
constexpr std::size_t most_units = 200;

}  // namespace

class Checker::Files : public core::SiteFiles {
 public:
  Files(const CompileRequest& request, core::Reporter& reporter)
      : SiteFiles(request, {"SPL"}, reporter), source_(request.file_name) {}

  /// The name that the options give, or else that of a file which lies beside the source.
  std::string companion(const std::string& given, std::string_view extension) {
    if (!given.empty()) return with_extension(given, extension);
    const auto beside = source_.stem().string().append(extension);
    return lower_case(source_.extension().string()) == ".spl" && find(beside, 0) != nullptr ? beside
                                                                                            : "";
  }

  static std::string with_extension(std::string name, std::string_view extension) {
    return lower_case(name).ends_with(lower_case(extension)) ? name : name.append(extension);
  }

 private:
  std::filesystem::path source_;
};

void Checker::check(const Companions& companions) {
  Files files(request_, reporter);
  read_units(files);
  if (reporter.failed()) return;
  image.profile->target = units.front().tree.target;
  image.listing = units.front().tree.listing;
  for (std::size_t index = 0; index < register_count; ++index) {
    const std::string letter(1, static_cast<char>('A' + index));
    image.registers[index] = builder.variable(RegisterType::integer, letter);
    builder.keep({"%" + letter, "%" + letter, "a register", image.registers[index]});
  }
  declare_attributes();
  for (auto& unit : units) declare_tables(unit);
  declare_references(files, files.companion(companions.prb, ".PRB"));
  read_initial_values(files, files.companion(companions.ini, ".INI"));
}

void Checker::read_units(Files& files) {
  std::map<const core::Reporter::File*, const Unit*> read;
  const auto add = [&](const core::Reporter::File& file) {
    return &units.emplace_back(Unit{parse(file, reporter),
                                    std::filesystem::path(file.name).filename().string(),
                                    static_cast<std::uint32_t>(units.size()), builder.label()});
  };
  add(reporter.file(0));
  for (std::size_t next = 0; next < units.size();) {
    for (const auto& statement : units[next++].tree.statements) {
      if (statement.kind != Statement::Kind::call) continue;
      const auto& [name, offset] = statement.names.front();
      const auto [call, is_new] = calls_.try_emplace(upper_case(name));
      if (calls_.size() > most_units)
        reporter.give_up(offset, "this passes the limit of 200 called files");
      if (!is_new) continue;
      const auto* const file = files.find(Files::with_extension(name, ".spl"), offset);
      if (!file) {
        reporter.warning(offset,
                         fmt::format("the site has no file {}, so this fails when it is reached",
                                     in_quotes(name + ".spl")));
        continue;
      }
      if (!read.contains(file)) read[file] = add(*file);
      call->second = read[file];
      if (call->second->tree.target != Target::sage)
        reporter.error(offset, in_quotes(name) + " is not written for #SAGE");
    }
  }
}

const Unit* Checker::called(const std::string& name) const { return calls_.at(upper_case(name)); }

// Those of a called file do not count: it works on its caller's.
void Checker::declare_attributes() {
  for (const auto& declared : units.front().tree.attributes) {
    const auto& [name, offset] = declared.name;
    const auto is_same = [&](const Image::Attribute& other) {
      return other.name.text == declared.name.text ||
             (declared.property && other.property == declared.property);
    };
    if (std::any_of(image.attributes.begin(), image.attributes.end(), is_same))
      reporter.error(offset, in_quotes(name) + " is declared already");
    if (image.attributes.size() == most_attributes)
      reporter.give_up(offset, "this passes the limit of 255 attributes");
    const auto where = builder.variable(RegisterType::integer, ";" + name);
    builder.initialize(where, {.integer = declared.initial.packed});
    // Nothing can change a text, so the new version's counts.
    if (declared.initial.type() != Type::text) {
      builder.keep(
          {";" + name, name, fmt::format("of type {:02X}H", declared.initial.code()), where});
    }
    image.attributes.push_back({declared, where});
  }
}

void Checker::declare_tables(Unit& unit) {
  auto& linked = image.units.emplace_back(Image::Unit{unit.file});
  for (const auto& [name, size, filling, data] : unit.tree.tables) {
    builder.begin_statement(name.offset);
    const auto first = builder.array(RegisterType::integer, size, "&&" + name.text);
    for (std::uint32_t at = 0; at < size; ++at) {
      builder.initialize({RegisterType::integer, first.index + at},
                         {.integer = (at < data.size() ? data[at] : filling).packed});
    }
    builder.keep({upper_case(fmt::format("{}&&{}", unit.index == 0 ? "" : unit.file, name.text)),
                  name.text, "a table", first, size, true});
    if (linked.entries == 0) linked.first_entry = first.index;
    linked.entries += size;
    if (!unit.tables.try_emplace(upper_case(name.text), Table{first, size, filling.type()})
             .second) {
      reporter.error(name.offset,
                     fmt::format("the table {} is declared already", in_quotes(name.text)));
    }
  }
}

std::vector<Tree::Reference> Checker::read_prb(Files& files, const std::string& prb) {
  const auto* const file = files.find(prb, 0);
  if (!file) {
    request_.options.error("prb", "the site has no file " + in_quotes(prb));
    return {};
  }
  std::vector<Tree::Reference> references;
  for (const auto start : file->line_starts) {
    auto line = file->text.substr(start - file->start);
    line = line.substr(0, line.find('\n'));
    if (trimmed(line).empty() || line.front() == ';') continue;
    const auto name = ObjectName::parse(line);
    if (!name) reporter.error(start, R"(a line of a PRB is an object's name, such as \PT\NAME;CV)");
    if (references.size() == most_references) {
      reporter.error(start, "this passes the limit of 256 references");
      return {};
    }
    references.push_back({name.value_or(ObjectName()), start});
  }
  return references;
}

void Checker::declare_references(Files& files, const std::string& prb) {
  const auto& tree = units.front().tree;
  const bool has_own = std::any_of(tree.references.begin(), tree.references.end(),
                                   [](const auto& one) { return !one.name.object.empty(); });
  auto references = has_own ? tree.references : std::vector<Tree::Reference>();
  if (references.size() > most_attributes)
    return reporter.error(references[most_attributes].offset,
                          "this passes the limit of 255 attributes and references");

  if (!prb.empty()) {
    if (has_own || !is_among(tree.target, on_sage | on_dx))
      return reporter.error(
          0, fmt::format("{} cannot be used: a PRB is for #SAGE, and for #SOLODX without DREF",
                         in_quotes(prb)));
    references = read_prb(files, prb);
  }
  for (auto& [name, offset] : references) {
    if (const auto own = own_attribute(name)) name = {.attribute = *own};
    image.references.push_back(name.object.empty() ? handle(name, offset)
                                                   : object(name, false, offset));
    image.profile->reference_names.push_back(
        name.object.empty() ? image.profile->program + name.text() : name.text());
  }
}

// The file need not be there yet, since the first SAVE makes it. Programs may share one.
void Checker::read_initial_values(Files& files, const std::string& ini) {
  image.ini_name = ini;
  const auto* const file = ini.empty() ? nullptr : files.find(ini, 0);
  const auto saves = [](const Unit& unit) {
    return std::any_of(unit.tree.statements.begin(), unit.tree.statements.end(),
                       [](const Statement& one) { return one.kind == Statement::Kind::save; });
  };
  if (!ini.empty() && file == nullptr && std::none_of(units.begin(), units.end(), saves))
    request_.options.error("ini", "the site has no file " + in_quotes(ini));
  if (!file) return;
  auto read = parse_initial_values(file->text, image);
  image.initial_values = std::move(read.values);
  for (auto& [position, is_foreign, message] : read.mistakes) {
    const auto offset = file->start + static_cast<Offset>(position);
    is_foreign ? reporter.warning(offset, std::move(message))
               : reporter.error(offset, std::move(message));
  }
}

std::optional<std::string> Checker::own_attribute(const ObjectName& name) const {
  const auto channel = upper_case(name.object);
  auto declared = channel == "0000" ? name.attribute : channel + ";" + name.attribute;
  if (name.attribute.empty() || !image.find_member(declared)) return std::nullopt;
  return declared;
}

std::size_t Checker::handle(const ObjectName& name, Offset offset) {
  const auto [entry, is_new] = handles_.try_emplace({name.kind, name.key()}, image.objects.size());
  if (!is_new) return entry->second;
  image.objects.push_back(name);
  if (name.object.empty()) return entry->second;
  if (has_wildcard(name.text()) || name.text().size() > UINT8_MAX)
    reporter.error(offset, in_quotes(name.text()) + " cannot be the name of a tag");

  PointSpec point{.name = name.text(), .optional = true, .location = reporter.location(offset)};
  for (const auto& [key, tag] : request_.bind) {
    if (ObjectName::parse(key).value_or(ObjectName()).key() == name.key()) point.name = key;
  }
  points_[entry->second] = image.points.size();
  image.shared_points.insert(image.points.size());
  image.point_objects.push_back(entry->second);
  image.points.push_back(std::move(point));
  return entry->second;
}

std::size_t Checker::object(const ObjectName& name, bool is_written, Offset offset) {
  const auto made = handle(name, offset);
  auto& point = image.points[points_.at(made)];
  point.optional = false;
  point.written = point.written || is_written;
  return made;
}

void Checker::accept_bindings(std::string_view prefix, Offset offset) {
  for (const auto& [key, tag] : request_.bind) {
    const auto name = ObjectName::parse(key);
    if (name && upper_case(key).starts_with(prefix)) handle(*name, offset);
  }
}

void Checker::need_holiday(Offset offset) {
  image.holiday = handle({ObjectName::Kind::point, "HOLIDAY"}, offset);
}

}  // namespace polygate::spl
