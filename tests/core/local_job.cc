#include "tests/core/local_job.h"

#include "client/job_file.h"
#include "client/job_inputs.h"

namespace matident {
namespace {

v1::JobSpec LoadSpec(const std::string& path, const std::vector<std::string>& settings) {
  JobFile file = JobFile::Read(path);
  for (const std::string& setting : settings)
    file.Set(setting.substr(0, setting.find('=')), setting.substr(setting.find('=') + 1), "--set");
  return file.spec();
}

}  // namespace

LocalJob::LocalJob(const std::string& path, const std::vector<std::string>& settings)
    : spec_(LoadSpec(path, settings)), data_(spec_) {
  JobInputs(spec_, std::filesystem::path(path).parent_path())
      .Read([&](const std::string& stream, const std::vector<v1::Chunk>& chunks, bool last) {
        for (const v1::Chunk& chunk : chunks) data_.Append(stream, chunk);
        if (last) data_.Seal(stream);
      });
}

const v1::Estimate& EstimateOf(const v1::Result& result, const std::string& name) {
  for (const v1::Estimate& estimate : result.parameters()) {
    if (estimate.name() == name) return estimate;
  }
  throw std::invalid_argument("no estimate of " + name);
}

std::vector<std::string> WarningCodes(const v1::Result& result) {
  std::vector<std::string> codes;
  for (const v1::Warning& warning : result.warnings()) codes.push_back(warning.code());
  return codes;
}

}  // namespace matident
