#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>

#include "client/live/feed_options.h"
#include "client/readers/source_files.h"

namespace matident {

// The rows of a table, as its file comes to hold them. No call blocks.
class RowSource {
 public:
  virtual ~RowSource() = default;

  // The next whole row, as a table of its own. A malformed one is reported and skipped. Throws InputError if
  // the table lacks the needed columns.
  virtual std::optional<Table> NextRow() = 0;
  // No more will be written, so a last line without its end is half a line.
  virtual void StopGrowing() = 0;
  // This client ends, but the test goes on.
  virtual void Leave() {}
  virtual bool Ended() const = 0;
  // How much has been read, by which a caller can tell that the file is alive.
  virtual size_t bytes() const = 0;
  // How often it has gone on in another file.
  virtual unsigned restarts() const { return 0; }
};

// Throws an InputError for a table that lacks the needed columns.
using TableCheck = std::function<void(const Table&)>;

// The source's table, or with `times` that of its frames' times. "-" is standard input. The arguments must
// outlive it.
std::unique_ptr<RowSource> OpenRows(const SourceFiles& files, bool times, const FeedOptions& options,
                                    TableCheck check);

}  // namespace matident
