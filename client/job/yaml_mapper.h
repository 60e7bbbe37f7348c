#pragma once

#include <google/protobuf/message.h>
#include <yaml-cpp/yaml.h>

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace matident {

// Fills a protobuf message from YAML, by reflection, so that the message is the only schema.
// Throws an InputError with the key at fault.
class YamlMapper {
 public:
  using Message = google::protobuf::Message;
  using Field = google::protobuf::FieldDescriptor;
  // Learns of each key, with its line, before its value is read.
  using KeyObserver = std::function<void(const std::string& key, int line)>;

  explicit YamlMapper(KeyObserver observe) : observe_(std::move(observe)) {}

  void Fill(Message& message, const YAML::Node& node, const std::string& key);
  // Replaces what `path` leads to. Its parts are field names, keys of maps and positions in lists.
  void Replace(Message& message, std::span<const std::string> path, const YAML::Node& node,
               const std::string& key);

 private:
  void FillField(Message& message, const Field& field, const YAML::Node& node, const std::string& key);
  // Sets a single field, or adds to a list. `position` replaces an entry of the list instead.
  void FillValue(Message& message, const Field& field, const YAML::Node& node, const std::string& key,
                 int position = -1);
  void Count(const YAML::Node& node, const std::string& key);
  void FillShorthand(Message& message, const YAML::Node& node, const std::string& key);
  std::vector<std::pair<std::string, YAML::Node>> Entries(const YAML::Node& map, const std::string& key,
                                                          int depth = 0);

  KeyObserver observe_;
  long values_ = 0, text_bytes_ = 0;
};

}  // namespace matident
