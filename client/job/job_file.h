#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "matident/v1/job.pb.h"

namespace matident {

// A job as YAML, with the place that each key came from. Throws InputError.
class JobFile {
 public:
  static JobFile Read(const std::filesystem::path& path);
  JobFile(std::string bytes, std::string source);
  explicit JobFile(v1::JobSpec spec) : source_("the job"), spec_(std::move(spec)) {}

  const v1::JobSpec& spec() const { return spec_; }

  // Replaces the value at a path such as "parameters.E.start" or "experiments[0].data.machine" by `value`,
  // which is YAML. `origin` names the change in messages.
  void Set(const std::string& path, const std::string& value, const std::string& origin);
  // The same for "PATH=VALUE".
  void Apply(const std::string& setting, const std::string& origin);

  // Puts the lines that `matident init` has marked as guesses into the job, but for those that Set has
  // replaced.
  void NoteGuesses();

  // A whole message about a key of this job: "job.yaml:12: parameters.E.start: ...".
  std::string Explain(const std::string& key, const std::string& message) const;

 private:
  std::string source_;
  v1::JobSpec spec_;
  std::map<std::string, std::string> places_;
  std::map<long, std::string> guesses_;  // By their line.
};

}  // namespace matident
