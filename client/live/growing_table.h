#pragma once

#include <deque>
#include <string>

#include "client/live/followed_file.h"
#include "client/live/row_source.h"
#include "client/readers/table_parser.h"

namespace matident {

// Text that is being written, or standard input if its path is "-". Its header may come again, and may
// change.
class GrowingTable final : public RowSource {
 public:
  // Unless the file grows, its end is the table's. The `options` must outlive it.
  GrowingTable(const std::filesystem::path& path, TableOptions table, const FeedOptions& options,
               TableCheck check);

  std::optional<Table> NextRow() override;
  void StopGrowing() override { stopped_ = true; }
  // No later client can read a pipe again.
  void Leave() override { stopped_ = stopped_ || input_ != nullptr; }
  bool Ended() const override { return at_end_ && lines_.empty(); }
  size_t bytes() const override { return bytes_; }
  unsigned restarts() const override { return restarts_; }

 private:
  struct StandardInput;

  std::string ReadMore();
  void SplitLines();
  void ReportHalfLine();
  // Whether the next line may belong to a new header.
  bool DoubtsLayout();
  // False while the lines so far do not settle it.
  bool FindLayout();
  std::optional<Table> TakeLine();

  FollowedFile file_;
  std::string name_;
  TableOptions table_;
  const FeedOptions& options_;
  TableCheck check_;
  std::shared_ptr<StandardInput> input_;
  size_t bytes_ = 0;
  unsigned restarts_ = 0;
  bool stopped_ = false, at_end_ = false, last_is_unfinished_ = false;
  std::string unfinished_;  // The bytes after the last line end.
  std::deque<std::string> lines_;
  long next_line_ = 1;  // The number of the first of `lines_`.
  std::optional<TableParser> parser_;
  bool settled_ = false;     // The parser suits the next line.
  size_t judged_lines_ = 0;  // Of the next ones, which are no header.
  std::optional<size_t> fewest_cells_;
};

}  // namespace matident
