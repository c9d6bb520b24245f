#pragma once

#include <optional>
#include <vector>

#include "host/text/field.hpp"
#include "host/text/json.hpp"
#include "host/text/name_lookup.hpp"

/// JSON for any struct with a for_each_field(), and for lists and optionals of such structs. NaN is
/// null.
namespace spat {

template <class Object>
concept HasFields =
    requires(Object& object) { for_each_field(object, [](const Field&, auto&) {}); };

template <class Value>
inline constexpr bool kIsList = false;
template <class Item>
inline constexpr bool kIsList<std::vector<Item>> = true;

template <class Value>
Json json_of(const Value& value) {
  if constexpr (NamedEnum<Value>) {
    return name_of(value);
  } else if constexpr (HasFields<Value>) {
    Json json = Json::object();
    // The list of fields also serves readers, and so takes no const object.
    Value copy = value;
    for_each_field(copy, [&](const Field& field, const auto& member) {
      if (field.applies) {
        json[std::string(field.key)] = json_of(member);
      }
    });
    return json;
  } else if constexpr (kIsList<Value>) {
    Json json = Json::array();
    for (const auto& item : value) {
      json.push_back(json_of(item));
    }
    return json;
  } else if constexpr (requires { value.has_value(); }) {
    return value ? json_of(*value) : Json();
  } else if constexpr (std::is_floating_point_v<Value>) {
    return std::isnan(value) ? Json() : Json(value);
  } else {
    return value;
  }
}

/// A member whose key is missing keeps its value. Throws InputError for an unknown name.
template <class Value>
void read_json(const Json& json, Value& value) {
  if constexpr (NamedEnum<Value>) {
    value = row_named(names_of(value), json.get<std::string>()).value;
  } else if constexpr (HasFields<Value>) {
    for_each_field(value, [&](const Field& field, auto& member) {
      if (const auto found = json.find(std::string(field.key)); found != json.end()) {
        read_json(*found, member);
      }
    });
  } else if constexpr (kIsList<Value>) {
    value.resize(json.size());
    for (std::size_t index = 0; index < value.size(); ++index) {
      read_json(json.at(index), value[index]);
    }
  } else if constexpr (requires { value.has_value(); }) {
    value.reset();
    if (!json.is_null()) {
      read_json(json, value.emplace());
    }
  } else if constexpr (std::is_floating_point_v<Value>) {
    value = json.is_null() ? NAN : json.get<Value>();
  } else {
    json.get_to(value);
  }
}

template <class Value>
Value value_from(const Json& json) {
  Value value{};
  read_json(json, value);
  return value;
}

}  // namespace spat
