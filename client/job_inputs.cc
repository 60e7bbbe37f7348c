#include "client/job_inputs.h"

#include "client/readers/files.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/setup.h"
#include "core/job/validate.h"

namespace matident {
namespace {

bool LoadsVary(const v1::Experiment& experiment) {
  for (const v1::Boundary& boundary : experiment.boundary()) {
    for (const KeyedSignal& keyed : SignalsOf(boundary)) {
      if (keyed.signal->has_column()) return true;
    }
  }
  return false;
}

void RequireFile(const std::filesystem::path& path, const std::string& key) {
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored)) return;
  RefuseKey(key, "there is no file {}. Files are looked up beside the job, or in the folder of --data-dir.",
            Printable(path.string()));
}

}  // namespace

JobInputs::JobInputs(v1::JobSpec spec, const std::filesystem::path& folder) : spec_(std::move(spec)) {
  ValidateJob(spec_);
  for (const StreamInfo& info : StreamsOf(spec_)) {
    Input& input = inputs_.emplace_back(Input{.stream = info.name});
    if (info.path.find_first_of("*?") == std::string::npos)
      RequireFile(ResolvePath(folder, info.path), info.key);
    if (info.kind == v1::STREAM_KIND_FILE) {
      input.chunks = ChunksOfFile(ResolvePath(folder, info.path));
      continue;
    }
    const v1::Experiment& experiment = spec_.experiments(info.experiment);
    const v1::DataSource& source = experiment.data().at(info.data_key);
    if (source.has_times()) RequireFile(ResolvePath(folder, source.times()), info.key + ".times");
    const SourceReader& reader =
        input.reader.emplace(source, info.key, UsedColumns(experiment, info.data_key), folder);
    if (source.has_frames())
      input.frames = reader.ListFrames(UnitSystem(spec_.units()), LoadsVary(experiment));
    input.chunks = source.has_frames() ? reader.ReadFrame(input.frames.front()) : reader.ReadRows();
  }
  Check();
}

void JobInputs::Check() const {
  JobData data(spec_);
  for (const Input& input : inputs_) {
    for (const v1::Chunk& chunk : input.chunks) data.Append(input.stream, chunk);
    if (input.frames.size() > 1) {
      // The later frames stand in with their times alone.
      v1::Chunk outline = input.chunks.back();
      for (v1::Column& column : *outline.mutable_frame_part()->mutable_points()->mutable_columns())
        column.clear_values();
      for (size_t f = 1; f < input.frames.size(); ++f) {
        outline.mutable_frame_part()->set_time(input.frames[f].time);
        data.Append(input.stream, outline);
      }
    }
    data.Seal(input.stream);
  }
  for (int e = 0; e < spec_.experiments_size(); ++e) SetUpExperiment(spec_, e, data);
}

void JobInputs::Read(
    const std::function<void(const std::string&, std::vector<v1::Chunk>, bool)>& take) const {
  for (const Input& input : inputs_) {
    take(input.stream, input.chunks, input.frames.size() <= 1);
    for (size_t f = 1; f < input.frames.size(); ++f)
      take(input.stream, input.reader->ReadFrame(input.frames[f]), f + 1 == input.frames.size());
  }
}

}  // namespace matident
