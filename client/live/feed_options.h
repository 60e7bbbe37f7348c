#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "client/readers/notify.h"
#include "matident/v1/data.pb.h"

namespace matident {

// Enough of a row to know it again.
struct RowPrint {
  double time;
  uint64_t digest;
};

struct FeedOptions {
  bool grows = false;
  std::optional<double> sent_until;  // The stream's last time, for going on where an earlier client stopped.
  Notify notify;                     // Of one row or frame that is lost.
  // Of anything else. A loss of unknown size has the count 0.
  std::function<void(v1::DataNoteKind, const std::string& message)> remark = [](auto /*kind*/,
                                                                                const auto& /*message*/) {};
  // Of a table's stream: the rows that it has, and the units of its columns.
  std::vector<RowPrint> sent_rows;
  std::map<std::string, std::string> sent_units;
  // When the job was made.
  std::filesystem::file_time_type since = std::filesystem::file_time_type::clock::now();
};

}  // namespace matident
