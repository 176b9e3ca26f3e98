#include "prompt.h"

#include <unistd.h>

#include <iostream>

#include "polygate/text.h"

namespace polygate::cli {

bool has_terminal() { return isatty(STDIN_FILENO) == 1; }

Result<std::string> read_password(const std::string& prompt) {
  std::string line;
  if (has_terminal()) {
    const char* const typed = getpass(printable(prompt).c_str());
    line = typed ? typed : "";
  } else if (std::getline(std::cin, line) && line.ends_with('\r')) {
    line.pop_back();
  }
  if (line.empty() || !is_utf8(line))
    return invalid("a password is needed, in UTF-8, as a line of standard input");
  return line;
}

Result<std::string> read_new_password() {
  auto password = read_password("New password: ");
  if (password && has_terminal() && read_password("Again: ").value_or("") != *password)
    return invalid("the two passwords differ");
  return password;
}

bool confirm(const std::string& question) {
  if (!has_terminal()) return false;
  std::cerr << question << " [yes/no] ";
  std::string answer;
  return std::getline(std::cin, answer) && lower_case(trimmed(answer)) == "yes";
}

}  // namespace polygate::cli
