#include "client/readers/geometry_script.h"

#include <algorithm>
#include <fstream>

#include "client/readers/files.h"
#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

bool IsListed(std::string_view word, std::string_view list) {
  return std::ranges::count(Split(list, ' '), word) > 0;
}

// These run a program, touch a file, read the environment, or build a name that no check could see.
bool ReachesOut(std::string_view word) {
  return IsListed(
             word,
             "System SystemCall NonBlockingSystemCall OnelabRun Solver ExternalProcess CommandLine Plugin "
             "CreateDir RenameFile GetEnv Parse StringToName S2N MergeWithBoundingBox SetName Sleep "
             "SendToServer "
             "Editor WatchFilePattern FileName") ||
         (word.ends_with("FileName") && word != "CurrentFileName");
}

class GeometryCopier {
 public:
  GeometryCopier(fs::path folder, IncludedFiles& includes)
      : folder_(std::move(folder)), includes_(includes) {}

  fs::path Copy(const fs::path& path, std::string_view script, size_t depth) {
    Script state{path, Printable(path.string()), script, depth};
    while (!state.rest.empty()) CopyToken(state);
    return Store(state.copy + "\n", ".geo");
  }

 private:
  struct Script {
    fs::path path;
    std::string name;
    std::string_view rest;
    size_t depth;
    std::string copy;
    long line = 1;
  };

  fs::path Store(const std::string& bytes, const std::string& ending) {
    fs::path path = folder_ / (std::to_string(++files_) + ending);
    if (!(std::ofstream(path, std::ios::binary) << bytes << std::flush))
      throw std::runtime_error("cannot write " + path.string());
    return path;
  }

  // A comment, a text in quotes, a number, a word, or a single character. Gmsh splits its input likewise.
  static std::string_view TakeToken(Script& script) {
    const std::string_view rest = script.rest;
    const auto through = [&](std::string_view closing, size_t from) {
      return std::min(rest.find(closing, from), rest.size() - closing.size()) + closing.size();
    };
    const auto run = [&](size_t from, auto belongs) {
      return static_cast<size_t>(std::find_if_not(rest.begin() + from, rest.end(), belongs) - rest.begin());
    };
    const auto is_digit = [](unsigned char c) { return std::isdigit(c) != 0; };
    const auto is_of_word = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
    size_t length = 1;
    if (rest.starts_with("//")) {
      length = std::min(rest.find('\n'), rest.size());
    } else if (rest.starts_with("/*")) {
      length = through("*/", 2);
    } else if (rest[0] == '"' || rest[0] == '\'') {
      length = through(rest.substr(0, 1), 1);
      const std::string_view text = rest.substr(0, length);
      if (length < 2 || length > 500 || text.back() != text[0] || text[length - 2] == '\\' ||
          text.find('\n') != text.npos)
        RefuseFile(script.name, script.line, "a text in quotes must end in its line, within 500 characters.");
    } else if (is_digit(rest[0]) || rest[0] == '.') {
      length = run(1, is_digit);
      const bool exponent =
          length + 1 < rest.size() && Lowercase(rest.substr(length, 1)) == "e" && is_digit(rest[length + 1]);
      if (exponent) length = run(length + 1, is_digit);
    } else if (is_of_word(rest[0])) {
      length = run(1, is_of_word);
    }
    script.rest.remove_prefix(length);
    return rest.substr(0, length);
  }

  // Only its line ends stay.
  static void Drop(std::string_view token, Script& script) {
    const auto lines = std::ranges::count(token, '\n');
    script.copy.append(" ").append(lines, '\n');
    script.line += lines;
  }

  static bool IsComment(std::string_view token) { return token.starts_with("//") || token.starts_with("/*"); }

  static std::string_view NextWord(Script& script) {
    while (!script.rest.empty()) {
      const std::string_view token = TakeToken(script);
      if (!IsComment(token) && !Trim(token).empty()) return token;
      Drop(token, script);
    }
    return {};
  }

  void CopyToken(Script& script) {
    const std::string_view token = TakeToken(script);
    if (IsComment(token) || token == "\n") return Drop(token, script);
    if (ReachesOut(token))
      RefuseFile(script.name, script.line,
                 "{} reaches beyond the geometry, so matident does not run this file. Remove it, or run Gmsh "
                 "yourself and "
                 "name the mesh.",
                 Quoted(token));
    if (IsListed(token, "Save Print Printf Exit")) {
      while (!script.rest.empty() && NextWord(script) != ";") {
      }
      return;
    }
    script.copy += token;
    if (IsListed(token, "Include Merge ShapeFromFile ListFromFile")) CopyNamedFile(token, script);
    // Without a brace, it deletes a file.
    if (token == "Delete") {
      const std::string_view next = NextWord(script);
      if (next != "{" &&
          !IsListed(next, "All Model Physicals Variables Options Embedded Field Meshes Struct"))
        RefuseFile(script.name, script.line, "Delete takes only parts of the geometry here, in braces.");
      script.copy.append(" ").append(next);
    }
  }

  void CopyNamedFile(std::string_view keyword, Script& script) {
    const bool call = keyword.ends_with("FromFile");
    if (call && NextWord(script) == "(") script.copy += '(';
    const std::string_view quoted = NextWord(script);
    if (quoted.size() < 3 || (quoted[0] != '"' && quoted[0] != '\''))
      RefuseFile(script.name, script.line, "{} needs a file's name in quotes here.", keyword);
    const fs::path path =
        ResolvePath(script.path.parent_path(), std::string(quoted.substr(1, quoted.size() - 2)));
    const std::string ending = Lowercase(path.extension().string());
    const std::string bytes = includes_.Read(path, script.name, script.line, script.depth + 1);
    fs::path copy;
    // Gmsh takes whatever it does not recognise for a script.
    if (keyword == "Include" || (keyword == "Merge" && ending == ".geo")) {
      copy = Copy(path, DecodeText(bytes, Printable(path.string())), script.depth + 1);
    } else if (call || IsListed(ending, ".step .stp .iges .igs .brep .stl") ||
               bytes.starts_with("$MeshFormat")) {
      copy = Store(bytes, IsListed(ending, ".step .stp .iges .igs .brep .stl") ? ending : ".msh");
    } else {
      RefuseFile(script.name, script.line,
                 "Merge takes only a geometry, a Gmsh mesh, STEP, IGES, BREP or STL here.");
    }
    script.copy += " \"" + copy.filename().string() + "\"";
  }

  fs::path folder_;
  IncludedFiles& includes_;
  int files_ = 0;
};

}  // namespace

fs::path CopyGeometry(const fs::path& geometry, const std::string& script, const fs::path& folder,
                      IncludedFiles& includes) {
  return GeometryCopier(folder, includes).Copy(geometry, script, 0);
}

}  // namespace matident
