#include "client/job/job_schema.h"

#include <nlohmann/json.hpp>

#include "core/job/spec/names.h"
#include "core/material/catalog.h"
#include "matident/v1/options.pb.h"

namespace matident {
namespace {

class SchemaWriter {
 public:
  using Json = nlohmann::ordered_json;
  using Field = google::protobuf::FieldDescriptor;

  Json Whole() {
    Json schema = {{"$schema", "http://json-schema.org/draft-07/schema#"}, {"title", "A job of matident"}};
    schema.update(Keys(*v1::JobSpec::descriptor()));
    schema["required"] = {"model", "experiments"};
    schema["definitions"] = definitions_;
    return schema;
  }

 private:
  Json Keys(const google::protobuf::Descriptor& type) {
    Json properties = Json::object();
    for (int f = 0; f < type.field_count(); ++f) properties[type.field(f)->name()] = OfField(*type.field(f));
    return {{"type", "object"}, {"properties", properties}, {"additionalProperties", false}};
  }

  Json OfMessage(const google::protobuf::Descriptor& type) {
    if (!definitions_.contains(type.name())) {
      Json forms = Json::array({Keys(type)});
      for (int f = 0; f < type.field_count(); ++f) {
        if (type.field(f)->options().GetExtension(v1::shorthand)) forms.push_back(OfField(*type.field(f)));
      }
      definitions_[type.name()] = forms.size() == 1 ? forms[0] : Json{{"anyOf", forms}};
    }
    return {{"$ref", "#/definitions/" + type.name()}};
  }

  Json OfValue(const Field& field) {
    if (&field == v1::Material::descriptor()->FindFieldByName("law")) return {{"enum", LawNames()}};
    switch (field.cpp_type()) {
      case Field::CPPTYPE_MESSAGE:
        return OfMessage(*field.message_type());
      case Field::CPPTYPE_ENUM: {
        Json words = Json::array();
        for (int i = 1; i < field.enum_type()->value_count(); ++i)
          words.push_back(EnumWord(*field.enum_type()->value(i)));
        return {{"enum", words}};
      }
      case Field::CPPTYPE_STRING:
        // A group or a column may be named by its number.
        return {{"type", Json::array({"string", "number"})}};
      case Field::CPPTYPE_BOOL:
        return {{"type", "boolean"}};
      case Field::CPPTYPE_UINT32:
        return {{"type", "integer"}, {"minimum", 0}};
      default:
        return {{"type", "number"}};
    }
  }

  Json OfField(const Field& field) {
    if (field.is_map())
      return {{"type", "object"}, {"additionalProperties", OfValue(*field.message_type()->map_value())}};
    Json value = OfValue(field);
    if (!field.is_repeated()) return value;
    // A list of one needs no brackets.
    return {{"anyOf", Json::array({Json{{"type", "array"}, {"items", value}}, value})}};
  }

  Json definitions_ = Json::object();
};

}  // namespace

std::string JobSchema() { return SchemaWriter().Whole().dump(2) + "\n"; }

}  // namespace matident
