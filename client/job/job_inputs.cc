#include "client/job/job_inputs.h"

#include <algorithm>

#include "client/meshing/point_mesh.h"
#include "client/readers/files.h"
#include "client/readers/routine_file.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/fields.h"
#include "core/job/models/setup.h"
#include "core/job/spec/uncertainty.h"
#include "core/job/spec/validate.h"

namespace matident {
namespace {

bool LoadsVary(const v1::Experiment& experiment) {
  return std::ranges::any_of(LoadsOf(experiment),
                             [](const KeyedSignal& keyed) { return keyed.signal->has_column(); });
}

Timing TimingOf(const ModelKind& kind) {
  if (kind.separate_rows) return Timing::kSweeps;
  return kind.homogeneous ? Timing::kCurve : Timing::kRecord;
}

void RequireFile(const std::filesystem::path& path, const std::string& key) {
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored)) return;
  RefuseKey(key, "there is no file {}. Files are looked up beside the job, or in the folder of --data-dir.",
            Printable(path.string()));
}

}  // namespace

SourceReader ReaderOf(const v1::JobSpec& spec, const StreamInfo& stream, const std::filesystem::path& folder,
                      std::shared_ptr<ClockOrigin> origin, ReadingNotes notes) {
  const v1::Experiment& experiment = spec.experiments(stream.experiment);
  return {
      {experiment.data().at(stream.data_key), stream.key, folder, UnitSystem(spec.units()), std::move(notes)},
      UsedColumns(experiment, stream.data_key),
      LoadColumns(experiment, stream.data_key),
      std::move(origin)};
}

JobInputs::JobInputs(const v1::JobSpec& spec, const std::filesystem::path& folder,
                     const std::set<std::string>& absent, const ReadingNotes& notes)
    : job_(ValidateJob(spec)) {
  std::map<int, std::shared_ptr<ClockOrigin>> origins;

  for (const StreamInfo& info : StreamsOf(job_.spec())) {
    Input& input = inputs_.emplace_back(Input{.stream = info.name, .absent = absent.contains(info.name)});
    input.notes = std::make_shared<NoteKeeper>(folder);
    const ReadingNotes listeners = input.notes->Listeners(notes);
    if (info.is_routine()) {
      RequireFile(ResolvePath(folder, info.path), info.key);
      input.chunks = ChunksOfBytes(ReadRoutineFile(ResolvePath(folder, info.path), listeners.read));
      continue;
    }
    if (info.kind == v1::STREAM_KIND_FILE && info.path == kMeshFromPoints &&
        !std::filesystem::is_regular_file(folder / info.path)) {
      input.chunks = MakeMesh(info, folder, absent, listeners.read);
      continue;
    }
    if (info.kind == v1::STREAM_KIND_FILE) {
      RequireFile(ResolvePath(folder, info.path), info.key);
      input.chunks = ChunksOfFile(ResolvePath(folder, info.path), folder, listeners.read);
      continue;
    }
    const v1::Experiment& experiment = job_.spec().experiments(info.experiment);
    // Tables come first. Frames by the clock must not pass for starting with a load that counts seconds.
    std::shared_ptr<ClockOrigin>& origin = origins[info.experiment];
    if (!origin) origin = std::make_shared<ClockOrigin>();
    if (!origin->seconds)
      origin->at_midnight = !absent.empty() || (info.kind == v1::STREAM_KIND_FRAMES && LoadsVary(experiment));
    const SourceReader& reader = input.reader.emplace(ReaderOf(job_.spec(), info, folder, origin, listeners));
    const v1::DataSource& source = reader.source();
    input.followed = std::ranges::count(experiment.boundary(), info.data_key, &v1::Boundary::follow) > 0;
    // A simulation needs the loads, but makes up its own times and points.
    if (input.absent || (job_.spec().has_simulation() && reader.MatchFrames().files().empty() &&
                         LoadColumns(experiment, info.data_key).empty())) {
      input.chunks = {reader.Outline()};
      complete_ = false;
      continue;
    }
    if (info.path.find_first_of("*?") == std::string::npos ||
        (source.has_table() && reader.MatchFrames().files().empty()))
      RequireFile(reader.path(), info.key);
    for (const std::string& path : source.append())
      RequireFile(reader.files().Resolve(path), info.key + ".append");
    if (source.has_times()) RequireFile(reader.times_path(), info.key + ".times");
    if (!source.reference().empty())
      RequireFile(reader.files().Resolve(source.reference()), info.key + ".reference");
    if (source.has_frames()) input.frames = reader.ListFrames(LoadsVary(experiment));
    input.chunks = source.has_frames() ? reader.ReadFrame(input.frames.front())
                                       : reader.ReadRows(job_.spec().has_simulation(),
                                                         TimingOf(job_.experiment(info.experiment).kind));
  }
  if (!spec.simulation().check_law()) Check();
}

std::vector<v1::Chunk> JobInputs::MakeMesh(const StreamInfo& mesh, const std::filesystem::path& folder,
                                           const std::set<std::string>& absent, const Notify& read) {
  const std::vector<StreamInfo> streams = StreamsOf(spec());
  const auto frames = std::ranges::find_if(streams, [&](const StreamInfo& stream) {
    return stream.experiment == mesh.experiment && stream.kind == v1::STREAM_KIND_FRAMES;
  });
  if (frames == streams.end() || absent.contains(frames->name) || spec().has_simulation())
    RefuseKey(mesh.key, "'auto' needs the finished frames of a test. Give a mesh file.");
  const SourceReader reader = ReaderOf(spec(), *frames, folder, std::make_shared<ClockOrigin>());
  if (reader.source().has_align())
    RefuseKey(frames->key + ".align", "a mesh that is made from the points lies on them. Remove it.");
  const UnitSystem units(spec().units());
  const v1::Specimen& specimen = job_.experiment(mesh.experiment).specimen;
  const PointMesh made = MeshFromPoints(SampleFrames(reader, units, frames->key), specimen, mesh.key);
  if (read) read(DescribeOutline(made.outline, specimen.has_margin(), units.Label(kLength)));
  section_doubt_ = std::max(section_doubt_, made.outline.section_doubt);
  return ChunksOfBytes(made.bytes);
}

v1::JobSpec JobInputs::Completed(v1::JobSpec spec) const {
  if (section_doubt_ > 0) spec.mutable_uncertainty()->insert({kOutlineSource, section_doubt_});
  return spec;
}

void JobInputs::Check() const {
  JobData data(job_.spec());
  for (const Input& input : inputs_) {
    for (const v1::Chunk& chunk : input.chunks) data.Append(input.stream, chunk);
    // Each frame must cover a boundary that follows them.
    for (size_t f = 1; input.followed && f < input.frames.size(); ++f) {
      for (const v1::Chunk& chunk : input.reader->ReadFrame(input.frames[f]))
        data.Append(input.stream, chunk);
    }
    if (input.frames.size() > 1 && !input.followed) {
      // The later frames stand in with their times alone.
      v1::Chunk outline = input.chunks.back();
      for (v1::Column& column : *outline.mutable_frame_part()->mutable_points()->mutable_columns())
        column.clear_values();
      for (size_t f = 1; f < input.frames.size(); ++f) {
        outline.mutable_frame_part()->set_time(input.frames[f].time);
        data.Append(input.stream, outline);
      }
    }
    if (!input.absent) data.Seal(input.stream);
  }
  std::vector<Parameter> parameters = job_.parameters();
  for (int e = 0; e < job_.spec().experiments_size(); ++e) {
    const ExperimentSetup setup = SetUpExperiment(job_, e, data);
    if (e == 0) AddFieldNodes(job_, setup, parameters);
    LayoutOf(job_.spec(), e, setup, parameters);
    if (complete_) CheckRecords(setup, e);
  }
}

void JobInputs::Read(
    const std::function<void(const std::string&, std::vector<v1::Chunk>, bool)>& take) const {
  for (const Input& input : inputs_) {
    const auto hand_over = [&](std::vector<v1::Chunk> chunks, bool last) {
      input.notes->MoveInto(chunks.front());
      take(input.stream, std::move(chunks), last);
    };
    if (!input.absent) hand_over(input.chunks, input.frames.size() <= 1);
    for (size_t f = 1; f < input.frames.size(); ++f)
      hand_over(input.reader->ReadFrame(input.frames[f]), f + 1 == input.frames.size());
  }
}

}  // namespace matident
