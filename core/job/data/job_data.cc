#include "core/job/data/job_data.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/data/chunk.h"
#include "core/job/data/frame_setup.h"
#include "core/job/models/continuum/body.h"
#include "core/mesh/formats/mesh_reader.h"
#include "core/time/coarse_clock.h"

namespace matident {
namespace {

// By their bits, so that empty positions are equal.
bool SamePoints(const std::vector<Point>& a, const std::vector<Point>& b) {
  return std::ranges::equal(std::as_bytes(std::span(a)), std::as_bytes(std::span(b)));
}

}  // namespace

JobData::JobData(const v1::JobSpec& spec)
    : spec_(spec), units_(spec.units()), live_(IsLive(spec)), simulated_(spec.has_simulation()) {
  for (StreamInfo& info : StreamsOf(spec)) {
    Content& content = streams_[info.name];
    content.series.source = Printable(info.path.empty() ? info.name : info.path);
    content.state = {info.name, false};
    if (!info.data_key.empty()) {
      const auto& earlier = spec.experiments(info.experiment).data().at(info.data_key).notes();
      content.notes.assign(earlier.begin(), earlier.end());
    }
    content.info = std::move(info);
  }
}

void JobData::Append(const std::string& stream, const v1::Chunk& chunk) {
  Content& content = streams_.at(stream);
  CheckChunk(chunk, content.info.kind, stream);
  content.notes.insert(content.notes.end(), chunk.notes().begin(), chunk.notes().end());
  if (chunk.has_file_part()) content.bytes += chunk.file_part();
  if (chunk.has_rows()) {
    const size_t before = content.series.columns.empty() ? 0 : content.series.columns[0].size();
    AppendRows(chunk.rows(), content.series);
    CheckTimes(content, before);
  }
  if (chunk.has_frame_part()) AppendFrame(content, chunk.frame_part());
}

// A live job goes on without the rows that would end another.
void JobData::CheckTimes(Content& content, size_t first_row) const {
  Series& series = content.series;
  const std::vector<double>& times = series.columns[0];
  size_t kept = first_row;
  for (size_t row = first_row; row < times.size(); ++row) {
    if (!std::isnan(times[row]) && (kept == 0 || times[row] >= times[kept - 1])) {
      for (std::vector<double>& column : series.columns) column[kept] = column[row];
      ++kept;
    } else if (live_) {
      ++content.late;
    } else if (std::isnan(times[row])) {
      RefuseFile(series.source, 0, "row {} has no time. Fill it in or remove the row.", row + 1);
    } else {
      RefuseFile(series.source, 0, "time runs backwards in row {}, from {:g} to {:g}. Sort the rows.",
                 row + 1, times[row - 1], times[row]);
    }
  }
  for (std::vector<double>& column : series.columns) column.resize(kept);
}

void JobData::AppendFrame(Content& content, const v1::FramePart& part) const {
  Series& points = content.open_frame;
  points.source = part.source().empty()
                      ? fmt::format("frame {} of {}", content.frames.size(), content.info.name)
                      : Printable(part.source());
  AppendRows(part.points(), points);
  if (part.continues()) return;

  const v1::DataSource& source = spec_.experiments(content.info.experiment).data().at(content.info.data_key);
  Frame frame =
      ConvertFrame(std::exchange(points, {}), part, source, content.info.key, units_, content.scale);
  frame.time = part.time();

  const Frame* last = content.frames.empty() ? nullptr : &content.frames.back();
  if (live_ && last != nullptr && frame.time <= last->time) {
    ++content.late;
    return;
  }
  if (last != nullptr && frame.time < last->time) {
    RefuseFile(frame.source, 0,
               "time runs backwards, from {:g} in {} to {:g}. Send the frames in the order of time.",
               last->time, last->source, frame.time);
  }
  if (last != nullptr &&
      (frame.axes != last->axes || !std::ranges::is_permutation(frame.names, last->names))) {
    RefuseFile(frame.source, 0, "its columns differ from those of {}. Export all frames alike.",
               last->source);
  }
  if (last != nullptr && SamePoints(*frame.positions, *content.last_points))
    frame.positions = content.last_points;
  content.last_points = frame.positions;
  content.frames.push_back(std::move(frame));
  PlaceFrames(content);
}

void JobData::PlaceFrames(Content& content) const {
  const int e = content.info.experiment;
  if (content.frames.empty() || !spec_.experiments(e).data().at(content.info.data_key).has_align()) return;
  if (!content.placement) {
    const v1::Specimen specimen = SpecimenOf(spec_, e);
    const std::shared_ptr<const Mesh> own =
        specimen.has_mesh() ? mesh(MeshStream(spec_, e)) : BuiltInMesh(specimen);
    // A frame without points stands in for those that are still to come.
    if (!own || content.frames[0].positions->empty()) return;
    content.placement = FindPlacement(spec_, content.info, content.frames[0], content.scale, *own);
  }
  for (; content.placed < content.frames.size(); ++content.placed) {
    Frame& frame = content.frames[content.placed];
    const bool same = std::exchange(content.last_placed, frame.positions) == frame.positions;
    PlaceFrame(*content.placement, frame, same ? content.frames[content.placed - 1].positions : nullptr);
  }
}

std::vector<std::string> JobData::Lacking() const {
  std::vector<std::string> lacking;
  for (const auto& [name, content] : streams_) {
    const bool begun = !content.series.names.empty() || !content.frames.empty();
    if (!content.state.sealed && !(live_ && begun)) lacking.push_back(name);
  }
  return lacking;
}

std::vector<std::string> JobData::Open() const {
  std::vector<std::string> open;
  for (const auto& [name, content] : streams_) {
    if (!content.state.sealed) open.push_back(name);
  }
  return open;
}

std::vector<size_t> JobData::Lengths() const {
  std::vector<size_t> lengths;
  for (const auto& [name, content] : streams_)
    lengths.push_back(content.series.columns.empty() ? content.frames.size()
                                                     : content.series.columns[0].size());
  return lengths;
}

JobData JobData::Sealed() const {
  JobData copy = *this;
  for (auto& [name, content] : copy.streams_) {
    content.open_frame = {};
    copy.Seal(name);
  }
  return copy;
}

std::vector<v1::DataNote> JobData::Notes() const {
  std::vector<v1::DataNote> notes;
  for (const auto& [name, content] : streams_) {
    std::vector<v1::DataNote> own = content.notes;
    if (content.late > 0) own.push_back(LateNote(content.late));
    // A client that takes over from another says some things again.
    std::set<std::string> said;
    for (v1::DataNote& note : own) {
      if (note.kind() != v1::DATA_NOTE_KIND_LOST && !said.insert(note.message()).second) continue;
      note.set_message(Printable(note.message()));
      note.set_stream(name);
      notes.push_back(std::move(note));
    }
  }
  return notes;
}

std::vector<std::string> JobData::SpreadClocks() const {
  std::vector<std::string> sentences;
  for (const auto& [name, content] : streams_) {
    if (content.rows_per_tick > 0)
      sentences.push_back(
          fmt::format("About {:.2g} rows of {} share each time stamp, and were spread out evenly. If "
                      "you know their rate, give it as '{}.rate'.",
                      content.rows_per_tick, content.series.source, content.info.key));
  }
  return sentences;
}

void JobData::Seal(const std::string& stream) {
  Content& content = streams_.at(stream);
  if (std::exchange(content.state.sealed, true)) return;
  const std::string& source = content.series.source;
  if (content.info.is_routine()) return;
  if (content.info.kind == v1::STREAM_KIND_FILE) {
    content.mesh = std::make_shared<const Mesh>(ReadMesh(std::move(content.bytes), source));
    for (auto& [name, other] : streams_) PlaceFrames(other);
  } else if (content.info.kind == v1::STREAM_KIND_TABLE) {
    if (content.series.columns.empty() || (content.series.columns[0].empty() && !simulated_))
      RefuseFile(source, 0, "the table has no rows.");
    // A live job has used the stamps as they came.
    if (!live_) content.rows_per_tick = RowsPerTick(content.series.columns[0]);
    if (content.rows_per_tick > 0) SpreadStamps(content.series.columns[0]);
  } else if (!content.open_frame.names.empty()) {
    RefuseFile(content.open_frame.source, 0, "the stream ends inside this frame. Send its last part.");
  } else if (content.frames.empty()) {
    RefuseFile(source, 0, "there are no frames.");
  }
}

}  // namespace matident
