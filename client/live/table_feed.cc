#include "client/live/feeds.h"
#include "client/live/timed_rows.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

class TableFeed final : public Feed {
 public:
  TableFeed(SourceReader reader, FeedOptions options)
      : reader_(std::move(reader)),
        options_(std::move(options)),
        rows_(reader_, options_, [this](const Table& table) {
          const std::vector<v1::Chunk> chunks = ChunksOf(table, 0);
          return chunks.empty() ? 0 : DigestOfRow(chunks[0].rows(), 0);
        }) {}

  std::optional<double> NextTime() override {
    if (!next_) next_ = rows_.Next();
    return next_ ? std::optional(next_->time) : std::nullopt;
  }

  void Take(std::vector<v1::Chunk>& chunks) override {
    constexpr int kMostValues = 100000;
    if (!next_) return;
    const v1::Chunk single = ChunksOf(next_->table, next_->time)[0];
    next_.reset();
    const v1::Rows& row = single.rows();
    if (chunks.empty() || chunks.back().rows().columns(0).values_size() * row.columns_size() > kMostValues)
      return chunks.push_back(single);
    for (int c = 0; c < row.columns_size(); ++c)
      chunks.back().mutable_rows()->mutable_columns(c)->add_values(row.columns(c).values(0));
  }

  void StopGrowing() override { rows_.source().StopGrowing(); }
  void Leave() override { rows_.source().Leave(); }
  bool Ended() const override { return !next_ && rows_.Ended(); }
  size_t activity() const override { return rows_.source().bytes(); }

 private:
  // In the units with which the stream began.
  std::vector<v1::Chunk> ChunksOf(const Table& row, double time) {
    std::vector<v1::Chunk> chunks = reader_.RowsOf(row, std::vector<double>(row.lines.size(), time));
    if (chunks.empty()) return chunks;
    for (v1::Column& column : *chunks[0].mutable_rows()->mutable_columns()) {
      const std::string& unit = options_.sent_units.emplace(column.name(), column.unit()).first->second;
      if (unit == column.unit()) continue;
      const UnitSystem& units = reader_.files().units();
      const std::string what =
          fmt::format("{}:{}: the column {}", row.source, row.lines[0], Quoted(column.name()));
      const Dimension dimension = ParseUnit(unit.empty() ? column.unit() : unit).value_or(Unit{}).dimension;
      if (Converts(column.unit(), unit)) {
        column.set_values(0, Convert(column.values(0), ParseUnit(column.unit()).value_or(Unit{}),
                                     ParseUnit(unit).value_or(Unit{})));
      } else {
        column.set_values(0, column.values(0) * units.Factor(column.unit(), dimension, what) /
                                 units.Factor(unit, dimension, what));
      }
      column.set_unit(unit);
    }
    return chunks;
  }

  SourceReader reader_;
  FeedOptions options_;
  TimedRows rows_;
  std::optional<TimedRows::Row> next_;
};

}  // namespace

std::unique_ptr<Feed> MakeFeed(SourceReader reader, FeedOptions options) {
  const v1::DataSource& source = reader.source();
  if (source.has_thin() || source.blocks_case() != v1::DataSource::BLOCKS_NOT_SET)
    RefuseKey(reader.files().key(),
              "'thin', 'block' and 'join_blocks' need whole files. Remove them for live data.");
  if (source.has_frames()) return MakeFrameFeed(std::move(reader), std::move(options));
  return std::make_unique<TableFeed>(std::move(reader), std::move(options));
}

}  // namespace matident
