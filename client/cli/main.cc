// matident
#include <CLI/CLI.hpp>
#include <cstdio>

#include "client/cards/formats.h"
#include "client/cli/commands.h"
#include "client/cli/completion.h"
#include "client/cli/documents.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/methods/method.h"
#include "core/material/catalog.h"
#include "version.h"

namespace matident {
namespace {

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", kVersion);
    app_.require_subcommand(1);
    app_.footer("Exit status: 0 converged, 2 bad input, 3 ended without converging, 1 any other failure.");
    AddIdentify();
    CLI::App& serve = Add("serve", "Open a page to work in, with a daemon of your own.", ServeCommand);
    serve.add_option("--port", arguments_.port, "On this machine [a free one]")
        ->type_name("N")
        ->check(CLI::Range(65535).description(""));
    serve
        .add_option("--state-dir", arguments_.state_dir,
                    "Where its jobs are kept [~/.local/state/matident-serve]")
        ->type_name("DIR");
    serve.add_flag("--no-browser", arguments_.no_browser, "Only print the page's address");
    AddFileCommands();
    AddResultOptions(AddLiveJobOptions(AddRemote(
        "run", "Submit a job, wait, and print its result. Without --server, on this machine.", RunCommand)));
    AddLiveJobOptions(AddRemote("submit", "Submit a job, and print its id.", SubmitCommand));
    AddPushOptions(AddFeedOptions(
        AddId(AddRemote("push", "Feed one table or one set of frames to a job.", PushCommand))));
    AddId(AddRemote("seal", "End a test whose feeder is gone, so that its job can finish.", SealCommand))
        .add_option("DATA", arguments_.files, "Only these of the job's data [all that are open]");
    AddResultOptions(AddLiveJobOptions(
        AddRemote("refit", "Fit a job's stored data again, as a new job.", RefitCommand), true));
    AddId(AddRemote("download", "Write a job's stored data, and a job file for it.", DownloadCommand))
        .add_option("--output", arguments_.output, "A new or empty folder")
        ->type_name("DIR")
        ->required();
    AddVerbose(AddId(
        AddRemote("watch", "Show a job's estimates as they change, and then its result.", WatchCommand)));
    AddSimulateOptions(AddJobOptions(AddRemote(
        "simulate", "Run the model at the job's values, and write its data files.", SimulateCommand)));
    AddSampleOptions(AddResultForms(AddJobOptions(AddRemote(
                         "plan", "Predict a test's error bars, at the job's start values.", PlanCommand))))
        .callback([this] { arguments_.simulates = arguments_.plans = true; });
    AddJson(AddRemote("compare", "Rank several fits of the same data.", CompareCommand))
        .add_option("FITS", arguments_.files, "Their ids, or files with their --json output")
        ->required()
        ->expected(2, 1000);
    CLI::App& wait = AddId(AddRemote("wait", "Wait for a job to end, and print its result.", WaitCommand));
    AddResultOptions(wait);
    wait.add_flag("--precision", arguments_.until_precise,
                  "Wait only until a live job has its wanted precision")
        ->excludes("--report", "--export", "--output", "--verbose");
    AddJson(AddId(AddRemote("status", "Show a job's state and its latest estimates.", StatusCommand)));
    AddResultOptions(AddId(AddRemote("result", "Print the result of a job that has ended.", ResultCommand)));
    AddDocumentCommands();
    AddJson(AddRemote("list", "List the jobs, newest first.", ListCommand))
        .add_option("--limit", arguments_.limit, "Show only so many")
        ->type_name("N");
    AddId(AddRemote("cancel", "Stop a job. It stays in the list.", CancelCommand));
    AddId(AddRemote("delete", "Remove a job with its data and its result.", DeleteCommand));
    AddAccessCommands();
    Add("schema", "Print the JSON Schema of a job file, for editors.", SchemaCommand);
    Add("completion", "Print a script that completes commands in a shell.", nullptr)
        .add_option("SHELL", arguments_.subject)
        ->required()
        ->check(CLI::IsMember({"bash", "zsh", "fish"}));
    AddMaterials();
  }

  int Run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      return app_.exit(request);
    } catch (const CLI::ParseError& error) {
      if (!app_.get_subcommands().empty())
        throw InputError(fmt::format("{}. See 'matident {} --help'.", error.what(),
                                     app_.get_subcommands()[0]->get_name()));
      if (argc > 1)
        throw InputError(fmt::format("{} is not a command. {}", Quoted(argv[1]), Suggest(argv[1], names_)));
      std::fputs(app_.help().c_str(), stderr);
      return kExitBadInput;
    }

    const CLI::App* chosen = app_.get_subcommands()[0];
    if (chosen->get_name() == "completion")
      return std::fputs(CompletionScript(arguments_.subject, Completions()).c_str(), stdout) == EOF
                 ? kExitFailure
                 : 0;
    CheckAssumptions(arguments_);
    return commands_.at(chosen->get_subcommands().empty() ? chosen
                                                          : chosen->get_subcommands()[0])(arguments_);
  }

 private:
  using Command = int (*)(const Arguments&);

  CLI::App& Add(const char* name, const char* description, Command command, CLI::App* parent = nullptr) {
    CLI::App* added = (parent != nullptr ? *parent : app_).add_subcommand(name, description);
    commands_[added] = command;
    if (parent == nullptr) names_.emplace_back(name);
    return *added;
  }

  CLI::App& AddRemote(const char* name, const char* description, Command command,
                      CLI::App* parent = nullptr) {
    CLI::App& added = Add(name, description, command, parent);
    added.add_option("--server", arguments_.server, "The daemon: host:port or unix:PATH")
        ->envname("MATIDENT_SERVER")
        ->type_name("ADDRESS");
    added.add_option("--profile", arguments_.profile, "A file with a daemon's address and your login")
        ->envname("MATIDENT_PROFILE")
        ->type_name("FILE");
    return added;
  }

  std::vector<Completion> Completions() const {
    const std::map<std::string, std::vector<std::string>> choices = {{"method", MethodNames()},
                                                                     {"material", LawNames()},
                                                                     {"materials", LawNames()},
                                                                     {"format", FormatNames()},
                                                                     {"completion", {"bash", "zsh", "fish"}}};
    const auto choices_of = [&](const std::string& name) {
      return choices.contains(name) ? choices.at(name) : std::vector<std::string>();
    };
    std::vector<Completion> completions;
    for (const CLI::App* command : app_.get_subcommands({})) {
      Completion& one = completions.emplace_back(
          Completion{command->get_name(), command->get_description(), {}, choices_of(command->get_name())});
      for (const CLI::App* inner : command->get_subcommands({})) one.words.push_back(inner->get_name());
      for (const CLI::Option* option : command->get_options()) {
        for (const std::string& name : option->get_lnames())
          one.flags.push_back({name, option->get_description(), choices_of(name)});
      }
    }
    return completions;
  }

  void AddStatements(CLI::App& command, const char* of_material) {
    for (const auto& [flag, unit, help] :
         {std::tuple{"--thickness", "MM", "Of a flat specimen with DIC frames, or of an indented layer"},
          {"--area", "MM2", "The cross-section that bears the force"},
          {"--gauge-length", "MM", "The length over which the travel is measured"},
          {"--margin", "MM", "From the outermost DIC points to the free edges [their spacing]"},
          {"--pixel-size", "MM", "For frames in pixels"},
          {"--tool", "SHAPE:SIZE", "Of an indentation: ball:RADIUS, cone:HALF_ANGLE or flat_punch:RADIUS"},
          {"--spring-constant", "N/M", "Of an atomic force microscope's cantilever"}})
      command.add_option(flag, arguments_.sizes[flag], help)->type_name(unit);
    const auto add_list = [&](const char* flag, std::vector<std::string>& list, const char* help,
                              const char* shape) {
      command.add_option(flag, list, help)->type_name(shape)->allow_extra_args(false);
    };
    add_list("--unit", arguments_.column_units, "A unit that a file lacks, as in load=kN", "COLUMN=UNIT");
    add_list("--column", arguments_.column_roles, "Which is the force, stress, travel or strain",
             "ROLE=COLUMN");
    add_list("--material", arguments_.laws, of_material, "LAW");
    command.add_option("--test", arguments_.test, "For all curves [by their names, or else uniaxial]")
        ->check(CLI::IsMember({"uniaxial", "equibiaxial", "planar", "simple_shear"}));
    command.add_option("--family", arguments_.family, "[by the modulus]")
        ->check(CLI::IsMember({"metal", "rubber", "polymer", "tissue"}));
  }

  void AddMaterials() {
    CLI::App& command = AddJson(
        AddRemote("materials", "List the material laws, or check the law of a job.", MaterialsCommand));
    CLI::Option* subject =
        command.add_option("LAW", arguments_.subject, "Only this one, or with --check a job file");
    CLI::Option* units =
        command.add_option("--units", arguments_.units, "As in a job [mm-N-s]")->type_name("SYSTEM");
    CLI::Option* check = command
                             .add_flag("--check", arguments_.checks_law,
                                       "Run the physical checks on the job's law, and draw its response")
                             ->needs(subject)
                             ->excludes(units);
    command.add_option("--set", arguments_.settings, "Change a key of that job")
        ->type_name("PATH=VALUE")
        ->allow_extra_args(false)
        ->needs(check);
    command.add_option("--data-dir", arguments_.data_dir, "Look for its UMAT here")
        ->type_name("DIR")
        ->needs(check);
  }

  void AddIdentify() {
    CLI::App& command = AddRemote(
        "identify", "Find a law and its parameters from a test's files, with no job.", IdentifyCommand);
    command.add_option("FILES", arguments_.files, "Tables and DIC frames, or their folder")->required();
    AddStatements(command, "Try only these laws [those of the family]");
    command.add_option("--job", arguments_.job_file, "Save the chosen job")->type_name("FILE");
    AddResultOptions(AddMethod(AddJobChanges(command)));
  }

  CLI::App& AddMethod(CLI::App& command) {
    command
        .add_option("--method", arguments_.method, "The estimator, in place of the job's: " + MethodHelp())
        ->type_name("NAME");
    return command;
  }

  void AddFileCommands() {
    CLI::App& init = Add("init", "Write a first job for a test's files.", InitCommand);
    init.add_option("FILES", arguments_.files, "Tables, DIC frames and a mesh, or their folder")->required();
    init.add_option("--output", arguments_.output, "The new job, or - to only print it [job.yaml]")
        ->type_name("FILE");
    AddStatements(init, "The law [the simplest that suits the data]");
    AddMethod(AddJobOptions(
        Add("check", "Show what a job reads, converts and leaves out. It needs no daemon.", CheckCommand)));
    CLI::App& inspect =
        AddJson(Add("inspect", "Show how a data file is read: its rows, columns and units.", InspectCommand));
    inspect.add_option("FILE", arguments_.files, "A table or a DIC frame, or the files of one record")
        ->required();
    TableOptions& table = arguments_.table;
    inspect
        .add_option("--sheet", table.sheet,
                    "Or a binary file's group. This and the rest are as in a job's data")
        ->type_name("NAME");
    inspect.add_option("--block", table.block)->type_name("N");
    inspect.add_option("--encoding", table.encoding)->type_name("NAME");
    inspect
        .add_option_function<std::string>(
            "--decimal-mark",
            [&table](const std::string& word) { table.decimal_mark = word == "comma" ? ',' : '.'; })
        ->check(CLI::IsMember({"point", "comma"}));
    inspect
        .add_option_function<std::string>("--date-order",
                                          [&table](const std::string& word) {
                                            table.date_order = word == "day_first" ? DateOrder::kDayFirst
                                                                                   : DateOrder::kMonthFirst;
                                          })
        ->check(CLI::IsMember({"day_first", "month_first"}));
  }

  void AddAccessCommands() {
    CLI::App& share = AddId(AddRemote("share", "Let another user read or feed a job.", ShareCommand));
    share.add_option("USER", arguments_.user)->required();
    share.add_option("ACCESS", arguments_.access)->required()->check(CLI::IsMember({"read", "feed", "none"}));
    CLI::App& user =
        *Add("user", "For administrators: add, list or revoke logins.", nullptr).require_subcommand(1);
    CLI::App& add = AddRemote("add", "Write a profile for a new or a known user.", AddUserCommand, &user);
    add.add_option("NAME", arguments_.user)->required();
    add.add_option("--output", arguments_.output, "The new profile")->type_name("FILE")->required();
    add.add_flag("--admin", arguments_.admin, "For an administrator");
    add.add_flag("--certificate", arguments_.certificate, "With a client certificate in place of a token");
    AddJson(AddRemote("list", "List the credentials.", ListUsersCommand, &user));
    AddRemote("revoke", "Make a credential useless.", RevokeCommand, &user)
        .add_option("CREDENTIAL", arguments_.subject, "Its id")
        ->required();
    AddRemote("backup", "For administrators: copy all that a running daemon keeps.", BackupCommand)
        .add_option("DIR", arguments_.output, "A new or empty folder")
        ->required();
  }

  CLI::App& AddJobOptions(CLI::App& command, bool stored = false) {
    command.add_option(stored ? "ID" : "JOB", arguments_.subject, stored ? "The job's id" : "The job file")
        ->required();
    return AddJobChanges(command);
  }

  CLI::App& AddJobChanges(CLI::App& command) {
    command.add_option("--data-dir", arguments_.data_dir, "Look for the job's files here, and not beside it")
        ->type_name("DIR");

    command
        .add_option("--ranks", arguments_.ranks,
                    "MPI ranks that share the experiments and the mesh [one, with a thread on each core]")
        ->type_name("N");
    command
        .add_option("--set", arguments_.settings, "Change a key of the job, as in parameters.E.start=2000")
        ->type_name("PATH=VALUE")
        ->allow_extra_args(false);
    return command;
  }

  CLI::App& AddFeedOptions(CLI::App& command) {
    CLI::Option* follow =
        command.add_flag("--follow", arguments_.follow, "Go on reading files as they grow, until Ctrl-C");
    command.add_option("--idle", arguments_.idle, "Stop following after this long without new data")
        ->type_name("SECONDS")
        ->needs(follow)
        ->check(CLI::PositiveNumber.description(""));
    command
        .add_option("--replay", arguments_.replay,
                    "Send finished files at this multiple of their recorded pace")
        ->type_name("SPEED")
        ->excludes(follow)
        ->check(CLI::PositiveNumber.description(""));
    return command;
  }

  CLI::App& AddLiveJobOptions(CLI::App& command, bool stored = false) {
    AddMethod(AddJobOptions(command, stored));
    command.add_option("--push", arguments_.pushed, "Leave this data to 'matident push'")
        ->type_name("DATA")
        ->allow_extra_args(false);
    return AddFeedOptions(command);
  }

  void AddPushOptions(CLI::App& command) {
    command.add_option("DATA", arguments_.channel, "Its name in the job, or EXPERIMENT/NAME")->required();
    command.add_option("FILE", arguments_.file,
                       "The table, - for standard input, or the pattern of the frames [the job's]");
    command.add_option("--times", arguments_.times, "The table of the frames' times, or - [the job's]")
        ->type_name("FILE");
    command.add_option("--data-dir", arguments_.data_dir, "Look for the files here")->type_name("DIR");
    command.add_flag("--keep-open", arguments_.keep_open,
                     "Do not seal the stream, so that a later push can go on");
  }

  void AddSimulateOptions(CLI::App& command) {
    command.callback([this] { arguments_.simulates = true; });
    command.add_option("--output", arguments_.output, "A new or empty folder for the files")
        ->type_name("DIR")
        ->required();
    AddSampleOptions(command).add_option("--seed", arguments_.seed, "Of the noise [0]")->type_name("N");
  }

  CLI::App& AddSampleOptions(CLI::App& command) {
    command
        .add_option("--noise", arguments_.noise,
                    "A fraction of each measure's peak, such as 0.01, or 'stated' for the job's own")
        ->type_name("SHARE");
    command
        .add_option("--samples", arguments_.samples,
                    "Rows or frames for data that has no file yet [100 or 10]")
        ->type_name("N");
    command.add_option("--until", arguments_.until, "Their last time [the end of the load]")
        ->type_name("TIME");
    return command;
  }

  void AddDocumentCommands() {
    AddId(AddRemote("report", "Write a job's report, as one HTML file.", ReportCommand))
        .add_option("--output", arguments_.output, "The file [ID.html]")
        ->type_name("FILE");
    CLI::App& command = AddAssume(
        AddId(AddRemote("export", "Print a material card, or write tables or fields.", ExportCommand)));
    command.add_option("--format", arguments_.format, Enumerate(FormatNames(), "or"))
        ->type_name("NAME")
        ->required();
    command.add_option("--output", arguments_.output, "A file for a card, or a folder for the last two")
        ->type_name("PATH");
  }

  CLI::App& AddAssume(CLI::App& command) {
    command
        .add_option("--assume", arguments_.assumptions,
                    "A value that a card needs and the fit lacks, as in K=2000")
        ->type_name("NAME=VALUE")
        ->allow_extra_args(false);
    return command;
  }

  void AddResultOptions(CLI::App& command) {
    command.add_option("--report", arguments_.report, "Write the report to this HTML file")
        ->type_name("FILE");
    CLI::Option* exports = command
                               .add_option("--export", arguments_.exports,
                                           "Write what 'matident export' does, as in abaqus=steel.inp")
                               ->type_name("FORMAT=PATH")
                               ->allow_extra_args(false);
    AddAssume(command).get_option("--assume")->needs(exports);
    AddResultForms(command)
        .add_option("--output", arguments_.output,
                    "Write the result's fields, maps and signals to this folder")
        ->type_name("DIR");
  }

  CLI::App& AddId(CLI::App& command) {
    command.add_option("ID", arguments_.subject, "The job's id")->required();
    return command;
  }

  CLI::App& AddJson(CLI::App& command) {
    command.add_flag("--json", arguments_.json, "Print one JSON object");
    return command;
  }

  CLI::Option* AddVerbose(CLI::App& command) {
    return command.add_flag("--verbose", arguments_.verbose,
                            "Also print the error budget, the correlations and the residuals");
  }

  CLI::App& AddResultForms(CLI::App& command) {
    AddVerbose(AddJson(command))->excludes("--json");
    return command;
  }

  CLI::App app_{"matident finds the parameters of materials from forces, gauges and full-field DIC.",
                "matident"};
  Arguments arguments_;
  std::map<const CLI::App*, Command> commands_;
  std::vector<std::string> names_;
};

}  // namespace
}  // namespace matident

int main(int argc, char** argv) {
  try {
    return matident::CommandLine().Run(argc, argv);
  } catch (const std::exception& error) {
    const auto* input = dynamic_cast<const matident::InputError*>(&error);
    const std::string key = input == nullptr || input->key().empty() ? "" : input->key() + ": ";
    std::fprintf(stderr, "matident: %s\n", matident::Printable(key + error.what(), 4000).c_str());
    return input != nullptr ? matident::kExitBadInput : matident::kExitFailure;
  }
}
