// matident
#include <CLI/CLI.hpp>
#include <cstdio>

#include "client/cli/commands.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "version.h"

namespace matident {
namespace {

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", kVersion);
    app_.require_subcommand(1);
    app_.footer("Exit status: 0 converged, 2 bad input, 3 ended without converging, 1 any other failure.");
    AddJson(AddJobOptions(AddRemote(
        "run", "Submit a job, wait, and print its result. Without --server, on this machine.", RunCommand)));
    AddJobOptions(AddRemote("submit", "Submit a job, and print its id.", SubmitCommand));
    AddJson(AddId(AddRemote("wait", "Wait for a job to end, and print its result.", WaitCommand)));
    AddJson(AddId(AddRemote("status", "Show a job's state and its latest estimates.", StatusCommand)));
    AddJson(AddId(AddRemote("result", "Print the result of a job that has ended.", ResultCommand)));
    AddJson(AddRemote("list", "List the jobs, newest first.", ListCommand))
        .add_option("--limit", arguments_.limit, "Show only so many")
        ->type_name("N");
    AddId(AddRemote("cancel", "Stop a job. It stays in the list.", CancelCommand));
    AddId(AddRemote("delete", "Remove a job with its data and its result.", DeleteCommand));
    AddJson(Add("inspect", "Show how a data file is read: its rows, columns and units.", InspectCommand))
        .add_option("FILE", arguments_.subject, "A table or a DIC frame")
        ->required();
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

    return commands_.at(app_.get_subcommands()[0])(arguments_);
  }

 private:
  using Command = int (*)(const Arguments&);

  CLI::App& Add(const char* name, const char* description, Command command) {
    CLI::App* added = app_.add_subcommand(name, description);
    commands_[added] = command;
    names_.emplace_back(name);
    return *added;
  }

  CLI::App& AddRemote(const char* name, const char* description, Command command) {
    CLI::App& added = Add(name, description, command);
    added.add_option("--server", arguments_.server, "The daemon: host:port or unix:PATH")
        ->envname("MATIDENT_SERVER")
        ->type_name("ADDRESS");
    return added;
  }

  CLI::App& AddJobOptions(CLI::App& command) {
    command.add_option("JOB", arguments_.subject, "The job file")->required();
    command.add_option("--data-dir", arguments_.data_dir, "Look for the job's files here, and not beside it")
        ->type_name("DIR");
    command.add_option("--method", arguments_.method, "The estimator, in place of the job's")
        ->type_name("NAME");
    command.add_option("--ranks", arguments_.ranks, "MPI ranks that share the mesh")->type_name("N");
    command
        .add_option("--set", arguments_.settings, "Change a key of the job, as in parameters.E.start=2000")
        ->type_name("PATH=VALUE")
        ->allow_extra_args(false);
    return command;
  }

  CLI::App& AddId(CLI::App& command) {
    command.add_option("ID", arguments_.subject, "The job's id")->required();
    return command;
  }

  CLI::App& AddJson(CLI::App& command) {
    command.add_flag("--json", arguments_.json, "Print one JSON object");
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
