#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/base/units.h"
#include "core/job/names.h"
#include "core/measure/measure_setup.h"

namespace matident {

// Columns as they were sent. The first is the time.
struct Series {
  std::string source;
  std::vector<std::string> names, units;
  std::vector<std::vector<double>> columns;
};

// The data of a job in memory, put together from its chunks. Throws InputError.
class JobData {
 public:
  explicit JobData(const v1::JobSpec& spec);

  // In the order of their numbers.
  void Append(const std::string& stream, const v1::Chunk& chunk);
  // After the stream's last chunk.
  void Seal(const std::string& stream);

  std::shared_ptr<const Mesh> mesh(const std::string& stream) const { return streams_.at(stream).mesh; }
  const Series& series(const std::string& stream) const { return streams_.at(stream).series; }
  // In the job's units.
  const std::vector<Frame>& frames(const std::string& stream) const { return streams_.at(stream).frames; }

 private:
  struct Content {
    StreamInfo info;
    std::string bytes;
    std::shared_ptr<const Mesh> mesh;
    Series series;
    std::vector<Frame> frames;
    Series open_frame;
  };

  void AppendFrame(Content& content, const v1::FramePart& part) const;

  UnitSystem units_;
  std::map<std::string, Content> streams_;
};

}  // namespace matident
