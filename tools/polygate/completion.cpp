// Completion for bash, which runs `polygate completion -- WORDS` with the line in its environment.

#include <iomanip>
#include <sstream>

#include "client.h"
#include "command_line.h"
#include "polygate/text.h"
#include "polygate/v1/programs.pb.h"
#include "polygate/v1/tags.pb.h"
#include "profile.h"

namespace polygate::cli {
namespace {

using Words = std::vector<std::string>;

/// Up to the cursor. The last is the one that is being typed, and may be empty.
Words words_typed() {
  const char* const line = std::getenv("COMP_LINE");
  const char* const point = std::getenv("COMP_POINT");
  const std::string typed(
      first_characters(line ? line : "", point ? std::strtoul(point, nullptr, 10) : SIZE_MAX));
  std::istringstream stream(typed);
  Words words;
  for (std::string word; stream >> std::quoted(word);) words.push_back(word);
  if (words.empty() || typed.ends_with(' ')) words.emplace_back();
  return words;
}

class Completer {
 public:
  explicit Completer(CommandLine& line) : line_(line), verb_(&line.root()) {}

  Words candidates(const Words& words) {
    for (std::size_t index = 1; index + 1 < words.size(); ++index) take(words[index]);
    const auto& start = words.back();
    if (option_ != nullptr) return option_->get_name() == "--gateway" ? profile_names() : Words();
    Words found;
    if (start.starts_with('-')) {
      for (const auto* option : verb_->get_options()) {
        for (const auto& name : option->get_lnames()) found.push_back("--" + name);
      }
      return found;
    }
    for (const auto* verb : verb_->get_subcommands({})) found.push_back(verb->get_name());
    const auto places =
        verb_->get_options([](const CLI::Option* one) { return one->get_positional(); });
    return position_ < places.size() ? values_for(places[position_]->get_name(), start) : found;
  }

 private:
  void take(const std::string& word) {
    auto& remote = line_.remote();
    const auto verbs =
        verb_->get_subcommands([&](const CLI::App* one) { return one->get_name() == word; });
    if (const auto* const option = std::exchange(option_, nullptr)) {
      for (const auto& [name, value] :
           {std::pair("--gateway", &remote.address), std::pair("--via", &remote.via),
            std::pair("--ca", &remote.ca), std::pair("--cert", &remote.certificate),
            std::pair("--key", &remote.key)}) {
        if (option->get_name() == name) *value = word;
      }
    } else if (word.starts_with('-')) {
      option_ = verb_->get_option_no_throw(word);
      if (option_ != nullptr && option_->get_items_expected_max() == 0) option_ = nullptr;
    } else if (verbs.empty()) {
      ++position_;
    } else {
      verb_ = verbs.front();
    }
  }

  Words values_for(const std::string& place, const std::string& start) {
    if (place == "PROFILE" || verb_->get_name() == "login") return profile_names();
    const bool is_tag = place == "TAG" || place == "PATTERN";
    if ((!is_tag && place != "PROGRAM") || !is_utf8(start) || !is_plain_word(line_.remote().via) ||
        !line_.complete_remote())
      return {};
    line_.remote().timeout = std::chrono::milliseconds(900);
    const Client client(line_.remote());
    Words found;
    v1::ListTagsRequest request;
    request.set_pattern(start + "*");
    if (!is_tag) {
      if (const auto list = client.call<v1::ListProgramsResponse>(v1::ListProgramsRequest())) {
        for (const auto& program : list->programs()) found.push_back(program.name());
      }
    } else if (const auto list = client.call<v1::ListTagsResponse>(request)) {
      for (const auto& tag : list->tags()) found.push_back(tag.name());
    }
    return found;
  }

  CommandLine& line_;
  const CLI::App* verb_;
  /// The one that waits for its value.
  const CLI::Option* option_ = nullptr;
  std::size_t position_ = 0;
};

class CompletionVerb : public Pinned {
 public:
  explicit CompletionVerb(CommandLine& line) : line_(line) {
    line.add_verb("completion",
                  "Print the line that gives bash the completion of verbs, tags and programs",
                  [this] { return complete(); })
        .add_option("WORDS", from_bash_, "What bash passes when it asks");
  }

 private:
  Exit complete() {
    if (from_bash_.empty()) {
      print_line(std::string("complete -o default -C 'polygate completion --' polygate"));
      return Exit::done;
    }
    const auto words = words_typed();
    // Bash breaks a word at : and @ too, and replaces only the piece that it passes.
    const auto& word = words.back();
    const bool is_broken = from_bash_.size() == 3 && word.ends_with(from_bash_[1]);
    const auto kept = is_broken ? word.size() - from_bash_[1].size() : 0;
    for (const auto& candidate : Completer(line_).candidates(words)) {
      if (candidate.starts_with(word)) print_line(shell_word(candidate.substr(kept)));
    }
    return Exit::done;
  }

  CommandLine& line_;
  Words from_bash_;
};

}  // namespace

std::unique_ptr<Pinned> add_completion(CommandLine& line) {
  return std::make_unique<CompletionVerb>(line);
}

}  // namespace polygate::cli
