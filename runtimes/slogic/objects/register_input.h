#pragma once

#include "instance.h"

namespace polygate::slogic {

/// Chapter 22.
class RegisterInput : public Instance {
 public:
  using Instance::Instance;
  enum : std::size_t { value_property };

  /// An input that has failed keeps its last value.
  Status validate() override;
  Quality quality(std::size_t /*property*/) const override {
    return measurement_ ? Quality::good : Quality::bad;
  }

  void carry(const core::Transfer& transfer) override { transfer(item(), measurement_); }

  void clear() const { real(value_property) = 0; }
  /// In the declared unit, whatever Clear() has done. Nothing while the input has failed.
  const std::optional<double>& measurement() const { return measurement_; }

 private:
  std::optional<Conversion> find_conversion_from(const std::string& unit) const;

  std::optional<double> measurement_;
  /// From the unit that the tag had last; nothing if that is of another category.
  std::string tag_unit_;
  std::optional<Conversion> conversion_ = Conversion();
};

}  // namespace polygate::slogic
