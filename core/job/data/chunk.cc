#include "core/job/data/chunk.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/data/job_data.h"
#include "core/job/data/raw_files.h"
#include "core/job/spec/names.h"

namespace matident {
namespace {

void CheckRows(const v1::Rows& rows, const std::vector<std::string>& required, const std::string& stream) {
  std::set<std::string> names;
  for (const v1::Column& column : rows.columns()) {
    if (!names.insert(column.name()).second)
      RefuseFile(stream, 0, "a chunk has two columns {}.", Quoted(column.name()));
    if (column.values_size() != rows.columns(0).values_size())
      RefuseFile(stream, 0, "the columns of a chunk differ in length.");
    if (std::any_of(column.values().begin(), column.values().end(),
                    [](double value) { return std::abs(value) >= 1e30; })) {
      RefuseFile(stream, 0, "the column {} has a value beyond 1e30. Send NaN for an empty one.",
                 Quoted(column.name()));
    }
  }
  for (const std::string& name : required) {
    if (!names.contains(name))
      RefuseFile(stream, 0, "a chunk lacks the column {}. It needs {}.", Quoted(name), Join(required));
  }
}

}  // namespace

v1::DataNote MakeNote(v1::DataNoteKind kind, const std::string& message, uint32_t count) {
  v1::DataNote note;
  note.set_kind(kind);
  note.set_message(Printable(message));
  note.set_count(count);
  return note;
}

v1::DataNote LateNote(uint32_t count) {
  return MakeNote(v1::DATA_NOTE_KIND_LOST,
                  fmt::format("{} rows or frames came late or without a time, and were left out.", count),
                  count);
}

std::optional<double> LastTimeOf(const v1::Chunk& chunk) {
  if (chunk.has_frame_part() && !chunk.frame_part().continues()) return chunk.frame_part().time();
  for (const v1::Column& column : chunk.rows().columns()) {
    if (column.name() == "time" && !column.values().empty()) return *column.values().rbegin();
  }
  return std::nullopt;
}

void CheckChunk(const v1::Chunk& chunk, v1::StreamKind kind, const std::string& stream) {
  const bool notes_alone = chunk.content_case() == v1::Chunk::CONTENT_NOT_SET && !chunk.notes().empty();
  if (notes_alone && (kind == v1::STREAM_KIND_TABLE || kind == v1::STREAM_KIND_FRAMES)) return;
  if (kind == v1::STREAM_KIND_RAW && chunk.has_file_piece()) {
    RequireRawPath(chunk.file_piece().path());
  } else if (kind == v1::STREAM_KIND_TABLE && chunk.has_rows()) {
    CheckRows(chunk.rows(), {"time"}, stream);
  } else if (kind == v1::STREAM_KIND_FRAMES && chunk.has_frame_part()) {
    CheckRows(chunk.frame_part().points(), {"x", "y", "ux", "uy"}, stream);
    if (!std::isfinite(chunk.frame_part().time()))
      RefuseFile(stream, 0, "a frame's time is not a finite number.");
  } else if (kind != v1::STREAM_KIND_FILE || !chunk.has_file_part()) {
    RefuseFile(stream, 0, "the chunk's content does not suit a stream of the kind '{}'.", EnumWord(kind));
  }
}

void AppendRows(const v1::Rows& rows, Series& series) {
  if (series.names.empty()) {
    for (const v1::Column& column : rows.columns()) {
      const bool first = column.name() == "time";
      series.names.insert(first ? series.names.begin() : series.names.end(), column.name());
      series.units.insert(first ? series.units.begin() : series.units.end(), column.unit());
    }
    series.columns.resize(series.names.size());
  }
  for (const v1::Column& column : rows.columns()) {
    const size_t index =
        std::find(series.names.begin(), series.names.end(), column.name()) - series.names.begin();
    if (rows.columns_size() != std::ssize(series.names) || index == series.names.size() ||
        series.units[index] != column.unit()) {
      RefuseFile(series.source, 0,
                 "the columns or their units change between chunks. Send the same in each.");
    }
    series.columns[index].insert(series.columns[index].end(), column.values().begin(), column.values().end());
  }
}

}  // namespace matident
