#include "core/umat/sandbox.h"

#include "core/base/text.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFolderInside = "/work";

// Bubblewrap's flags. A user without rights, in namespaces of its own, sees these folders alone.
std::vector<std::string> Confinement() {
  std::vector<std::string> flags;
  for (const std::string_view word :
       Split("bwrap --unshare-all --unshare-user --uid 65534 --gid 65534 --cap-drop ALL "
             "--die-with-parent --new-session --dev /dev --size 500000000 --tmpfs /tmp",
             ' '))
    flags.emplace_back(word);
  for (const char* folder : {"/usr/bin", "/usr/include", "/usr/lib", "/usr/lib64", "/usr/libexec", "/bin",
                             "/lib", "/lib64", "/etc/alternatives", "/etc/ld.so.cache"})
    flags.insert(flags.end(), {"--ro-bind-try", folder, folder});
  return flags;
}

}  // namespace

Sandbox::Sandbox(bool confined) : confined_(confined) {
  fs::create_directory(folder_);
  if (!confined) return;
  Finished trial{false, "bwrap is not installed."};
  try {
    trial = RunToEnd(Compiler({"true"}), log());
  } catch (const std::system_error&) {
    // The reason above stands.
  }
  if (!trial.succeeded)
    throw std::runtime_error(
        "a shared daemon runs a UMAT only in a sandbox, and cannot make one here: " +
        Printable(Trim(trial.output), 300) +
        " It needs the package bubblewrap, and user namespaces. 'matident run' without a server "
        "needs neither.");
}

Command Sandbox::Confine(std::vector<std::string> mounts, const std::vector<std::string>& arguments) const {
  // Fortran's unit 7 is Abaqus's file of messages.
  Command command{.arguments = arguments,
                  .variables = {"LC_ALL=C", "GFORTRAN_UNBUFFERED_PRECONNECTED=y", "GFORTRAN_STDERR_UNIT=7",
                                "GFORTRAN_ERROR_BACKTRACE=n", "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1"},
                  .inherits_variables = false,
                  .folder = folder_};
  if (!confined_) {
    for (const std::string name : {"PATH", "LD_LIBRARY_PATH"}) {
      if (const char* value = std::getenv(name.c_str())) command.variables.push_back(name + "=" + value);
    }
    return command;
  }
  command.variables.emplace_back("PATH=/usr/bin:/bin");
  command.arguments = Confinement();
  mounts.insert(mounts.end(), {"--remount-ro", "/", "--chdir", kFolderInside, "--"});
  command.arguments.insert(command.arguments.end(), mounts.begin(), mounts.end());
  command.arguments.insert(command.arguments.end(), arguments.begin(), arguments.end());
  return command;
}

Command Sandbox::Compiler(std::vector<std::string> arguments) const {
  // A few lines of source can ask for a library of any size.
  if (confined_) arguments.insert(arguments.begin(), {"prlimit", "--fsize=500000000", "--core=0"});
  return Confine({"--bind", folder_, kFolderInside}, arguments);
}

Command Sandbox::Program(const fs::path& program, const std::string& argument) const {
  if (!confined_) return Confine({}, {program, folder_ / argument});
  // It may write files, but only to memory.
  const std::string program_inside = "/routine/" + program.filename().string(),
                    argument_inside = "/routine/" + argument;
  return Confine({"--ro-bind", program, program_inside, "--ro-bind", folder_ / argument, argument_inside,
                  "--symlink", "tmp", kFolderInside},
                 {program_inside, argument_inside});
}

}  // namespace matident
