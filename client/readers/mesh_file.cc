#include "client/readers/mesh_file.h"

#include <algorithm>

#include "client/platform.h"
#include "client/readers/files.h"
#include "client/readers/geometry_script.h"
#include "core/base/encoding.h"
#include "core/base/text.h"
#include "core/mesh/formats/gmsh_reader.h"
#include "core/mesh/formats/inp_lines.h"
#include "core/mesh/formats/mesh_reader.h"
#include "core/process/temporary_folder.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

// The solvers look where they run, which is beside the main file. A moved folder has them beside each other.
fs::path IncludedFile(const InpKeyword& keyword, const std::vector<fs::path>& open) {
  const std::string name = keyword.Required("input");
  for (const fs::path& beside : {open.front(), open.back()}) {
    fs::path path = ResolvePath(beside.parent_path(), name);
    std::error_code error;
    if (!fs::exists(path, error)) continue;
    if (std::ranges::any_of(open, [&](const fs::path& other) { return fs::equivalent(path, other, error); }))
      keyword.place.Refuse("{} includes itself. Remove this line.", Quoted(name));
    return path;
  }
  return ResolvePath(open.front().parent_path(), name);
}

// `text` is that of the last file in `open`, which the others include in turn.
void AppendWithIncludes(std::string_view text, std::vector<fs::path>& open, IncludedFiles& includes,
                        std::string& whole) {
  const std::string name = Printable(open.back().string());
  // Messages name files as the job and the main file do, and not by this computer's folders.
  const auto mark = [&](long line) {
    return InpLineMark(
        line, open.size() == 1 ? "" : open.back().lexically_proximate(open.front().parent_path()).string());
  };
  InpLines lines(text, name);
  while (std::optional<InpKeyword> keyword = lines.NextKeyword()) {
    const bool data = keyword->name == "node" || keyword->name == "element";
    if (keyword->name != "include" && !(data && keyword->options.contains("input"))) continue;
    const fs::path path = IncludedFile(*keyword, open);
    whole.append(text.data(), keyword->text.data());
    if (data) {
      keyword->options.erase("input");
      whole += "*" + keyword->name;
      for (const auto& [key, value] : keyword->options) whole += fmt::format(", {}=\"{}\"", key, value);
      whole += '\n';
    }
    open.push_back(path);
    whole += mark(1);
    std::string bytes = includes.Read(path, name, keyword->place.line, open.size());
    AppendWithIncludes(DecodeText(std::move(bytes), Printable(path.string())), open, includes, whole);
    open.pop_back();
    whole += "\n" + mark(lines.next_line());
    text = lines.rest();
  }
  whole += text;
}

// Whether a script has a statement such as "Mesh 2;". Meshing it again would undo a later "SetOrder 2;".
bool MeshesItself(std::string_view script) {
  for (const std::string_view line : Split(script, '\n')) {
    for (const std::string_view statement : Split(line.substr(0, line.find("//")), ';')) {
      if (Trim(statement) == "Mesh 2" || Trim(statement) == "Mesh 3") return true;
    }
  }
  return false;
}

std::string MeshedByGmsh(const fs::path& geometry, const std::string& script, IncludedFiles& includes) {
  const std::string name = Printable(geometry.string());
  if (Lowercase(geometry.extension().string()) != ".geo")
    RefuseFile(name, 0,
               "this is a script for Gmsh, and no mesh. Only a file that ends in .geo is run as one.");
  const TemporaryFolder folder;
  // A geometry without a volume gets its 2D mesh from -3 too.
  return RunGmsh(CopyGeometry(geometry, script, folder.path(), includes), name,
                 {MeshesItself(script) ? "-save" : "-3", "-format", "msh41", "-bin"});
}

}  // namespace

std::string RunGmsh(const fs::path& script, const std::string& name, std::vector<std::string> flags) {
  const TemporaryFolder folder;
  const fs::path mesh = folder.path() / "mesh.msh", log = folder.path() / "log";
  flags.insert(flags.begin(), {"gmsh", fs::absolute(script).string(), "-o", mesh.string()});
  const std::optional<int> status = RunProgram(std::move(flags), log.string());
  if (!status)
    RefuseFile(
        name, 0,
        "this is a Gmsh geometry, but the program gmsh is not on the search path. Install it, or name a "
        "mesh.");
  const std::string output = ReadFileBytes(log);
  for (const std::string_view line : Split(output, '\n')) {
    if (!line.starts_with("Error")) continue;
    std::string fault(Trim(line.substr(line.find(':') + 1)));
    if (const size_t at = fault.find(script.string()); at != std::string::npos)
      fault.replace(at, script.string().size(), name);
    RefuseFile(name, 0, "Gmsh cannot mesh this: {}", Printable(fault, 400));
  }
  std::string bytes = *status == 0 && fs::exists(mesh) ? ReadFileBytes(mesh) : "";
  if (bytes.find("$Elements") == std::string::npos)
    RefuseFile(name, 0, "Gmsh ended without a mesh. Run 'gmsh -3' on the file to see why.");
  return bytes;
}

bool NamesMesh(const fs::path& path) {
  return FindName({".msh", ".inp", ".geo"}, path.extension().string()).has_value();
}

std::string ReadMeshFile(const fs::path& path, const std::optional<fs::path>& folder,
                         const Notify& included) {
  IncludedFiles includes({path.parent_path(), folder.value_or(path.parent_path())}, included);
  std::string bytes = ReadFileBytes(path);
  if (IsBinaryGmsh(bytes)) return bytes;
  std::string text = DecodeText(std::move(bytes), Printable(path.string()));
  const MeshFormat format = FormatOfMesh(text);
  if (format == MeshFormat::kGeometry && ReadingIsConfined())
    RefuseFile(Printable(path.string()), 0,
               "a geometry is a script, which no daemon runs. Send its mesh from Gmsh.");
  if (format == MeshFormat::kGeometry) return MeshedByGmsh(path, text, includes);
  if (format != MeshFormat::kInp) return text;
  std::vector<fs::path> open = {path};
  std::string whole;
  AppendWithIncludes(text, open, includes, whole);
  return whole;
}

}  // namespace matident
