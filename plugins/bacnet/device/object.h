#pragma once

#include <map>

#include "names.h"
#include "polygate/plugin.h"

namespace polygate::bacnet {

/// A write to one property.
struct Command {
  Datum value;
  std::optional<std::uint32_t> priority;
  /// The station that asks, for the audit record. Empty for a call on the bus.
  std::string station;
};
using Written = std::function<void(const Outcome<void>&)>;

/// One of the gateway's own objects: a table of properties, which each kind fills. It belongs to
/// the logic thread.
class Object : public Pinned {
 public:
  Object(ObjectId id, std::string name);

  ObjectId id() const { return id_; }
  const std::string& name() const { return name_; }
  /// Brings the properties up to date. Call it before the others.
  virtual void prepare(const Executor::Task& then) { then(); }

  /// What the special properties all, required and optional stand for; any other stands for itself.
  std::vector<std::uint32_t> expand(std::uint32_t property) const;
  Outcome<Data> read(std::uint32_t property, std::optional<std::uint32_t> index) const;
  /// The value must have the property's type, or be NULL.
  void write(const Reference& reference, const Command& command, const Written& done) const;

 protected:
  struct Property {
    std::function<Data()> read;
    /// Null if it is read-only.
    std::function<void(const Command&, const Written&)> write;
    bool is_array = false;
    bool is_optional = false;
    bool takes_null = false;
  };

  static Property fixed(const Datum& value) {
    return {[value] { return Data{value}; }};
  }
  Property& add(std::uint32_t id, Property property) {
    return properties_[id] = std::move(property);
  }
  void remove(std::uint32_t id) { properties_.erase(id); }
  /// Adds the description, if there is one.
  void describe_from(const Settings& settings);
  /// Adds status-flags, reliability and out-of-service.
  void add_status(const std::function<bool()>& is_faulty,
                  const std::function<bool()>& is_overridden = nullptr);

 private:
  ObjectId id_;
  std::string name_;
  std::map<std::uint32_t, Property> properties_;
};

/// Records a command from the network.
void audit(Host& host, const Reference& reference, const Command& command);

}  // namespace polygate::bacnet
