// The site file, with the table of every plugin. A simulation opens no device and no socket.

#include "fuzzer.h"
#include "polygate/text.h"
#include "trial.h"

using namespace polygate;
using namespace polygate::fuzzing;

// libFuzzer sees only the libraries that are loaded by now.
int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  std::string tables;
  for (const auto& plugin : catalog().manifests())
    tables.append("[").append(plugin.first).append("]\n");
  try_site(read_site(Settings::parse(tables, "polygate.toml"), "site"), false);
  return 0;
}

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (const auto text = decode_text(text_of(data, size), 1 << 20))
    try_site(read_site(Settings::parse(*text, "polygate.toml"), "site"), false);
  return 0;
}
