#include "client/cli/submission.h"

#include "client/cli/documents.h"
#include "client/cli/law_check.h"
#include "client/remote/upload.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/validate.h"
#include "core/job/state.h"

namespace matident {

StreamInfo FindData(const v1::JobSpec& spec, const std::string& name) {
  std::vector<std::string> names;
  std::vector<StreamInfo> found;
  for (const StreamInfo& stream : StreamsOf(spec)) {
    if (stream.data_key.empty()) continue;
    names.push_back(spec.experiments_size() == 1 ? stream.data_key : stream.name);
    if (stream.name == name || stream.data_key == name) found.push_back(stream);
  }
  if (found.size() != 1)
    throw InputError(
        fmt::format("{} is not the name of one of the job's data. {}", Quoted(name), Suggest(name, names)));
  return found[0];
}

LiveOptions LiveOptionsOf(const Arguments& arguments, ProgressLine& line) {
  return {arguments.follow,
          arguments.idle,
          arguments.replay,
          !arguments.keep_open,
          [] { return InterruptCount() > 0; },
          [] { return InterruptCount() > 1; },
          IsTerminated,
          [&line](const std::string& message) { line.Note(message); }};
}

Submission::Submission(const Arguments& arguments, bool own_daemon) : arguments_(arguments) {
  CatchInterrupts();
  if (own_daemon && arguments.server.empty() && arguments.profile.empty()) daemon_.emplace();
  if (daemon_ && !arguments.pushed.empty())
    throw InputError("--push needs a daemon that 'matident push' can reach. Name it with --server.");
}

int Submission::Then(const std::function<int()>& work) {
  const JobFile file = LoadJob(arguments_);
  try {
    const v1::JobSpec spec = arguments_.checks_law ? LawCheckOf(file.spec()) : file.spec();
    ValidateJob(spec);
    CheckDocuments(spec, arguments_);
    Send(SuitedToCards(spec, arguments_));
    return work();
  } catch (const InputError& error) {
    throw InputError(file.Explain(error.key(), error.what()));
  }
}

void Submission::FeedLiveData(const LiveOptions& options) const {
  if (!live_.empty()) FeedJob(server_, id_, UnitSystem(spec_.units()), live_, options);
}

std::future<void> Submission::StartFeeding(LiveOptions options) {
  if (live_.empty()) return std::async(std::launch::deferred, [] {});
  feeding_ = Feeding::kUnderWay;
  return std::async(std::launch::async, [this, options = std::move(options)] {
    try {
      FeedLiveData(options);
      handled_interrupts_ = InterruptCount();
      feeding_ = Feeding::kNo;
    } catch (...) {
      feeding_ = Feeding::kFailed;
      throw;
    }
  });
}

bool Submission::ShouldStopCalls() const {
  const Feeding feeding = feeding_;
  return feeding == Feeding::kFailed ||
         InterruptCount() > (feeding == Feeding::kUnderWay ? 1 : handled_interrupts_.load());
}

void Submission::AllowLastCalls() {
  feeding_ = Feeding::kNo;
  handled_interrupts_ = InterruptCount();
  connection_->DisableRetries();
}

void Submission::LeaveRunning(std::future<void>& feeder) const {
  if (daemon_)
    throw LeftOpen(
        "the system has ended this run before the test. Run it again: it reads the files from their start.");
  feeder.get();
  throw LeftOpen(fmt::format(
      "the system has ended this client. The job goes on: 'matident wait {}' gives its result.", id_));
}

v1::Job Submission::Await() {
  if (!daemon_) fmt::print(stderr, "job {}\n", id_);
  ProgressLine line;
  std::atomic<bool> ended = false;
  LiveOptions options = LiveOptionsOf(arguments_, line);
  options.abort = [&] { return ended || InterruptCount() > 1; };
  std::future<void> feeder = StartFeeding(std::move(options));
  const auto stop_feeder = [](std::atomic<bool>* flag) { *flag = true; };
  const std::unique_ptr<std::atomic<bool>, decltype(stop_feeder)> guard(&ended, stop_feeder);
  while (true) {
    try {
      return FollowJob(*connection_, id_, line);
    } catch (const Unreachable&) {
      // A test that is still running outlasts any absence of the daemon.
      if (daemon_ || feeding_ != Feeding::kUnderWay) throw;
    } catch (const Interrupted&) {
      ended = true;
      feeder.wait();
      AllowLastCalls();
      // Only the user ends a test. One whose feeder has failed can be fed by another.
      if (IsTerminated() && !live_.empty()) LeaveRunning(feeder);
      const v1::Job before = connection_->GetJob(id_);
      const auto is_under_way = [](const v1::Stream& stream) {
        return !stream.sealed() && stream.has_last_time();
      };
      if (!daemon_ && InterruptCount() < 2 && !live_.empty() && !HasEnded(before) &&
          std::ranges::any_of(before.streams(), is_under_way)) {
        line.Note(fmt::format(
            "Job {0} stays open. 'matident push {0}' goes on, and 'matident seal {0}' ends the test.", id_));
        feeder.get();
      }
      v1::Job job = connection_->CancelJob(id_);
      // A job that has failed refuses data, and its own reason is the one to show.
      if (InterruptCount() < 2 && !before.has_failure()) feeder.get();
      return job;
    }
  }
}

void Submission::Withdraw() {
  AllowLastCalls();
  try {
    connection_->CancelJob(id_);
    connection_->DeleteJob(id_);
  } catch (const std::exception&) {
    fmt::print(stderr,
               "matident: the job {0} is still on the daemon. Remove it with 'matident delete {0}'.\n", id_);
  }
}

void Submission::Send(const v1::JobSpec& spec) {
  spec_ = spec;
  folder_ = DataFolder(arguments_);
  std::set<std::string> absent;
  for (const std::string& name : arguments_.pushed) absent.insert(FindData(spec, name).name);
  if (arguments_.replay) {
    // Finished files are checked before their replay begins.
    const JobInputs checked(spec, folder_, absent);
  }
  std::map<int, std::shared_ptr<ClockOrigin>> origins;
  for (const StreamInfo& stream : StreamsOf(spec)) {
    const auto origin = origins.emplace(stream.experiment, std::make_shared<ClockOrigin>()).first->second;
    const bool live = (arguments_.follow || arguments_.replay) && !stream.data_key.empty();
    if (live && absent.insert(stream.name).second)
      live_.push_back({stream.name, ReaderOf(spec, stream, folder_, origin)});
  }
  constexpr int kMostNotes = 20;
  const Notify left_out = [said = std::make_shared<std::set<std::string>>()](const std::string& note) {
    if (!said->insert(note).second || said->size() > kMostNotes + 1) return;
    fmt::print(stderr, "{}\n",
               said->size() > kMostNotes ? "More is left out, which 'matident check' counts." : note);
  };
  const JobInputs inputs(spec, folder_, absent, {.left_out = left_out});

  server_ = daemon_ ? Endpoint{daemon_->AwaitAddress()} : ServerOf(arguments_);
  connection_ = std::make_unique<Connection>(server_, [this] { return ShouldStopCalls(); });
  if (daemon_) connection_->DisableRetries();
  id_ = connection_->CreateJob(inputs.Completed(spec), !absent.empty()).id();
  try {
    ProgressLine line;
    UploadInputs(*connection_, id_, inputs, [&](size_t bytes) {
      if (line.on_terminal()) line.Show(fmt::format("sent {:.1f} MB", static_cast<double>(bytes) / 1e6));
    });
  } catch (const std::exception&) {
    Withdraw();
    throw;
  }
}

}  // namespace matident
