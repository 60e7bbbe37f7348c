#include "core/job/data/raw_files.h"

#include <google/protobuf/stubs/common.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/model_kind.h"

namespace matident {

void RequireRawPath(const std::string& path, const std::string& key) {
  constexpr size_t kLongestPath = 1000, kLongestName = 255;
  const auto is_name = [](std::string_view part) {
    const auto is_odd = [](unsigned char c) { return c < ' ' || c == '\\'; };
    return !part.empty() && part != "." && part != ".." && part.size() <= kLongestName &&
           std::ranges::none_of(part, is_odd);
  };
  const bool has_drive = path.size() > 2 && path.compare(1, 2, ":/") == 0;
  if (path.size() <= kLongestPath && path != "-" && !has_drive &&
      std::ranges::all_of(Split(path, '/'), is_name) &&
      google::protobuf::internal::IsStructurallyValidUTF8(path))
    return;
  RefuseKey(key,
            "{} cannot name a file that is sent. Give its path below the test's folder, in UTF-8, with '/' "
            "between folders and without '..'.",
            Quoted(path));
}

std::vector<NamedPath> PathsIn(v1::JobSpec& spec) {
  std::vector<NamedPath> paths;
  const auto add_mesh = [&](const std::string& key, v1::Specimen& specimen) {
    if (specimen.has_mesh() && specimen.mesh() != kMeshFromPoints)
      paths.push_back({key, specimen.mutable_mesh()});
  };
  for (const StreamInfo& stream : StreamsOf(spec)) {
    if (stream.is_routine()) {
      paths.push_back({stream.key, spec.mutable_model()->mutable_material()->mutable_umat()});
      continue;
    }
    v1::Experiment& experiment = *spec.mutable_experiments(stream.experiment);
    if (stream.data_key.empty()) {
      add_mesh(stream.key, stream.name == "mesh" ? MutableSpecimen(spec) : *experiment.mutable_specimen());
      continue;
    }
    v1::DataSource& source = experiment.mutable_data()->at(stream.data_key);
    paths.push_back({stream.key, source.has_frames() ? source.mutable_frames() : source.mutable_table()});
    if (source.has_times()) paths.push_back({stream.key + ".times", source.mutable_times()});
    if (!source.reference().empty()) paths.push_back({stream.key + ".reference", source.mutable_reference()});
    for (std::string& path : *source.mutable_append()) paths.push_back({stream.key + ".append", &path});
  }
  return paths;
}

void ValidateRawJob(const v1::JobSpec& spec) {
  if (spec.has_identify()) {
    if (!spec.raw()) RefuseKey("identify", "it needs 'raw: true'.");
    for (const std::string& key : GivenKeys(spec)) {
      if (!FindName({"name", "raw", "identify"}, key))
        RefuseKey(key, "'identify' finds this itself. Remove it.");
    }
    return;
  }
  v1::JobSpec copy = spec;
  for (const auto& [key, path] : PathsIn(copy)) {
    std::ranges::replace(*path, '\\', '/');
    RequireRawPath(path->starts_with("./") ? path->substr(2) : *path, key);
  }
}

std::vector<StreamInfo> SentStreamsOf(const v1::JobSpec& spec) {
  return spec.raw() ? std::vector<StreamInfo>{{kRawStream, v1::STREAM_KIND_RAW}} : StreamsOf(spec);
}

void RawFiles::RequirePlaceFor(const std::string& path) const {
  constexpr size_t kMostFiles = 50000;
  if (sizes_.contains(path)) return;
  if (sizes_.size() == kMostFiles)
    throw InputError(fmt::format("a job may have {} files at most.", kMostFiles));
  const auto below = sizes_.lower_bound(path + '/');
  bool clashes = below != sizes_.end() && below->first.starts_with(path + '/');
  for (size_t end = path.find('/'); end != std::string::npos; end = path.find('/', end + 1))
    clashes = clashes || sizes_.contains(path.substr(0, end));
  if (clashes) throw InputError(Quoted(path) + " would give a file and a folder one name.");
}

uint64_t RawFiles::OffsetFor(const v1::FilePiece& piece) const {
  const auto known = sizes_.find(piece.path());
  return piece.restart() || known == sizes_.end() ? 0 : known->second;
}

}  // namespace matident
