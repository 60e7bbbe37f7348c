#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/base/units.h"
#include "core/job/spec/names.h"
#include "core/measure/measure_setup.h"
#include "core/measure/placement.h"

namespace matident {

// Columns as they were sent. The first is the time.
struct Series {
  std::string source;
  std::vector<std::string> names, units;
  std::vector<std::vector<double>> columns;
};

// What the coordinates of a frame's file were multiplied by.
struct FrameScale {
  Point factors = {1, 1, 1};
  bool pixels = false;  // Their length is left to the markers.
};

// The data of a job in memory, put together from its chunks. Throws InputError.
class JobData {
 public:
  explicit JobData(const v1::JobSpec& spec);

  // In the order of their numbers.
  void Append(const std::string& stream, const v1::Chunk& chunk);
  // After the stream's last chunk.
  void Seal(const std::string& stream);
  // The streams that keep the job from being set up: those not sealed, or for a live job not begun.
  std::vector<std::string> Lacking() const;
  std::vector<std::string> Open() const;
  // The rows or frames of each stream.
  std::vector<size_t> Lengths() const;
  // A copy in which each stream ends with its last whole row or frame.
  JobData Sealed() const;
  // What the clients have said of each stream, and the rows or frames of a live job that came too late.
  std::vector<v1::DataNote> Notes() const;
  // A sentence for each table with a coarse clock, whose rows were spread out.
  std::vector<std::string> SpreadClocks() const;

  const StreamState& state(const std::string& stream) const { return streams_.at(stream).state; }

  std::shared_ptr<const Mesh> mesh(const std::string& stream) const { return streams_.at(stream).mesh; }
  const std::string& routine() const { return streams_.at(kRoutineStream).bytes; }
  const Series& series(const std::string& stream) const { return streams_.at(stream).series; }
  const std::optional<Placement>& placement(const std::string& stream) const {
    return streams_.at(stream).placement;
  }
  // In the job's units, and once the mesh has come in its coordinates.
  const std::deque<Frame>& frames(const std::string& stream) const { return streams_.at(stream).frames; }

 private:
  struct Content {
    StreamInfo info;
    std::string bytes;
    std::shared_ptr<const Mesh> mesh;
    Series series;
    std::deque<Frame> frames;
    Series open_frame;
    StreamState state;
    std::vector<v1::DataNote> notes;
    uint32_t late = 0;
    double rows_per_tick = 0;  // Of a coarse clock that was spread out.
    FrameScale scale;
    std::optional<Placement> placement;
    size_t placed = 0;  // Frames.
    // Of the last frame, and of the last that was placed, as they were sent.
    std::shared_ptr<const std::vector<Point>> last_points, last_placed;
  };

  void CheckTimes(Content& content, size_t first_row) const;
  void AppendFrame(Content& content, const v1::FramePart& part) const;
  void PlaceFrames(Content& content) const;

  v1::JobSpec spec_;
  UnitSystem units_;
  bool live_, simulated_;
  std::map<std::string, Content> streams_;
};

}  // namespace matident
