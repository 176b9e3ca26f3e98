#pragma once

#include <map>
#include <string>

namespace polygate::v1 {
class ProgramDefinition;
}

namespace polygate::cli {

/// A KEY=VALUE from the command line, as a line of TOML.
std::string as_toml(const std::string& option);

/// The [[program]] table of a program whose source is in `file`.
std::string program_table(const v1::ProgramDefinition& program, const std::string& file);

/// A site file with these tables in the place of those of the same programs, or else at the end. An
/// empty one removes its program. All other lines stay as they are, unless the programs are written
/// as an inline array: then the file is written anew.
std::string with_programs(const std::string& site_file, std::map<std::string, std::string> tables);

}  // namespace polygate::cli
