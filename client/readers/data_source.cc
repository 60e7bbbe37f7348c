#include "client/readers/data_source.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "client/readers/files.h"
#include "client/readers/mesh_file.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/moduli/setup.h"
#include "core/time/corners.h"
#include "core/time/record.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

constexpr size_t kChunkBytes = size_t{1} << 20U;

std::vector<v1::Rows> SliceRows(const Table& table,
                                const std::vector<std::pair<std::string, const TableColumn*>>& selection) {
  const auto step =
      static_cast<std::ptrdiff_t>(std::max<size_t>(kChunkBytes / sizeof(double) / selection.size(), 1));
  std::vector<v1::Rows> slices;
  for (std::ptrdiff_t first = 0; first < std::ssize(table.lines); first += step) {
    v1::Rows& rows = slices.emplace_back();
    for (const auto& [name, source] : selection) {
      const std::vector<double>& values = table.Numbers(*source);
      v1::Column& column = *rows.add_columns();
      column.set_name(name);
      column.set_unit(source->unit);
      column.mutable_values()->Add(values.begin() + first,
                                   values.begin() + std::min(first + step, std::ssize(values)));
    }
  }
  return slices;
}

// So many of `count`, with the last.
std::set<size_t> EvenlySpaced(size_t count, size_t wanted) {
  std::set<size_t> chosen;
  for (size_t k = 1; k <= std::min(wanted, count); ++k)
    chosen.insert(k * count / std::min(wanted, count) - 1);
  return chosen;
}

bool StartsAgain(const std::vector<double>& times) {
  return std::ranges::adjacent_find(times, std::greater()) != times.end();
}

}  // namespace

SourceReader::SourceReader(SourceFiles files, std::vector<std::string> columns,
                           std::vector<std::string> loads, std::shared_ptr<ClockOrigin> origin)
    : files_(std::move(files)),
      columns_(std::move(columns)),
      loads_(std::move(loads)),
      origin_(std::move(origin)) {}

fs::path SourceReader::path() const {
  return files_.Resolve(source().has_frames() ? source().frames() : source().table());
}

void SourceReader::SelectNamed(const Table& table, Selection& selection) const {
  for (const std::string& name : columns_) {
    if (std::ranges::none_of(selection, [&](const auto& chosen) { return chosen.first == name; }))
      selection.emplace_back(name, &files_.Named(table, name, files_.key()));
  }
}

void SourceReader::Thin(Table& table, std::vector<double>& times) const {
  if (!source().has_thin() || times.size() <= source().thin()) return;
  std::set<size_t> kept = EvenlySpaced(times.size(), source().thin());
  kept.insert(0);
  for (const std::string& name : loads_) {
    for (const size_t row : Corners(times, table.Numbers(files_.Named(table, name, files_.key()))))
      kept.insert(row);
  }
  const std::vector<size_t> rows(kept.begin(), kept.end());
  files_.NoteLeftOut(table, fmt::format("thinning keeps {} of {} rows.", rows.size(), times.size()));
  table.Keep(rows);
  for (size_t k = 0; k < rows.size(); ++k) times[k] = times[rows[k]];
  times.resize(rows.size());
}

// Where curves stand side by side, or rows of waveforms between the others, some rows hold nothing that the
// job uses.
void SourceReader::DropEmptyRows(Table& table, const TableColumn* clock) const {
  std::vector<const TableColumn*> used(clock != nullptr ? 1 : 0, clock);
  for (const std::string& name : columns_) {
    if (const TableColumn* column = table.Find({name})) used.push_back(column);
  }
  std::vector<size_t> rows;
  for (size_t row = 0; row < table.lines.size(); ++row) {
    if (std::ranges::any_of(used,
                            [&](const TableColumn* column) { return !std::isnan(column->values[row]); }))
      rows.push_back(row);
  }
  if (rows.empty() || rows.size() == table.lines.size()) return;
  files_.NoteLeftOut(table, fmt::format("{} rows are empty in each column that the job uses.",
                                        table.lines.size() - rows.size()));
  table.Keep(rows);
}

std::vector<v1::Chunk> SourceReader::ReadRows(bool lenient, Timing timing) const {
  Table table = files_.ReadRecord();
  const TableColumn* clock =
      source().has_rate() ? nullptr : files_.Role(table, "time", timing == Timing::kRecord);
  if (timing == Timing::kSweeps && clock != nullptr && StartsAgain(table.Numbers(*clock))) {
    files_.NoteRead(
        fmt::format("{}: the clock {} starts again in each sweep", table.source, Quoted(clock->name)));
    table.columns.push_back({kSweepTimeColumn, clock->unit, table.Numbers(*clock)});
    clock = nullptr;
  }
  // A curve that was downloaded has the numbers of its rows.
  const bool numbered = clock != nullptr && clock->unit == kRowUnit;
  const bool counted = numbered || (clock == nullptr && !source().has_rate());
  if (!source().has_rate()) DropEmptyRows(table, clock);
  files_.NoteReading(table, columns_);
  files_.NoteRead(fmt::format(
      "{}: {} rows{}; {}", table.source, table.lines.size(),
      table.dialect.vendor.empty() ? "" : " from " + table.dialect.vendor,
      clock != nullptr && !numbered
          ? fmt::format("time = {}{}", Quoted(clock->name), clock->unit.empty() ? "" : " in " + clock->unit)
      : counted ? "a curve without time"
                : "times from the rate"));
  if (counted && (!source().window().empty() || source().zero() != v1::ZERO_UNSPECIFIED))
    RefuseKey(files_.key(), "{} has no time column for 'window' or 'zero'. Give its 'rate', or remove them.",
              table.source);
  std::vector<double> times(table.lines.size());
  counted ? std::iota(times.begin(), times.end(), 1) : void(times = Clock().CheckedTimes(table));
  if (numbered) times = table.Numbers(*clock);
  for (const std::string& name : columns_) {
    if (lenient && table.Find({name}) == nullptr)
      table.columns.push_back({name, "", std::vector<double>(table.lines.size(), NAN)});
  }
  Thin(table, times);
  return RowsOf(table, std::move(times), counted);
}

v1::Chunk SourceReader::Outline() const {
  v1::Chunk chunk;
  std::vector<std::string> names = {"time"};
  if (source().has_frames()) {
    names = {"x", "y", "z", "ux", "uy", "uz"};
    chunk.mutable_frame_part()->set_time(source().time());
  }
  for (const std::string& name : columns_) {
    if (!FindName(names, name)) names.push_back(name);
  }
  v1::Rows& rows =
      source().has_frames() ? *chunk.mutable_frame_part()->mutable_points() : *chunk.mutable_rows();
  for (const std::string& name : names) rows.add_columns()->set_name(name);
  return chunk;
}

FrameIndex SourceReader::MatchFrames() const {
  std::vector<fs::path> files = MatchFiles(path());
  std::erase(files, times_path());
  return FrameIndex(std::move(files));
}

std::vector<v1::Chunk> SourceReader::RowsOf(const Table& table, std::vector<double> times,
                                            bool counted) const {
  const TableColumn clock{"time", counted ? kRowUnit : files_.units().Label(kTime), std::move(times)};
  Selection selection = {{"time", &clock}};
  SelectNamed(table, selection);
  const auto sweeps = std::ranges::find(table.columns, kSweepTimeColumn, &TableColumn::name);
  if (counted && sweeps != table.columns.end()) selection.emplace_back(kSweepTimeColumn, &*sweeps);
  std::vector<v1::Chunk> chunks;
  for (v1::Rows& rows : SliceRows(table, selection)) *chunks.emplace_back().mutable_rows() = std::move(rows);
  return chunks;
}

std::vector<FrameFile> SourceReader::TimedFrames(const FrameIndex& index, bool loads_vary) const {
  const std::vector<fs::path>& files = index.files();
  std::vector<FrameFile> frames;
  if (source().has_rate()) {
    for (const double count : index.Counts())
      frames.push_back({files[frames.size()], count / source().rate()});
  } else if (source().has_times()) {
    Table table = files_.Read(times_path(), true);
    const std::vector<double> times = Clock().CheckedTimes(table);
    for (size_t row = 0; const std::optional<size_t> file : index.FilesOfRows(table)) {
      if (file) frames.push_back({files[*file], times[row]});
      ++row;
    }
    if (frames.size() < times.size())
      files_.NoteLeftOut(
          table, fmt::format("{} of {} images have no frame.", times.size() - frames.size(), times.size()));
  } else if (files.size() == 1 && (source().has_time() || !loads_vary)) {
    frames.push_back({files[0], source().time()});
  } else {
    for (const fs::path& file : files) {
      const std::optional<double> seconds = ReadTable(file, files_.options()).dialect.frame_time;
      if (!seconds && files.size() == 1)
        RefuseKey(files_.key(), "the load changes with time, so the frame needs one. Give it with 'time'.");
      if (!seconds || source().has_time())
        RefuseKey(
            files_.key(),
            "{} frames match, so each needs a time. Name a table of them with 'times', or give their 'rate'.",
            files.size());
      frames.push_back({file, *seconds / files_.units().Seconds()});
    }
    std::ranges::stable_sort(frames, {}, &FrameFile::time);
    for (size_t f = frames.size(); source().zero() == v1::ZERO_FIRST_ROW && f-- > 0;)
      frames[f].time -= frames[0].time;
  }
  return frames;
}

std::vector<FrameFile> SourceReader::ListFrames(bool loads_vary) const {
  const FrameIndex index = MatchFrames();
  if (index.files().empty())
    RefuseKey(files_.key() + ".frames", "no file matches {}. Check the pattern and its folder.",
              Printable(path().string()));
  std::vector<FrameFile> timed = TimedFrames(index, loads_vary), frames;
  const std::pair<double, double> span = {timed.front().time, timed.back().time};
  std::erase_if(timed, [&](const FrameFile& frame) { return !Clock().InWindow(frame.time); });
  if (timed.empty())
    RefuseKey(files_.key() + ".window", "no frame lies within it: they run from {:g} to {:g}.", span.first,
              span.second);
  for (const size_t f : EvenlySpaced(timed.size(), source().has_thin() ? source().thin() : timed.size()))
    frames.push_back(timed[f]);
  if (frames.size() < index.files().size())
    files_.NoteLeftOut({Printable(path().string())}, fmt::format("'window' and 'thin' keep {} of {} frames.",
                                                                 frames.size(), index.files().size()));
  return frames;
}

std::vector<v1::Chunk> SourceReader::ReadFrame(const FrameFile& frame) const {
  const Table table = files_.Read(frame.path);
  const std::vector<TableColumn> columns =
      points_.Columns(files_, table, [&] { return MatchFrames().files(); });
  Selection selection;
  for (const TableColumn& column : columns) selection.emplace_back(column.name, &column);
  SelectNamed(table, selection);
  std::vector<v1::Chunk> chunks;
  for (v1::Rows& rows : SliceRows(table, selection)) {
    v1::FramePart& part = *chunks.emplace_back().mutable_frame_part();
    part.set_time(frame.time);
    part.set_source(table.source);
    part.set_continues(true);
    part.set_y_down(table.dialect.y_down);
    part.set_calibrated(table.dialect.calibrated);
    *part.mutable_points() = std::move(rows);
  }
  chunks.back().mutable_frame_part()->set_continues(false);
  return chunks;
}

std::vector<v1::Chunk> ChunksOfFile(const fs::path& path, const fs::path& folder, const Notify& included) {
  const std::string bytes = ReadMeshFile(path, folder, included);
  if (bytes.empty()) RefuseFile(Printable(path.string()), 0, "the file is empty. Export it again.");
  return ChunksOfBytes(bytes);
}

std::vector<v1::Chunk> ChunksOfBytes(const std::string& bytes) {
  std::vector<v1::Chunk> chunks;
  for (size_t first = 0; first < bytes.size(); first += kChunkBytes)
    chunks.emplace_back().set_file_part(bytes.substr(first, kChunkBytes));
  return chunks;
}

}  // namespace matident
