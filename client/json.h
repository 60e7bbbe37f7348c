#pragma once

#include <string>

#include "client/readers/table_summary.h"

namespace google::protobuf {
class Message;
}

namespace matident {

// A message as JSON with the fields' own names. Unlike protobuf's own mapping it keeps zeros and `false`,
// writes every number as a number (null if it is not finite), and spells choices as job files do.
std::string ToJson(const google::protobuf::Message& message);

std::string ToJson(const TableSummary& summary);

}  // namespace matident
