#pragma once

#include <string>

#include "client/readers/table_summary.h"

namespace google::protobuf {
class Message;
}

namespace matident {

// As MessageJson has it.
std::string ToJson(const google::protobuf::Message& message);

std::string ToJson(const TableSummary& summary);

}  // namespace matident
