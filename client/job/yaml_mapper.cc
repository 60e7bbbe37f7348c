#include "client/job/yaml_mapper.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/names.h"
#include "matident/v1/options.pb.h"

namespace matident {
namespace {

using Message = YamlMapper::Message;
using Field = YamlMapper::Field;

// Aliases can make a small file expand without bound.
constexpr long kMaxValues = 1000000;
constexpr long kMaxTextBytes = 16000000;
constexpr int kMaxMergeDepth = 16;
constexpr size_t kMaxKeys = 2000;

std::string Child(const std::string& key, const std::string& name) {
  return key.empty() ? name : key + "." + name;
}

const Field& FindField(const Message& message, const std::string& name, const std::string& key) {
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  if (const Field* field = type.FindFieldByName(name)) return *field;
  if (ParseNumber(name))
    RefuseKey(key,
              "{} is not a key. If it is the end of a number, write a decimal point in place of the comma.",
              Quoted(name));
  std::vector<std::string> names;
  for (int i = 0; i < type.field_count(); ++i) names.push_back(type.field(i)->name());
  RefuseKey(key, "unknown key {}. {}", Quoted(name),
            name.find(':') != std::string::npos ? "Put a space after the colon." : Suggest(name, names));
}

std::vector<std::string> Choices(const Field& field) {
  std::vector<std::string> words;
  for (int i = 1; i < field.enum_type()->value_count(); ++i)
    words.push_back(EnumWord(*field.enum_type()->value(i)));
  return words;
}

std::optional<int> ParseChoice(const Field& field, std::string word) {
  std::replace_if(
      word.begin(), word.end(), [](char c) { return c == '-' || c == ' '; }, '_');
  const std::optional<size_t> index = FindName(Choices(field), word);
  if (!index) return std::nullopt;
  return field.enum_type()->value(static_cast<int>(*index) + 1)->number();
}

bool Takes(const Field& field, const YAML::Node& node) {
  if (node.IsSequence()) return field.is_repeated();
  if (field.cpp_type() == Field::CPPTYPE_DOUBLE || field.cpp_type() == Field::CPPTYPE_UINT32)
    return ParseNumber(Trim(node.Scalar())).has_value();
  return field.cpp_type() != Field::CPPTYPE_ENUM || ParseChoice(field, node.Scalar());
}

double NumberOf(const std::string& text, const std::string& key) {
  if (const std::optional<double> number = ParseNumber(text)) return *number;
  RefuseKey(key, "{} is not a number. Write it {}.", Quoted(text),
            ParseNumber(text, ',') ? "with a decimal point"
                                   : "like 1.5 or 2e5, in the job's units and without a unit");
}

void SetScalar(Message& message, const Field& field, const std::string& text, const std::string& key,
               int position) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  const auto set = [&](auto value, auto single, auto add, auto replace) {
    if (position >= 0) return (reflection.*replace)(&message, &field, position, value);
    return (reflection.*(field.is_repeated() ? add : single))(&message, &field, value);
  };
  using R = google::protobuf::Reflection;
  if (field.cpp_type() == Field::CPPTYPE_STRING) {
    set(text, &R::SetString, &R::AddString, &R::SetRepeatedString);
  } else if (field.cpp_type() == Field::CPPTYPE_DOUBLE) {
    set(NumberOf(text, key), &R::SetDouble, &R::AddDouble, &R::SetRepeatedDouble);
  } else if (field.cpp_type() == Field::CPPTYPE_BOOL) {
    const std::optional<size_t> word = FindName({"false", "true", "no", "yes"}, text);
    if (!word) RefuseKey(key, "{} is neither true nor false.", Quoted(text));
    set(*word % 2 == 1, &R::SetBool, &R::AddBool, &R::SetRepeatedBool);
  } else if (field.cpp_type() == Field::CPPTYPE_UINT32) {
    const double number = NumberOf(text, key);
    if (number < 0 || number > 4e9 || number != std::floor(number))
      RefuseKey(key, "{} is not a count. Give a whole number.", Quoted(text));
    set(static_cast<uint32_t>(number), &R::SetUInt32, &R::AddUInt32, &R::SetRepeatedUInt32);
  } else {
    const std::optional<int> choice = ParseChoice(field, text);
    if (!choice) RefuseKey(key, "{} is not a choice here. {}", Quoted(text), Suggest(text, Choices(field)));
    set(*choice, &R::SetEnumValue, &R::AddEnumValue, &R::SetRepeatedEnumValue);
  }
}

// The entry of a map with this key, which is added if need be.
Message& MapEntry(Message& message, const Field& field, const std::string& name) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  const Field* key = field.message_type()->map_key();
  for (int i = 0; i < reflection.FieldSize(message, &field); ++i) {
    Message& entry = *reflection.MutableRepeatedMessage(&message, &field, i);
    if (entry.GetReflection()->GetString(entry, key) == name) return entry;
  }
  Message& entry = *reflection.AddMessage(&message, &field);
  entry.GetReflection()->SetString(&entry, key, name);
  return entry;
}

void RemoveEntry(Message& message, const Field& field, const Message& entry) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  int position = 0;
  while (&reflection.GetRepeatedMessage(message, &field, position) != &entry) ++position;
  reflection.SwapElements(&message, &field, position, reflection.FieldSize(message, &field) - 1);
  reflection.RemoveLast(&message, &field);
}

}  // namespace

void YamlMapper::Count(const YAML::Node& node, const std::string& key) {
  text_bytes_ += node.IsScalar() ? std::ssize(node.Scalar()) : 0;
  if (++values_ > kMaxValues || text_bytes_ > kMaxTextBytes)
    RefuseKey(key, "the job expands to more than {} values or 16 MB. Use fewer aliases.", kMaxValues);
}

// With those of a merge key "<<", which the map's own keys override.
std::vector<std::pair<std::string, YAML::Node>> YamlMapper::Entries(const YAML::Node& map,
                                                                    const std::string& key, int depth) {
  if (!map.IsMap() || depth > kMaxMergeDepth)
    RefuseKey(key, "expected keys with their values, as in {{key: value}}.");
  if (map.size() > kMaxKeys) RefuseKey(key, "a map may have {} keys at most.", kMaxKeys);
  std::vector<std::pair<std::string, YAML::Node>> entries;
  const auto known = [&](const std::string& name) {
    return std::ranges::any_of(entries, [&](const auto& entry) { return entry.first == name; });
  };
  std::vector<YAML::Node> merged;
  for (const auto& entry : map) {
    if (!entry.first.IsScalar()) RefuseKey(key, "a key must be a plain word.");
    Count(entry.first, key);
    const std::string name(Trim(entry.first.Scalar()));
    if (name == "<<") {
      merged.push_back(entry.second);
      continue;
    }
    observe_(Child(key, name), entry.first.Mark().line + 1);
    if (known(name)) RefuseKey(Child(key, name), "this key is given twice. Keep one.");
    entries.emplace_back(name, entry.second);
  }
  for (const YAML::Node& base : merged) {
    for (const auto& entry : Entries(base, key + ".<<", depth + 1)) {
      if (!known(entry.first)) entries.push_back(entry);
    }
  }
  return entries;
}

void YamlMapper::Fill(Message& message, const YAML::Node& node, const std::string& key) {
  if (!node.IsMap()) return FillShorthand(message, node, key);
  for (const auto& [name, value] : Entries(node, key)) {
    const Field& field = FindField(message, name, Child(key, name));
    if (const auto* choice = field.real_containing_oneof();
        choice != nullptr && message.GetReflection()->HasOneof(message, choice)) {
      RefuseKey(Child(key, name), "cannot go with '{}'. Keep one of the two.",
                message.GetReflection()->GetOneofFieldDescriptor(message, choice)->name());
    }
    FillField(message, field, value, Child(key, name));
  }
}

void YamlMapper::FillShorthand(Message& message, const YAML::Node& node, const std::string& key) {
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  // What begins as a number is refused as one.
  const bool seems_a_number = node.IsScalar() && node.Scalar().find_first_of("+-.0123456789") == 0;
  const Field* last = nullptr;
  for (int i = 0; i < type.field_count() && (last == nullptr || !Takes(*last, node)); ++i) {
    const Field& field = *type.field(i);
    const bool keeps_last =
        seems_a_number && last != nullptr && last->type() == Field::TYPE_DOUBLE && !Takes(field, node);
    if (field.options().GetExtension(v1::shorthand) && !keeps_last) last = &field;
  }
  if (last == nullptr)
    RefuseKey(key, "expected keys with their values, such as '{}: ...'.", type.field(0)->name());
  FillField(message, *last, node, key);
}

void YamlMapper::FillField(Message& message, const Field& field, const YAML::Node& node,
                           const std::string& key) {
  if (field.is_map() && !node.IsNull()) {
    for (const auto& [name, value] : Entries(node, key))
      FillValue(MapEntry(message, field, name), *field.message_type()->map_value(), value, Child(key, name));
  } else if (field.is_repeated() && node.IsSequence()) {
    for (size_t i = 0; i < node.size(); ++i) {
      const std::string inner = fmt::format("{}[{}]", key, i);
      observe_(inner, node[i].Mark().line + 1);
      FillValue(message, field, node[i], inner);
    }
  } else {
    // A list of one needs no brackets.
    FillValue(message, field, node, field.is_repeated() && node.IsMap() ? key + "[0]" : key);
  }
}

void YamlMapper::FillValue(Message& message, const Field& field, const YAML::Node& node,
                           const std::string& key, int position) {
  Count(node, key);
  if (node.IsNull()) RefuseKey(key, "has no value. Give one, or remove the key.");
  if (field.cpp_type() != Field::CPPTYPE_MESSAGE) {
    if (!node.IsScalar()) RefuseKey(key, "expected a single value, not a list or keys.");
    return SetScalar(message, field, std::string(Trim(node.Scalar())), key, position);
  }
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  Message& inner = position >= 0         ? *reflection.MutableRepeatedMessage(&message, &field, position)
                   : field.is_repeated() ? *reflection.AddMessage(&message, &field)
                                         : *reflection.MutableMessage(&message, &field);
  inner.Clear();
  Fill(inner, node, key);
}

void YamlMapper::Replace(Message& message, std::span<const std::string> path, const YAML::Node& node,
                         const std::string& key) {
  Message* owner = &message;
  std::string inner = Child(key, path[0]);
  const Field* field = &FindField(message, path[0], inner);
  int position = -1;
  path = path.subspan(1);
  if (field->is_map() && !path.empty()) {
    const Field* value = field->message_type()->map_value();
    // A plain value has no keys, so further dots belong to its name, as in uncertainty.machine.force.
    const size_t parts = value->cpp_type() == Field::CPPTYPE_MESSAGE ? 1 : path.size();
    const std::string name = fmt::to_string(fmt::join(path.first(parts), "."));
    owner = &MapEntry(message, *field, name);
    path = path.subspan(parts);
    if (path.empty() && node.IsNull()) return RemoveEntry(message, *field, *owner);
    field = value;
    inner = Child(inner, name);
  } else if (field->is_repeated() && !path.empty()) {
    const int size = message.GetReflection()->FieldSize(message, field);
    const double number = ParseNumber(path[0]).value_or(-1);
    if (number < 0 || number >= size)
      RefuseKey(inner, "{} is not a position in this list of {}, which counts from 0.", Quoted(path[0]),
                size);
    position = static_cast<int>(number);
    inner = fmt::format("{}[{}]", inner, position);
    path = path.subspan(1);
  }

  const google::protobuf::Reflection& reflection = *owner->GetReflection();
  if (!path.empty()) {
    if (field->cpp_type() != Field::CPPTYPE_MESSAGE)
      RefuseKey(inner, "is a single value, and has no key {}.", Quoted(path[0]));
    return Replace(position >= 0 ? *reflection.MutableRepeatedMessage(owner, field, position)
                                 : *reflection.MutableMessage(owner, field),
                   path, node, inner);
  }
  observe_(inner, 0);
  if (position >= 0) return FillValue(*owner, *field, node, inner, position);
  reflection.ClearField(owner, field);
  if (!node.IsNull()) FillField(*owner, *field, node, inner);
}

}  // namespace matident
