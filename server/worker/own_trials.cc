#include "server/worker/own_trials.h"

#include "client/cli/render_search.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

// Passes the estimates on, and keeps the files.
class TrialHost final : public JobHost {
 public:
  explicit TrialHost(JobHost& host) : host_(host) {}

  void AwaitData(const std::vector<std::string>& /*streams*/) override {
    throw std::logic_error("a candidate waits for data, though it has all");
  }
  void Report(const v1::Progress& progress, const std::vector<v1::Estimate>& estimates) override {
    host_.Report(progress, estimates);
  }
  void WriteFile(const std::string& path, std::string_view content) override { files[path] = content; }

  std::map<std::string, std::string> files;

 private:
  JobHost& host_;
};

// To about so many points.
void Thin(v1::Curve& curve, int most) {
  const int stride = 1 + curve.time_size() / most;
  for (auto* values : {curve.mutable_time(), curve.mutable_measured(), curve.mutable_residual()}) {
    int kept = 0;
    for (int k = 0; k < values->size(); k += stride) values->Set(kept++, values->Get(k));
    values->Truncate(kept);
  }
}

}  // namespace

void OwnTrials::Fit(Trial& trial) {
  const auto known = std::ranges::find_if(
      read_, [&](const JobInputs& inputs) { return HasStreamsOf(inputs.spec(), trial.spec); });
  const JobInputs& inputs = known != read_.end() ? *known : read_.emplace_back(trial.spec, "");
  const v1::JobSpec spec = inputs.Completed(trial.spec);
  const std::vector<StreamInfo> streams = StreamsOf(spec);
  JobData data(spec);
  inputs.Read([&](const std::string& stream, const std::vector<v1::Chunk>& chunks, bool last) {
    if (std::ranges::count(streams, stream, &StreamInfo::name) == 0) return;
    for (const v1::Chunk& chunk : chunks) data.Append(stream, chunk);
    if (last) data.Seal(stream);
  });
  TrialHost host(host_);
  trial.result = RunJob(spec, data, Communicator::World(), host);
  trial.files = std::make_shared<const std::map<std::string, std::string>>(std::move(host.files));
}

// A later fit of a law replaces the earlier one.
void OwnTrials::Show(const Trial& trial) {
  // Of all candidates together, which must fit into one message.
  constexpr int kMostPoints = 20000, kFewestOfCurve = 10;
  std::erase_if(shown_, [&](const Trial& earlier) { return earlier.form.Label() == trial.form.Label(); });
  shown_.push_back(trial);
  for (Trial& shown : shown_) {
    if (!shown.result) continue;
    const int curves = static_cast<int>(shown_.size()) * shown.result->channels_size();
    for (v1::ChannelFit& channel : *shown.result->mutable_channels())
      Thin(*channel.mutable_curve(), std::max(kMostPoints / curves, kFewestOfCurve));
  }
  host_.ShowSearch(SearchJson({.ranking = shown_}, guesses_, strain_, true));
}

void OwnTrials::Run(std::span<Trial> trials) {
  for (Trial& trial : trials) {
    try {
      if (trial.refusal.empty()) Fit(trial);
    } catch (const InputError& error) {
      trial.refusal = (error.key().empty() ? "" : error.key() + ": ") + error.what();
    } catch (const std::runtime_error& error) {
      trial.refusal = error.what();
    }
    Show(trial);
  }
}

}  // namespace matident
