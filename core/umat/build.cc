#include "core/umat/build.h"

#include <fstream>

#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

using Flags = std::vector<std::string>;

constexpr std::string_view kFortranHeader = "      IMPLICIT REAL*8 (A-H,O-Z)\n      PARAMETER (NPRECD=2)\n";
constexpr std::string_view kCHeader =
    "#define FOR_NAME(lower, upper) lower##_\n#define CALL_NAME(lower, upper) lower##_\n";

void WriteInto(const Sandbox& sandbox, const std::string& name, std::string_view content) {
  std::ofstream file(sandbox.folder() / name, std::ios::binary);
  if (!file.write(content.data(), std::ssize(content)).flush())
    throw std::runtime_error("cannot write the UMAT to the temporary folder.");
}

// Under each spelling that the source has, since it may come from Windows.
void WriteAbaqusHeaders(const std::string& source, const Sandbox& sandbox) {
  const std::string lower = Lowercase(source);
  for (const std::string name : {"aba_param.inc", "aba_param_dp.inc", "aba_for_c.h", "omi_for_c.h"}) {
    for (size_t at = 0; (at = lower.find(name, at)) != std::string::npos; ++at)
      WriteInto(sandbox, source.substr(at, name.size()), name.ends_with(".h") ? kCHeader : kFortranHeader);
  }
}

// The ways to compile it, with the likeliest first. Abaqus reads fixed form up to column 132, and many a file
// in free form is named as one in fixed form.
std::vector<Flags> CompilersFor(const std::string& type, const std::string& source) {
  if (type == ".c") return {{"gcc", "-I.", "-x", "c"}};
  if (type == ".cc" || type == ".cpp" || type == ".cxx") return {{"g++", "-I.", "-x", "c++"}};
  const bool preprocessed = source.starts_with('#') || source.find("\n#") != std::string::npos;
  const auto fortran = [&](const char* form, const char* line) {
    // What Intel's compiler allows, for which these routines are written.
    return Flags{"gfortran",
                 "-std=legacy",
                 "-fdec",
                 "-fcray-pointer",
                 "-fallow-invalid-boz",
                 "-fno-range-check",
                 "-finit-local-zero",
                 "-I.",
                 form,
                 line,
                 "-x",
                 preprocessed ? "f95-cpp-input" : "f95"};
  };
  std::vector<Flags> ways = {fortran("-ffixed-form", "-ffixed-line-length-132"),
                             fortran("-ffree-form", "-ffree-line-length-none"),
                             fortran("-ffixed-form", "-ffixed-line-length-72")};
  const bool says_free = Lowercase(source).find("$ freeform") != std::string::npos;
  if (says_free || type == ".f90" || type == ".f95" || type == ".f03" || type == ".f08")
    std::swap(ways[0], ways[1]);
  return ways;
}

// The file's own name, as far as it is harmless, so that the compiler's messages show it.
std::string SourceName(const std::string& name) {
  std::string plain = name.substr(name.find_last_of("/\\") + 1, 100);
  std::ranges::replace_if(
      plain, [](unsigned char c) { return std::isalnum(c) == 0 && c != '.'; }, '_');
  return plain.empty() || plain[0] == '.' || plain == kRoutineLibrary ? "source" + plain : plain;
}

Finished Compile(Flags flags, const std::string& file, const Sandbox& sandbox) {
  const std::string compiler = flags[0];
  flags.insert(flags.end(), {file, "-O2", "-w", "-fmax-errors=5", "-fdiagnostics-plain-output", "-shared",
                             "-fPIC", "-fno-semantic-interposition", "-o", kRoutineLibrary, "-lm"});
  // Abaqus brings LAPACK, on which some routines count.
  Flags with_lapack = flags;
  with_lapack.insert(with_lapack.end(), {"-Wl,--as-needed", "-llapack", "-lblas"});
  try {
    const Finished first = RunToEnd(sandbox.Compiler(with_lapack), sandbox.log());
    const bool lacks_lapack = first.output.find("cannot find -l") != std::string::npos;
    return lacks_lapack ? RunToEnd(sandbox.Compiler(flags), sandbox.log()) : first;
  } catch (const std::system_error&) {
    throw std::runtime_error(
        "this UMAT needs the compiler " + compiler +
        " on the worker's machine. Install it, or give the routine as a shared library.");
  }
}

std::string OneLine(const std::string& output) {
  constexpr size_t kLongest = 1500;
  std::vector<std::string> lines;
  for (const std::string_view line : Split(output, '\n')) {
    if (!Trim(line).empty()) lines.push_back(Printable(Trim(line)));
  }
  return Printable(Join(lines, " | "), kLongest);
}

}  // namespace

void BuildRoutine(const std::string& name, const std::string& bytes, const Sandbox& sandbox) {
  if (bytes.starts_with("\177ELF")) return WriteInto(sandbox, kRoutineLibrary, bytes);
  const std::string file = SourceName(name);
  const std::string type = Lowercase(std::filesystem::path(file).extension().string());
  if (type == ".dll" || type == ".obj" || type == ".lib")
    RefuseKey(kRoutineKey, "{} was built for Windows, and the worker runs on Linux. Give its source.",
              Quoted(name));
  const std::string source = DecodeText(bytes, Printable(name));
  WriteAbaqusHeaders(source, sandbox);
  WriteInto(sandbox, file, source + "\n");
  std::string messages;
  for (const Flags& way : CompilersFor(type, source)) {
    const Finished compiled = Compile(way, file, sandbox);
    if (compiled.succeeded) return;
    if (messages.empty()) messages = OneLine(compiled.output);
  }
  RefuseKey(kRoutineKey, "{} does not compile: {}", Quoted(name), messages);
}

}  // namespace matident
