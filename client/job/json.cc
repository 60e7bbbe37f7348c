#include "client/job/json.h"

#include "proto/json.h"

namespace matident {
namespace {

std::string Dump(const Json& json) { return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"; }

}  // namespace

std::string ToJson(const google::protobuf::Message& message) { return Dump(MessageJson(message)); }

std::string ToJson(const TableSummary& summary) {
  Json json = {{"rows", summary.rows},       {"invalid_rows", summary.invalid_rows},
               {"columns", Json::array()},   {"vendor", summary.vendor},
               {"blocks", summary.blocks},   {"notes", summary.notes},
               {"faults", summary.Faults()}, {"dialect", summary.dialect}};
  for (const TableSummary::Column& column : summary.columns) {
    json["columns"].push_back({{"name", column.name},
                               {"unit", column.unit},
                               {"role", column.role},
                               {"min", column.min},
                               {"max", column.max},
                               {"missing", column.missing}});
  }
  return Dump(json);
}

}  // namespace matident
