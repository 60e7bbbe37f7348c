#include "core/mesh/formats/mesh_reader.h"

#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/mesh/formats/gmsh_reader.h"
#include "core/mesh/formats/inp_reader.h"

namespace matident {

// The first line that tells decides, since titles and comments may precede it.
MeshFormat FormatOfMesh(std::string_view text) {
  bool in_comment = false;
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    const std::string_view line = Trim(text.substr(start, end - start));
    if (in_comment || line.starts_with("/*")) {
      in_comment = line.find("*/") == std::string::npos;
      continue;
    }
    if (line.starts_with('$')) return MeshFormat::kGmsh;
    if (line.starts_with('*')) return MeshFormat::kInp;
    for (const std::string_view word : {"Point", "SetFactory", "Physical", "Merge", "Include"}) {
      if (line.starts_with(word) && line.find_first_of("(\"") != std::string::npos &&
          text.find(';') != std::string::npos)
        return MeshFormat::kGeometry;
    }
  }
  return MeshFormat::kUnknown;
}

Mesh ReadMesh(std::string bytes, const std::string& source) {
  if (IsBinaryGmsh(bytes)) return ReadGmsh(bytes, source);
  const std::string text = DecodeText(std::move(bytes), source);
  const MeshFormat format = FormatOfMesh(text);
  if (format == MeshFormat::kGmsh) return ReadGmsh(text, source);
  if (format == MeshFormat::kInp) return ReadInp(text, source);
  if (format == MeshFormat::kGeometry)
    RefuseFile(source, 0, "this is a Gmsh geometry, which the daemon does not mesh. Send its mesh.");
  RefuseFile(source, 0,
             "this is no mesh that matident reads. Give a Gmsh file (.msh or .geo), or an Abaqus or CalculiX "
             "file (.inp).");
}

}  // namespace matident
