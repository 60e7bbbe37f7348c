// matident identify
#include "client/cli/documents.h"
#include "client/cli/layout.h"
#include "client/cli/render.h"
#include "client/cli/render_search.h"
#include "client/cli/session.h"
#include "client/cli/statements.h"
#include "client/identify/premises.h"
#include "client/platform.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/validate.h"
#include "proto/json.h"
#include "web/job_yaml.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

class IdentifyRun {
 public:
  explicit IdentifyRun(Arguments arguments) : arguments_(std::move(arguments)) {}

  int Run() {
    CheckOutputs(arguments_);
    if (!arguments_.job_file.empty() && fs::exists(arguments_.job_file))
      throw InputError(Printable(arguments_.job_file) + " exists. Choose another --job.");
    std::optional<PrivateDaemon> daemon;
    if (arguments_.server.empty() && arguments_.profile.empty()) daemon.emplace();
    Understand();
    // From here on, the files are named as the saved job names them.
    arguments_.subject = arguments_.job_file.empty() ? "job.yaml" : arguments_.job_file;
    arguments_.data_dir.clear();
    const Drafter drafter{survey_, tests_, given_, DataFolder(arguments_)};
    const Candidates candidates(tests_, arguments_.laws);
    Guess(drafter, candidates.First()[0]);

    CatchInterrupts();
    const Endpoint server = daemon ? Endpoint{daemon->AwaitAddress()} : ServerOf(arguments_);
    Connection connection(server, [] { return InterruptCount() > 0; });
    if (daemon) connection.DisableRetries();
    return Conclude(connection, Search(connection, server, drafter, candidates));
  }

 private:
  void Understand() {
    std::vector<std::string> paths;
    for (const std::string& path : arguments_.files)
      paths.push_back((fs::path(arguments_.data_dir) / path).string());
    survey_ = SurveyWithoutMesh(paths);
    while (true) {
      given_ = StatementsOf(arguments_);
      tests_ = UnderstandFiles(survey_, given_);
      RequireWhatNoFlagTells(survey_, tests_);
      if (tests_.questions.empty()) return;
      Ask(tests_.questions, arguments_);
    }
  }

  void Guess(const Drafter& drafter, const LawForm& first) {
    guesses_ = GuessesOf(drafter, first);
    if (arguments_.json) return;
    for (const std::string& guess : guesses_) Print(Wrap(Printable(guess)));
  }

  v1::JobSpec MakeJob(const std::string& draft, std::span<const std::string> settings) const {
    Arguments flags = arguments_;
    flags.settings.insert(flags.settings.begin(), settings.begin(), settings.end());
    JobFile file(draft, "the job");
    ApplyFlags(flags, file);
    v1::JobSpec spec = WithAssumedUnits(file.spec(), tests_);
    ValidateJob(spec);
    CheckDocuments(spec, arguments_);
    return SuitedToCards(std::move(spec), arguments_);
  }

  Identification Search(Connection& connection, const Endpoint& server, const Drafter& drafter,
                        const Candidates& candidates) const {
    ProgressLine line;
    DaemonTrials trials(connection, drafter.folder, [&](const std::string& text) { line.Show(text); });
    const JobMaker make_job = [this](const std::string& draft, std::span<const std::string> settings) {
      return MakeJob(draft, settings);
    };
    try {
      return Identify(drafter, candidates, make_job, trials);
    } catch (const Interrupted&) {
      Connection last(server);
      last.DisableRetries();
      for (const std::string& id : trials.running()) last.CancelJob(id);
      throw;
    }
  }

  void SaveJob(const v1::JobSpec& spec) const {
    std::string text;
    for (const std::string& guess : guesses_) text += "# " + Printable(guess) + "\n";
    WriteDocument(arguments_.job_file, text + JobYaml(spec));
  }

  int Conclude(Connection& connection, const Identification& found) {
    const v1::Result result = found.chosen.result.value_or(v1::Result());
    if (arguments_.json) {
      Json json = MessageJson(result);
      json.update(Json::parse(SearchJson(found, guesses_, tests_.strain, false)));
      Print(json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
    } else {
      for (const std::string& note : found.notes) Print(Wrap(Printable(note)));
      const Detail detail = DetailOf(arguments_);
      Print("\n" + RenderResult(result, detail, RenderSearch(found, tests_.strain, detail)));
    }
    if (!arguments_.job_file.empty()) SaveJob(found.chosen.spec);
    const size_t exports = arguments_.exports.size();
    if (!result.verdict().describes_data() && arguments_.laws.empty()) {
      fmt::print(stderr, "{}",
                 Wrap("matident: no law that was tried describes the data. A card is written only for a law "
                      "that --material names."));
      DropCards(arguments_);
    }
    const std::string search =
        arguments_.report.empty() ? "" : SearchJson(found, guesses_, tests_.strain, true);
    WriteDocuments(connection, found.chosen.job, arguments_, {result, search});
    return result.converged() && arguments_.exports.size() == exports ? 0 : kExitNotConverged;
  }

  Arguments arguments_;
  Survey survey_;
  Statements given_;
  TestSet tests_;
  std::vector<std::string> guesses_;
};

}  // namespace

int IdentifyCommand(const Arguments& arguments) { return IdentifyRun(arguments).Run(); }

}  // namespace matident
