// Each command returns its exit status, or throws: InputError for status 2, and anything else for 1.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/readers/table.h"

namespace matident {

inline constexpr int kExitFailure = 1;
inline constexpr int kExitBadInput = 2;
inline constexpr int kExitNotConverged = 3;

struct Arguments {
  std::string subject;  // The job file, the job's id, the file to inspect, or a law.
  std::string server, profile;
  bool json = false, verbose = false;
  std::string data_dir;
  std::string method;
  std::string ranks;
  std::vector<std::string> settings;
  unsigned limit = 0;  // For `list`. Zero means all.

  std::string units;  // For `materials`, as is the next.
  bool checks_law = false;
  TableOptions table;                        // For `inspect`.
  std::vector<std::string> files;            // For `init`, `compare`, `inspect` and `seal`.
  std::vector<std::string> laws;             // For `init` and `identify`, as are those below.
  std::map<std::string, std::string> sizes;  // By their flag.
  std::vector<std::string> column_units, column_roles;
  std::string family, test, job_file;
  bool until_precise = false;

  bool follow = false;
  std::optional<double> idle, replay;
  std::vector<std::string> pushed;   // Data that is left to `push`.
  std::string channel, file, times;  // For `push`.
  bool keep_open = false;

  std::string output;
  std::string report, format;
  std::vector<std::string> exports, assumptions;

  std::string user, access;  // For `share` and `user`.
  bool admin = false, certificate = false;

  unsigned port = 0;  // For `serve`, as are the next two.
  std::string state_dir;
  bool no_browser = false;

  bool simulates = false, plans = false;
  std::string noise, seed, samples, until;
};

int RunCommand(const Arguments& arguments);
int SubmitCommand(const Arguments& arguments);
int PushCommand(const Arguments& arguments);
int SealCommand(const Arguments& arguments);
int DownloadCommand(const Arguments& arguments);
int RefitCommand(const Arguments& arguments);
int SimulateCommand(const Arguments& arguments);
int WatchCommand(const Arguments& arguments);
int WaitCommand(const Arguments& arguments);
int StatusCommand(const Arguments& arguments);
int ResultCommand(const Arguments& arguments);
int ReportCommand(const Arguments& arguments);
int ExportCommand(const Arguments& arguments);
int ListCommand(const Arguments& arguments);
int CancelCommand(const Arguments& arguments);
int DeleteCommand(const Arguments& arguments);
int ShareCommand(const Arguments& arguments);
int AddUserCommand(const Arguments& arguments);
int ListUsersCommand(const Arguments& arguments);
int RevokeCommand(const Arguments& arguments);
int BackupCommand(const Arguments& arguments);
int PlanCommand(const Arguments& arguments);
int CompareCommand(const Arguments& arguments);
int InitCommand(const Arguments& arguments);
int IdentifyCommand(const Arguments& arguments);
int ServeCommand(const Arguments& arguments);
int CheckCommand(const Arguments& arguments);
int SchemaCommand(const Arguments& arguments);
int InspectCommand(const Arguments& arguments);
int MaterialsCommand(const Arguments& arguments);

}  // namespace matident
