#pragma once

#include "message.h"

// The PDUs of 3GPP TS 23.040, in hexadecimal and after the message centre's address, as the AT
// commands of TS 27.005 carry them.

namespace polygate::sms {

/// An SMS-SUBMIT for each part, through the centre that the SIM names. Whatever the text and the
/// number hold, the result is hexadecimal digits only.
std::vector<std::string> encode_submission(const Submission& submission);

/// Takes an SMS-DELIVER or an SMS-STATUS-REPORT. Anything else, and any malformed input, is Junk.
Incoming decode_pdu(std::string_view hexadecimal);

bool is_hexadecimal(std::string_view text);

}  // namespace polygate::sms
