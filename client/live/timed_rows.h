#pragma once

#include "client/live/row_source.h"
#include "client/readers/data_source.h"

namespace matident {

// The rows of a growing table that have a time, in the order of time, and each once.
class TimedRows {
 public:
  struct Row {
    Table table;
    double time;
    size_t position;  // Among all rows, the faulty ones too.
    uint64_t digest;
    bool after_handover = false;  // It is the first after another file's, or another client's.
  };
  // Of what matters in a table's first row. Throws an InputError for a row that is of no use, or for a table
  // that lacks columns.
  using Digest = std::function<uint64_t(const Table&)>;

  // Of the reader's table, or of its frames' times. Both arguments must outlive it.
  TimedRows(const SourceReader& reader, const FeedOptions& options, Digest digest);

  RowSource& source() { return *source_; }
  const RowSource& source() const { return *source_; }
  std::optional<Row> Next();
  bool Ended() const { return !held_ && source_->Ended(); }

 private:
  struct Taken {
    RowPrint print;
    unsigned last_seen;  // In which reading of the file.
  };

  std::optional<Row> Parse();
  // Whether an earlier client, or an earlier file, had this row. Each of those stands for one row of this
  // reading.
  bool WasTaken(double time, uint64_t digest);
  void ReportGapBefore(const Row& row) const;
  void Accept(const Row& row);
  unsigned reading() const { return source_->restarts() + 1; }

  const SourceReader& reader_;
  const FeedOptions& options_;
  SourceClock clock_;
  Digest digest_;
  std::unique_ptr<RowSource> source_;
  std::vector<Taken> taken_;  // In the order of time.
  size_t count_ = 0;
  std::optional<Row> held_, next_;
  double last_time_ = -HUGE_VAL, widest_gap_ = 0;
  uint64_t last_cells_ = 0;
  bool at_handover_ = false;  // For the next row.
  unsigned restarts_ = 0;
};

// Of all the cells of a table's first row.
uint64_t DigestOfCells(const Table& table);
// Of one row of a chunk, without its time.
uint64_t DigestOfRow(const v1::Rows& rows, int row);

}  // namespace matident
