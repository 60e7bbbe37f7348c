#include "client/remote/download.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "client/job/stream_files.h"
#include "core/base/text.h"
#include "core/job/data/chunk.h"
#include "core/job/data/raw_files.h"
#include "core/job/spec/names.h"
#include "core/job/spec/resolved_job.h"
#include "core/mesh/formats/mesh_reader.h"
#include "web/job_yaml.h"
#include "web/report_data.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

// Only the keys that act after the upload. The others have done their work.
v1::DataSource AsStored(const v1::DataSource& source) {
  v1::DataSource stored;
  if (source.has_clock_offset()) *stored.mutable_clock_offset() = source.clock_offset();
  if (source.has_pixel_size()) stored.set_pixel_size(source.pixel_size());
  if (source.has_align()) *stored.mutable_align() = source.align();
  stored.set_y_axis(source.y_axis());
  *stored.mutable_flip() = source.flip();
  *stored.mutable_notes() = source.notes();
  return stored;
}

class Download {
 public:
  Download(Connection& connection, const std::string& id, fs::path folder, const Notify& notify)
      : connection_(connection),
        id_(id),
        folder_(std::move(folder)),
        notify_(notify),
        spec_(connection.GetJobSpec(id)),
        live_(IsLive(spec_)) {}

  void Run() {
    for (const StreamInfo& stream : StreamsOf(spec_)) {
      if (stream.kind == v1::STREAM_KIND_FILE) {
        std::string bytes;
        Read(stream, nullptr, [&](const v1::Chunk& chunk) { bytes += chunk.file_part(); });
        if (stream.is_routine()) {
          WriteRoutine(stream, bytes);
        } else {
          WriteMesh(stream, bytes);
        }
        continue;
      }
      v1::DataSource& source =
          spec_.mutable_experiments(stream.experiment)->mutable_data()->at(stream.data_key);
      source = AsStored(source);
      late_ = 0;
      stream.kind == v1::STREAM_KIND_TABLE ? WriteTable(stream, source) : WriteFrames(stream, source);
      if (late_ > 0) *source.add_notes() = LateNote(late_);
    }
    WriteWholeFile(folder_ / "job.yaml", JobYaml(spec_));
  }

 private:
  std::string StemOf(const StreamInfo& stream) {
    std::string stem = (spec_.experiments_size() > 1 ? stream.name
                        : stream.data_key.empty()    ? "mesh"
                                                     : stream.data_key)
                           .substr(0, 60);
    std::ranges::replace_if(
        stem, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
    // Some file systems take no heed of letter case.
    while (!stems_.insert(Lowercase(stem)).second) stem += '_';
    return stem;
  }

  void Read(const StreamInfo& stream, v1::DataSource* source,
            const std::function<void(const v1::Chunk&)>& take) {
    constexpr int kMostNotes = 100;
    bool any = false;
    uint32_t unlisted = 0;
    connection_.ReadStream(id_, stream.name, [&](const v1::Chunk& chunk) {
      for (const v1::DataNote& note : chunk.notes()) {
        if (source == nullptr || note.kind() == v1::DATA_NOTE_KIND_READ) continue;
        source->notes_size() < kMostNotes ? void(*source->add_notes() = note)
                                          : void(unlisted += note.count());
      }
      if (chunk.content_case() == v1::Chunk::CONTENT_NOT_SET) return;
      any = true;
      take(chunk);
    });
    if (unlisted > 0)
      *source->add_notes() = MakeNote(
          v1::DATA_NOTE_KIND_LOST, fmt::format("{} more rows or frames were left out.", unlisted), unlisted);
    if (!any) notify_(fmt::format("The job has no data for {}.", Quoted(stream.name)));
  }

  // The end of its name tells its language.
  void WriteRoutine(const StreamInfo& stream, const std::string& bytes) {
    constexpr size_t kLongestType = 4;
    const std::string type = LooseName(fs::path(stream.path).extension().string());
    const bool is_plain = type.size() <= kLongestType &&
                          std::ranges::all_of(type, [](unsigned char c) { return std::isalnum(c) != 0; });
    const std::string name = "routine/umat." + (is_plain ? type : "f");
    if (!bytes.empty()) WriteWholeFile(folder_ / name, bytes);
    spec_.mutable_model()->mutable_material()->set_umat(name);
  }

  void WriteMesh(const StreamInfo& stream, const std::string& bytes) {
    const std::string name = StemOf(stream) + (FormatOfMesh(bytes) == MeshFormat::kInp ? ".inp" : ".msh");
    if (!bytes.empty()) WriteWholeFile(folder_ / name, bytes);
    const bool shared = stream.name == "mesh";
    v1::Specimen& owner =
        shared ? MutableSpecimen(spec_) : *spec_.mutable_experiments(stream.experiment)->mutable_specimen();
    owner.set_mesh(name);
    owner.clear_margin();
    owner.clear_element_size();
  }

  // A live job has gone on without what came late.
  bool IsInTime(double time, double& last, bool may_repeat) {
    const bool late = live_ && !(time > last || (may_repeat && time == last));
    late ? void(++late_) : void(last = time);
    return !late;
  }

  void WriteTable(const StreamInfo& stream, v1::DataSource& source) {
    source.set_table(StemOf(stream) + ".csv");
    (*source.mutable_columns())["time"] = "time";
    std::optional<TableWriter> writer;
    double last = -HUGE_VAL;
    Read(stream, &source, [&](const v1::Chunk& chunk) {
      const v1::Column& times = *std::ranges::find(chunk.rows().columns(), "time", &v1::Column::name);
      (writer ? *writer : writer.emplace(folder_ / source.table())).Write(chunk.rows(), [&](int row) {
        return IsInTime(times.values(row), last, true);
      });
    });
    if (writer) writer->Close();
  }

  static void DescribeFrames(const v1::FramePart& part, v1::DataSource& source) {
    if (part.y_down() && source.y_axis() == v1::Y_AXIS_UNSPECIFIED) source.set_y_axis(v1::Y_AXIS_DOWN);
    if (part.calibrated()) source.clear_pixel_size();
    for (const v1::Column& column : part.points().columns()) {
      if (column.name() != "spread") continue;
      source.mutable_quality()->set_column("spread");
      source.mutable_quality()->set_weight(v1::QUALITY_WEIGHT_DEVIATION);
    }
  }

  void WriteFrames(const StreamInfo& stream, v1::DataSource& source) {
    const std::string stem = StemOf(stream);
    source.set_frames(stem + "/frame_*.csv");
    source.set_times(stem + "/times.csv");
    std::string times = "file,time\n", name;
    std::optional<TableWriter> writer;
    double last = -HUGE_VAL;
    int count = 0;
    Read(stream, &source, [&](const v1::Chunk& chunk) {
      const v1::FramePart& part = chunk.frame_part();
      DescribeFrames(part, source);
      if (!writer) writer.emplace(folder_ / stem / (name = fmt::format("frame_{:04}.csv", count + 1)));
      writer->Write(part.points());
      if (part.continues()) return;
      writer->Close();
      writer.reset();
      if (!IsInTime(part.time(), last, false)) return void(fs::remove(folder_ / stem / name));
      times += fmt::format("{},{}\n", name, part.time());
      ++count;
    });
    // The stream is still open, and ends inside this frame.
    if (writer) fs::remove(folder_ / stem / name);
    if (count > 0) WriteWholeFile(folder_ / source.times(), times);
  }

  Connection& connection_;
  const std::string& id_;
  fs::path folder_;
  const Notify& notify_;
  v1::JobSpec spec_;
  bool live_;
  uint32_t late_ = 0;
  std::set<std::string> stems_;
};

// They get a folder of their own, since one of them may be called job.yaml.
void DownloadOriginals(Connection& connection, const std::string& id, v1::JobSpec spec,
                       const fs::path& folder) {
  const std::string below = "files/";
  connection.ReadStream(id, kRawStream,
                        [&](const v1::Chunk& chunk) { WritePiece(chunk.file_piece(), folder / below); });
  if (spec.has_identify()) return;
  for (const NamedPath& named : PathsIn(spec)) named.path->insert(0, below);
  WriteWholeFile(folder / "job.yaml", JobFileText(spec));
}

}  // namespace

void DownloadJob(Connection& connection, const std::string& id, const fs::path& folder,
                 const Notify& notify) {
  v1::JobSpec spec = connection.GetJobSpec(id);
  if (spec.raw()) return DownloadOriginals(connection, id, std::move(spec), folder);
  Download(connection, id, folder, notify).Run();
}

}  // namespace matident
