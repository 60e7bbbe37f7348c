#include "client/json.h"

#include <google/protobuf/util/time_util.h>

#include <nlohmann/json.hpp>

#include "core/job/names.h"
#include "matident/v1/options.pb.h"

namespace matident {
namespace {

using Json = nlohmann::ordered_json;
using google::protobuf::FieldDescriptor;

Json MessageJson(const google::protobuf::Message& message);

// `index` is -1 for a single field.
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
    if (field->is_repeated()) {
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

std::string Dump(const Json& json) { return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"; }

}  // namespace

std::string ToJson(const google::protobuf::Message& message) { return Dump(MessageJson(message)); }

std::string ToJson(const TableSummary& summary) {
  Json json = {{"rows", summary.rows},
               {"invalid_rows", summary.invalid_rows},
               {"columns", Json::array()},
               {"faults", summary.faults}};
  for (const TableSummary::Column& column : summary.columns) {
    json["columns"].push_back({{"name", column.name},
                               {"unit", column.unit},
                               {"min", column.min},
                               {"max", column.max},
                               {"missing", column.missing}});
  }
  return Dump(json);
}

}  // namespace matident
