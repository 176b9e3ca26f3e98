#pragma once

#include <openssl/pem.h>

#include <memory>
#include <string>

namespace polygate::doors {

template <class Object, class Free>
std::unique_ptr<Object, Free*> own(Object* object, Free* free) {
  return {object, free};
}

/// What `write` puts into a BIO; empty if it returns other than 1.
template <class Write>
std::string written_by(const Write& write) {
  const auto memory = own(BIO_new(BIO_s_mem()), BIO_free);
  if (write(memory.get()) != 1) return {};
  std::string text(BIO_ctrl_pending(memory.get()), '\0');
  BIO_read(memory.get(), text.data(), static_cast<int>(text.size()));
  return text;
}

}  // namespace polygate::doors
