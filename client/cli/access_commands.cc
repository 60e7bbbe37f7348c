// The commands for those who share or run a daemon.
#include "client/cli/output_folder.h"
#include "client/cli/render.h"
#include "client/cli/session.h"
#include "client/job/json.h"
#include "client/platform.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

int ShareCommand(const Arguments& arguments) {
  v1::Grant grant;
  grant.set_user(Printable(arguments.user));
  grant.set_access(arguments.access == "feed"   ? v1::ACCESS_FEED
                   : arguments.access == "read" ? v1::ACCESS_READ
                                                : v1::ACCESS_NONE);
  const v1::Job job = Connection(ServerOf(arguments)).ShareJob(arguments.subject, grant);
  Print(fmt::format("{} may {} job {}.\n", grant.user(),
                    grant.access() == v1::ACCESS_NONE   ? "no longer use"
                    : grant.access() == v1::ACCESS_READ ? "now read"
                                                        : "now read and feed",
                    job.id()));
  return 0;
}

int AddUserCommand(const Arguments& arguments) {
  if (std::filesystem::exists(arguments.output))
    throw InputError(Printable(arguments.output) + " exists. Name a new file with --output.");
  const Endpoint own = ServerOf(arguments);
  v1::Credential wanted;
  wanted.set_user(Printable(arguments.user));
  wanted.set_admin(arguments.admin);
  wanted.set_certificate(arguments.certificate);
  const v1::CreateCredentialResponse made = Connection(own).CreateCredential(wanted);
  WriteProfile({own.address, own.authority, made.token(), made.certificate(), made.key()}, arguments.output);
  Print(
      fmt::format("{} has the credential {} of {}. They name it with --profile, or keep it as "
                  "~/.config/matident/profile.\n",
                  Printable(arguments.output), made.credential().id(), wanted.user()));
  return 0;
}

int ListUsersCommand(const Arguments& arguments) {
  const v1::ListCredentialsResponse list = Connection(ServerOf(arguments)).ListCredentials();
  Print(arguments.json ? ToJson(list) : RenderCredentials(list));
  return 0;
}

int RevokeCommand(const Arguments& arguments) {
  const v1::Credential revoked = Connection(ServerOf(arguments)).RevokeCredential(arguments.subject);
  Print(fmt::format("The credential {} of {} is revoked.\n", revoked.id(), revoked.user()));
  return 0;
}

int BackupCommand(const Arguments& arguments) {
  namespace fs = std::filesystem;
  if (fs::exists(arguments.output) && !(fs::is_directory(arguments.output) && fs::is_empty(arguments.output)))
    throw InputError(Printable(arguments.output) + " is not an empty folder. Name a new one.");
  // It holds the daemon's keys.
  fs::create_directories(arguments.output);
  fs::permissions(arguments.output, fs::perms::owner_all);
  OutputFolder folder(arguments.output);
  Connection(ServerOf(arguments)).Backup([&](const v1::OutputPart& part) { folder.Take(part); });
  SyncFolder(arguments.output);
  Print(fmt::format("Wrote {0} files to {1}. 'matidentd --state-dir {1}' serves them.\n", folder.count(),
                    Printable(arguments.output)));
  return 0;
}

}  // namespace matident
