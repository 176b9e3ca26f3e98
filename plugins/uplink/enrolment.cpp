#include "enrolment.h"

#include "certificate.h"
#include "polygate/text.h"
#include "polygate/whole_file.h"
#include "token.h"

namespace polygate::uplink {
namespace {

namespace fs = std::filesystem;

constexpr const char* enrolment_file = "uplink/enrolment";
constexpr const char* candidate_file = "uplink/candidate";

Result<v1::Enrolment> load(const fs::path& path) {
  const auto bytes = read_file(path, 1 << 20);
  if (!bytes) return invalid(path.string() + ": " + bytes.error().message);
  v1::Enrolment enrolment;
  if (enrolment.ParseFromString(*bytes) &&
      doors::belong_together(enrolment.certificate(), enrolment.key()))
    return enrolment;
  return invalid(path.string() + " is damaged; enrol the gateway again");
}

Status save(const fs::path& path, const v1::Enrolment& enrolment) {
  return write_whole_file(path, enrolment.SerializeAsString(), 0600);
}

// It is kept until the centre has answered, since the token may have been used up for it although
// the answer was lost.
Result<v1::Enrolment> candidate_at(const fs::path& path) {
  if (auto earlier = load(path)) return earlier;
  const auto made = doors::make_key_pair("gateway", {});
  if (!made) return failure(made.error());
  v1::Enrolment candidate;
  candidate.set_certificate(made->certificate);
  candidate.set_key(made->key);
  if (const auto saved = save(path, candidate); !saved) return failure(saved.error());
  return candidate;
}

}  // namespace

Result<v1::Enrolment> load_enrolment(const fs::path& data_folder) {
  if (std::error_code error; !exists(data_folder / enrolment_file, error) && !error)
    return failure(ErrorCode::not_found, "the gateway is not enrolled; see `polygate enrol`");
  return load(data_folder / enrolment_file);
}

Result<std::string> enrol(link::Reactor& reactor, Connection::Options options,
                          const fs::path& data_folder, std::string_view token,
                          const std::stop_token& stop) {
  const auto parsed = link::Token::parse(token);
  if (!parsed) return failure(parsed.error());
  auto candidate = candidate_at(data_folder / candidate_file);
  if (!candidate) return failure(candidate.error());
  candidate->set_centre(parsed->centre);
  options.enrolment = *candidate;

  const auto pass = Connection(reactor, options, stop).enrol(parsed->secret);
  if (pass) {
    *candidate->mutable_pass() = *pass;
    if (const auto saved = save(data_folder / enrolment_file, *candidate); !saved)
      return failure(saved.error());
  }
  if (std::error_code ignored; pass || pass.error().code == ErrorCode::already_exists)
    fs::remove(data_folder / candidate_file, ignored);
  if (!pass) return failure(pass.error().code, options.address + ": " + pass.error().message);
  return pass->name();
}

}  // namespace polygate::uplink
