#include "core/mesh/gmsh_reader.h"

#include <charconv>
#include <map>

#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/mesh/mesh_builder.h"

namespace matident {
namespace {

class GmshReader {
 public:
  GmshReader(std::string_view text, const std::string& source)
      : rest_(text), source_(source), builder_(source) {}

  Mesh Read() {
    while (SkipBlanks()) {
      section_ = Word();
      if (!section_.starts_with('$') ||
          (version_ == 0 && section_ != "$MeshFormat" && section_ != "$Comments")) {
        RefuseFile(
            source_, line_,
            "expected a section of a Gmsh mesh, but found {}. Export the mesh from Gmsh as MSH 4.1 or 2.2.",
            Quoted(section_));
      }
      const std::string end = "$End" + section_.substr(1);
      if (!ReadSection()) {
        while (Word() != end) {
        }
      } else if (const std::string_view word = Word(); word != end) {
        Unexpected(word, end);
      }
    }
    if (!has_elements_)
      RefuseFile(source_, 0, "the file is cut off: it has no $Elements. Export the mesh again.");
    return builder_.Build();
  }

 private:
  using Tag = std::pair<long, long>;  // Dimension and number.

  // False for a section that holds nothing we need.
  bool ReadSection() {
    if (section_ == "$MeshFormat") {
      ReadFormat();
    } else if (section_ == "$PhysicalNames") {
      ReadNames();
    } else if (section_ == "$Entities") {
      ReadEntities();
    } else if (section_ == "$Nodes") {
      version_ == 2 ? ReadNodes2() : ReadNodes4();
    } else if (section_ == "$Elements") {
      version_ == 2 ? ReadElements2() : ReadElements4();
      has_elements_ = true;
    } else if (section_ == "$PartitionedEntities") {
      RefuseFile(source_, line_, "the mesh is partitioned. Export it whole; matident partitions it itself.");
    } else {
      return false;
    }
    return true;
  }

  void ReadFormat() {
    const std::string_view version = Word();
    version_ = version == "4.1" ? 4 : version.starts_with('2') ? 2 : 0;
    if (version_ == 0) {
      RefuseFile(source_, line_, "MSH version {} is not supported. Export the mesh as MSH 4.1 or 2.2.",
                 Quoted(version));
    }
    if (Integer() != 0)
      RefuseFile(source_, line_, "the mesh is binary. Export it as ASCII (Mesh.Binary = 0).");
    Integer();
  }

  void ReadNames() {
    for (long count = Integer(); count > 0; --count) {
      const long dimension = Integer();
      const long number = Integer();
      std::string_view name = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(name.size());
      name = Trim(name);
      if (name.size() >= 2 && name.front() == '"' && name.back() == '"')
        name = name.substr(1, name.size() - 2);
      names_[{dimension, number}] = Trim(name);
    }
  }

  void ReadEntities() {
    std::array<long, 4> counts{};
    for (long& count : counts) count = Integer();
    for (long dimension = 0; dimension < 4; ++dimension) {
      for (long i = 0; i < counts[dimension]; ++i) {
        std::vector<long>& groups = groups_of_entity_[{dimension, Integer()}];
        for (int k = 0; k < (dimension == 0 ? 3 : 6); ++k) Word();
        for (long count = Integer(); count > 0; --count) groups.push_back(Integer());
        for (long count = dimension == 0 ? 0 : Integer(); count > 0; --count) Integer();
      }
    }
  }

  void ReadNode(long number) {
    const Point position = {Real(), Real(), Real()};
    builder_.AddNode(number, position, line_);
  }

  void ReadNodes2() {
    for (long count = Integer(); count > 0; --count) ReadNode(Integer());
  }

  void ReadNodes4() {
    for (long blocks = BlockCount(); blocks > 0; --blocks) {
      const long dimension = Integer();
      Integer();
      const bool parametric = Integer() != 0;
      std::vector<long> numbers;
      for (long count = Integer(); count > 0; --count) numbers.push_back(Integer());
      for (const long number : numbers) {
        ReadNode(number);
        for (long k = 0; parametric && k < dimension; ++k) Real();
      }
    }
  }

  void ReadElements2() {
    for (long count = Integer(); count > 0; --count) {
      const long number = Integer();
      const Shape& shape = ReadShape();
      std::vector<long> tags;
      for (long k = Integer(); k > 0; --k) tags.push_back(Integer());
      tags.resize(2);
      const int element = ReadElement(shape, number, tags[1]);
      if (tags[0] != 0) builder_.AddToGroup(GroupName(shape, tags[0]), element);
    }
  }

  void ReadElements4() {
    for (long blocks = BlockCount(); blocks > 0; --blocks) {
      const Tag entity{Integer(), Integer()};
      const Shape& shape = ReadShape();
      std::vector<std::string> groups;
      for (const long number : groups_of_entity_[entity]) groups.push_back(GroupName(shape, number));
      for (long count = Integer(); count > 0; --count) {
        const int element = ReadElement(shape, Integer(), entity.second);
        for (const std::string& group : groups) builder_.AddToGroup(group, element);
      }
    }
  }

  int ReadElement(const Shape& shape, long number, long part) {
    std::array<long, kMaxNodes> nodes{};
    for (int a = 0; a < shape.size(); ++a) nodes[a] = Integer();
    return builder_.AddElement(shape, std::span(nodes).first(shape.size()), {number, line_, part});
  }

  const Shape& ReadShape() {
    const long type = Integer();
    const Shape* shape = type > 0 && type < 1000 ? Shape::FromGmsh(static_cast<int>(type)) : nullptr;
    if (shape == nullptr) {
      RefuseFile(source_, line_,
                 "Gmsh element type {} is not supported. Mesh with triangles, quadrilaterals, tetrahedra or "
                 "hexahedra of order 1 or 2.",
                 type);
    }
    return *shape;
  }

  // A negative number only reverses the entity within its group.
  std::string GroupName(const Shape& shape, long number) const {
    const auto found = names_.find({shape.dimension(), std::abs(number)});
    return found == names_.end() ? std::to_string(std::abs(number)) : found->second;
  }

  long BlockCount() {
    const long blocks = Integer();
    for (int k = 0; k < 3; ++k) Integer();
    return blocks;
  }

  static bool IsBlank(char c) { return c == ' ' || c == '\n' || c == '\t'; }

  bool SkipBlanks() {
    long lines = 0;
    for (; !rest_.empty() && IsBlank(rest_.front()); rest_.remove_prefix(1))
      lines += rest_.front() == '\n' ? 1 : 0;
    if (!rest_.empty()) line_ += lines;
    return !rest_.empty();
  }

  std::string_view Word() {
    if (!SkipBlanks()) {
      RefuseFile(source_, line_, "the file is cut off inside {}. Copy or export the mesh again.",
                 Printable(section_, 40));
    }
    size_t length = 0;
    while (length < rest_.size() && !IsBlank(rest_[length])) ++length;
    const std::string_view word = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return word;
  }

  long Integer() {
    const std::string_view word = Word();
    int value = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (error != std::errc() || end != word.data() + word.size()) Unexpected(word, "a whole number");
    return value;
  }

  double Real() {
    const std::string_view word = Word();
    const std::optional<double> value = ParseNumber(word);
    if (!value || std::abs(*value) > 1e30) Unexpected(word, "a coordinate");
    return *value;
  }

  [[noreturn]] void Unexpected(std::string_view word, std::string_view expected) const {
    RefuseFile(source_, line_,
               "expected {} in {}, but found {}. The file is cut off or damaged: export the mesh again.",
               expected, section_, Quoted(word));
  }

  std::string_view rest_;
  std::string source_;
  MeshBuilder builder_;
  long line_ = 1;
  std::string section_;
  int version_ = 0;
  bool has_elements_ = false;
  std::map<Tag, std::string> names_;
  std::map<Tag, std::vector<long>> groups_of_entity_;
};

}  // namespace

Mesh ReadGmsh(std::string bytes, const std::string& source) {
  return GmshReader(DecodeText(std::move(bytes), source), source).Read();
}

}  // namespace matident
