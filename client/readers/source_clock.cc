#include "client/readers/source_clock.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/robust.h"
#include "core/base/text.h"

namespace matident {
namespace {

// A block whose clock has started again follows the last at the usual interval.
void JoinBlocks(const Table& table, std::vector<double>& times) {
  const double gap = UsualGap(times);
  for (const Table::Block& block : table.blocks) {
    const size_t first = block.first_row;
    if (first == 0 || first >= times.size() || !(times[first] < times[first - 1])) continue;
    const double shift = times[first - 1] + gap - times[first];
    for (size_t row = first; row < times.size(); ++row) times[row] += shift;
  }
}

}  // namespace

double SourceClock::FactorOf(const Table& table, const TableColumn& column) const {
  return files_.units().Factor(column.unit, kTime, table.source + ": the column " + Quoted(column.name));
}

void SourceClock::Check(const Table& table) const {
  if (!files_.source().has_rate()) FactorOf(table, *files_.Role(table, "time", true));
}

void SourceClock::CountFromOrigin(const Table& table, const TableColumn& column,
                                  std::vector<double>& seconds) {
  using Clock = TableColumn::Clock;
  const auto dates = std::ranges::find(table.columns, Clock::kDate, &TableColumn::clock);
  for (size_t row = 0;
       column.clock == Clock::kTimeOfDay && dates != table.columns.end() && row < seconds.size(); ++row)
    seconds[row] = table.Numbers(*dates)[row] + std::fmod(seconds[row], kDay);
  if (!clock_zero_ && !seconds.empty() && !std::isnan(seconds[0])) {
    const double first = seconds[0];
    // A clock that starts within its first hour shows a duration.
    if (!origin_->seconds)
      origin_->seconds = origin_->at_midnight || first < 3600 ? kDay * std::floor(first / kDay) : first;
    const double origin = origin_->seconds.value_or(0);
    // Where only one of the two has a date, the nearest day is meant.
    const bool one_dated = (origin > 400 * kDay) != (first > 400 * kDay) || first < origin - kDay / 2;
    const double days = (first - origin) / kDay;
    clock_zero_ =
        origin + (one_dated ? kDay * (origin_->at_midnight ? std::floor(days) : std::round(days)) : 0);
    const auto since = std::lround(std::fmod(origin, kDay));
    files_.NoteRead(fmt::format("{}: clock times, counted from {:02}:{:02}:{:02}", table.source, since / 3600,
                                since / 60 % 60, since % 60));
  }
  // A date leaves a double seven decimals, and the rest would be rounding error.
  for (double& time : seconds) time = std::round(1e6 * (time - clock_zero_.value_or(0))) / 1e6;
}

std::vector<double> SourceClock::Times(const Table& table) {
  const v1::DataSource& source = files_.source();
  std::vector<double> times;
  if (source.has_rate()) {
    while (times.size() < table.lines.size()) times.push_back(rows_++ / source.rate());
    return times;
  }
  const TableColumn& column = *files_.Role(table, "time", true);
  times = table.Numbers(column);
  if (column.clock != TableColumn::Clock::kNone) CountFromOrigin(table, column, times);
  const double factor = FactorOf(table, column);
  for (double& time : times) {
    if (!first_ && !std::isnan(time)) first_ = source.zero() == v1::ZERO_FIRST_ROW ? time : 0;
    time = factor * (time - first_.value_or(0));
  }
  return times;
}

bool SourceClock::InWindow(double time) const {
  const auto& window = files_.source().window();
  return window.empty() || (time >= window[0] && time <= window[1]);
}

std::vector<double> SourceClock::CheckedTimes(Table& table) {
  std::vector<double> times = Times(table), kept;
  if (files_.source().join_blocks()) JoinBlocks(table, times);
  std::vector<size_t> rows;
  for (size_t row = 0; row < times.size(); ++row) {
    if (std::isnan(times[row]))
      RefuseFile(table.SourceOf(row), table.lines[row],
                 "the row has no time. Fill it in, or remove the row.");
    if (row > 0 && times[row] < times[row - 1]) {
      const auto block = std::ranges::find(table.blocks, row, &Table::Block::first_row);
      RefuseFile(
          table.SourceOf(row), table.lines[row], "time runs backwards, from {} to {}. {}", times[row - 1],
          times[row],
          block == table.blocks.end() ? "Sort the rows, or split the file where the clock was reset."
          : !block->source.empty()
              ? "If the clock starts again in each file, set 'join_blocks: true'."
              : fmt::format("A block begins here. Take one, as with 'block: {}', or set 'join_blocks: true'.",
                            block->number));
    }
    if (files_.source().has_frames() || !InWindow(times[row])) continue;
    rows.push_back(row);
    kept.push_back(times[row]);
  }
  if (files_.source().has_frames() || rows.size() == times.size()) return times;
  if (rows.empty())
    RefuseKey(files_.key() + ".window", "no row of {} lies within it: they run from {:g} to {:g}.",
              table.source, times.front(), times.back());
  files_.NoteLeftOut(
      table, fmt::format("{} of {} rows lie outside the window.", times.size() - rows.size(), times.size()));
  table.Keep(rows);
  return kept;
}

}  // namespace matident
