#include "proto/json.h"

#include <fmt/core.h>
#include <google/protobuf/util/time_util.h>

#include "core/base/text.h"
#include "core/job/spec/names.h"
#include "matident/v1/options.pb.h"

namespace matident {

using google::protobuf::FieldDescriptor;

Json ValueJson(const google::protobuf::Message& message, const FieldDescriptor* field, int index) {
  using R = google::protobuf::Reflection;
  const R& reflection = *message.GetReflection();
  const auto get = [&](auto single, auto repeated) {
    return index < 0 ? (reflection.*single)(message, field) : (reflection.*repeated)(message, field, index);
  };
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return MessageJson(index < 0 ? reflection.GetMessage(message, field)
                                   : reflection.GetRepeatedMessage(message, field, index));
    case FieldDescriptor::CPPTYPE_ENUM:
      return EnumWord(*get(&R::GetEnum, &R::GetRepeatedEnum));
    case FieldDescriptor::CPPTYPE_STRING:
      return get(&R::GetString, &R::GetRepeatedString);
    case FieldDescriptor::CPPTYPE_BOOL:
      return get(&R::GetBool, &R::GetRepeatedBool);
    case FieldDescriptor::CPPTYPE_UINT32:
      return get(&R::GetUInt32, &R::GetRepeatedUInt32);
    case FieldDescriptor::CPPTYPE_UINT64:
      return get(&R::GetUInt64, &R::GetRepeatedUInt64);
    case FieldDescriptor::CPPTYPE_FLOAT:
      // As a double, it would print with digits that it does not have.
      return ParseNumber(fmt::format("{:.6g}", get(&R::GetFloat, &R::GetRepeatedFloat))).value_or(NAN);
    default:
      return get(&R::GetDouble, &R::GetRepeatedDouble);
  }
}

Json MessageJson(const google::protobuf::Message& message) {
  if (const auto* time = dynamic_cast<const google::protobuf::Timestamp*>(&message))
    return google::protobuf::util::TimeUtil::ToString(*time);
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  Json object = Json::object();
  for (int f = 0; f < type.field_count(); ++f) {
    const FieldDescriptor* field = type.field(f);
    if (field->is_map()) {
      Json& entries = object[field->name()] = Json::object();
      for (int i = 0; i < reflection.FieldSize(message, field); ++i) {
        const Json entry = ValueJson(message, field, i);
        entries[entry["key"].get<std::string>()] = entry.value("value", Json::object());
      }
    } else if (field->is_repeated()) {
      Json& list = object[field->name()] = Json::array();
      for (int i = 0; i < reflection.FieldSize(message, field); ++i)
        list.push_back(ValueJson(message, field, i));
    } else if (!field->has_presence() || reflection.HasField(message, field)) {
      object[field->name()] = ValueJson(message, field, -1);
    }
  }
  // So that a matrix is a list of lists.
  return type.field_count() == 1 && type.field(0)->options().GetExtension(v1::shorthand) ? object.front()
                                                                                         : object;
}

}  // namespace matident
