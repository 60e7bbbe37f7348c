#include "server/worker/raw_search.h"

#include "client/cli/render_search.h"
#include "client/identify/premises.h"
#include "client/job/job_file.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/validate.h"
#include "server/worker/own_trials.h"
#include "server/worker/survey_json.h"

namespace matident {
namespace {

std::string KeyInRequest(const std::string& flag) { return "identify." + KeyOfFlag(flag); }

// A law with a memory still runs through what lies before the range.
void LeaveOutBeyond(const v1::Interval& range, bool has_clock, v1::Experiment& experiment) {
  if (has_clock) experiment.mutable_data()->begin()->second.set_zero(v1::ZERO_FIRST_ROW);
  if (range.has_min())
    experiment.add_leave_out()->mutable_time()->set_max(std::nextafter(range.min(), -HUGE_VAL));
  if (range.has_max())
    experiment.add_leave_out()->mutable_time()->set_min(std::nextafter(range.max(), HUGE_VAL));
}

class RawSearch {
 public:
  explicit RawSearch(DaemonHost& host)
      : host_(host), request_(host.assignment().spec()), wanted_(request_.identify()) {}

  v1::Result Run() {
    std::vector<std::string> paths;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(".")) {
      if (entry.is_regular_file()) paths.push_back(entry.path().lexically_normal().string());
    }
    SurveyJson seen(wanted_);
    try {
      Understand(paths, seen);
    } catch (const InputError& error) {
      if (!wanted_.look_only()) throw;
      seen.SetError(error.what());
    }
    host_.WriteFile(kSurveyFile, seen.Text(paths));
    if (!wanted_.look_only()) return Search();
    v1::Result nothing;
    nothing.set_converged(true);
    return nothing;
  }

 private:
  void Understand(const std::vector<std::string>& paths, SurveyJson& seen) {
    std::vector<std::string> records;
    std::ranges::copy_if(paths, std::back_inserter(records), MayHoldData);
    survey_ = SurveyWithoutMesh(records);
    seen.AddFiles(survey_);
    given_ = StatementsOf(wanted_, KeyInRequest);
    tests_ = UnderstandFiles(survey_, given_);
    seen.AddTests(tests_);
    RequireWhatNoFlagTells(survey_, tests_);
    RequireRangesOfCurves();
    if (tests_.questions.empty()) {
      const Candidates candidates(tests_, {wanted_.materials().begin(), wanted_.materials().end()});
      seen.SetGuesses(guesses_ = GuessesOf(drafter_, candidates.First()[0]));
    } else if (!wanted_.look_only()) {
      const Question& first = tests_.questions[0];
      RefuseKey(KeyInRequest(first.flag), "the files leave this open. {}", first.text);
    }
  }

  void RequireRangesOfCurves() const {
    for (const auto& entry : wanted_.ranges()) {
      const auto is_named = [&](const TestCurve& curve) { return curve.file->path == entry.first; };
      if (std::ranges::none_of(tests_.curves, is_named))
        RefuseKey("identify.ranges", "{} is none of the curves.", Quoted(entry.first));
      const v1::Interval& range = entry.second;
      if (!range.ends().empty() || (range.has_min() && range.has_max() && !(range.min() < range.max())))
        RefuseKey("identify.ranges", "give {} a 'min' below its 'max'.", Quoted(entry.first));
    }
  }

  v1::JobSpec MakeJob(const std::string& draft, std::span<const std::string> settings) const {
    JobFile file(draft, "the job");
    for (const std::string& setting : settings) file.Apply(setting, "a correction");
    v1::JobSpec spec = WithAssumedUnits(file.spec(), tests_);
    if (!request_.name().empty()) spec.set_name(request_.name());
    for (int e = 0; const TestCurve& curve : tests_.curves) {
      if (const auto range = wanted_.ranges().find(curve.file->path.string());
          range != wanted_.ranges().end())
        LeaveOutBeyond(range->second, curve.time != nullptr, *spec.mutable_experiments(e));
      ++e;
    }
    ValidateJob(spec);
    return spec;
  }

  v1::Result Search() {
    const Candidates candidates(tests_, {wanted_.materials().begin(), wanted_.materials().end()});
    OwnTrials trials(host_, guesses_, tests_.strain);
    Identification found = Identify(drafter_, candidates, std::bind_front(&RawSearch::MakeJob, this), trials);
    for (const auto& [path, content] : *found.chosen.files) host_.WriteFile(path, content);
    host_.WriteFile(kSearchFile, SearchJson(found, guesses_, tests_.strain, true));
    found.chosen.spec.set_raw(true);
    host_.ReplaceJob(found.chosen.spec);
    return found.chosen.result.value_or(v1::Result());
  }

  DaemonHost& host_;
  const v1::JobSpec& request_;
  const v1::Identify& wanted_;
  Survey survey_;
  Statements given_;
  TestSet tests_;
  Drafter drafter_{survey_, tests_, given_, ""};
  std::vector<std::string> guesses_;
};

}  // namespace

v1::Result SearchRawFiles(DaemonHost& host) { return RawSearch(host).Run(); }

}  // namespace matident
