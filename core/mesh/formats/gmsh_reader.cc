#include "core/mesh/formats/gmsh_reader.h"

#include <algorithm>
#include <bit>
#include <charconv>
#include <limits>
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
      : rest_(text), source_(source), builder_(source), binary_(IsBinaryGmsh(text)), line_(binary_ ? 0 : 1) {}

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
      const bool known = ReadSection();
      raw_ = false;
      for (std::string_view word = Word(); word != end; word = Word()) {
        if (known) Unexpected(word, end);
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
    if ((Integer() != 0) != binary_)
      RefuseFile(source_, line_, "this binary mesh was changed as if it were text. Export it again.");
    const long width = Integer();
    if (!binary_) return;
    if (width != 8 && (width != 4 || version_ == 2)) Unexpected(std::to_string(width), "the data size 8");
    wide_sizes_ = version_ == 4 && width == 8;
    StartData();
    swapped_ = rest_.starts_with(std::endian::native == std::endian::little ? '\0' : '\1');
    if (const long one = Integer(); one != 1) Unexpected(std::to_string(one), "the binary number 1");
  }

  // In a binary file, raw numbers follow this line up to the section's end.
  void StartData() {
    if (!binary_) return;
    if (!rest_.starts_with('\n')) Unexpected(rest_.substr(0, 1), "the end of the line");
    rest_.remove_prefix(1);
    raw_ = true;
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
      names_[{dimension, number}] = DecodeText(std::string(Trim(name)), source_);
    }
  }

  void ReadEntities() {
    std::array<long, 4> counts{};
    StartData();
    for (long& count : counts) count = Size();
    for (long dimension = 0; dimension < 4; ++dimension) {
      for (long i = 0; i < counts[dimension]; ++i) {
        std::vector<long>& groups = groups_of_entity_[{dimension, Integer()}];
        for (int k = 0; k < (dimension == 0 ? 3 : 6); ++k) raw_ ? void(Raw<double>()) : void(Word());
        for (long count = Size(); count > 0; --count) groups.push_back(Integer());
        for (long count = dimension == 0 ? 0 : Size(); count > 0; --count) Integer();
      }
    }
  }

  void ReadNode(long number) {
    const Point position = {Real(), Real(), Real()};
    builder_.AddNode(number, position, line_);
  }

  void ReadNodes2() {
    long count = Integer();
    for (StartData(); count > 0; --count) ReadNode(Integer());
  }

  void ReadNodes4() {
    for (long blocks = BlockCount(); blocks > 0; --blocks) {
      const long dimension = Integer();
      Integer();
      const bool parametric = Integer() != 0;
      std::vector<long> numbers;
      for (long count = Size(); count > 0; --count) numbers.push_back(Size());
      for (const long number : numbers) {
        ReadNode(number);
        for (long k = 0; parametric && k < dimension; ++k) Real();
      }
    }
  }

  void ReadElements2() {
    long left = Integer();
    StartData();
    for (; left > 0 && !binary_; --left) {
      const long number = Integer();
      const Shape& shape = ReadShape();
      ReadTaggedElement(shape, number, Integer());
    }
    // A binary file gives the type and the number of tags once for a run of elements.
    while (left > 0) {
      const Shape& shape = ReadShape();
      const long count = Integer(), tags = Integer();
      for (long i = 0; i < count; ++i, --left) ReadTaggedElement(shape, Integer(), tags);
    }
  }

  void ReadTaggedElement(const Shape& shape, long number, long count) {
    std::vector<long> tags;
    for (; count > 0; --count) tags.push_back(Integer());
    tags.resize(2);
    const int element = ReadElement(shape, number, tags[1]);
    if (tags[0] != 0) builder_.AddToGroup(GroupName(shape, tags[0]), element);
  }

  void ReadElements4() {
    for (long blocks = BlockCount(); blocks > 0; --blocks) {
      const Tag entity{Integer(), Integer()};
      const Shape& shape = ReadShape();
      std::vector<std::string> groups;
      for (const long number : groups_of_entity_[entity]) groups.push_back(GroupName(shape, number));
      for (long count = Size(); count > 0; --count) {
        const int element = ReadElement(shape, Size(), entity.second);
        for (const std::string& group : groups) builder_.AddToGroup(group, element);
      }
    }
  }

  int ReadElement(const Shape& shape, long number, long part) {
    std::array<long, kMaxNodes> nodes{};
    for (int a = 0; a < shape.size(); ++a) nodes[a] = Size();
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
    StartData();
    const long blocks = Size();
    for (int k = 0; k < 3; ++k) Size();
    return blocks;
  }

  static bool IsBlank(char c) { return c == ' ' || c == '\n' || c == '\t'; }

  bool SkipBlanks() {
    long lines = 0;
    for (; !rest_.empty() && IsBlank(rest_.front()); rest_.remove_prefix(1))
      lines += rest_.front() == '\n' ? 1 : 0;
    if (!rest_.empty() && !binary_) line_ += lines;
    return !rest_.empty();
  }

  [[noreturn]] void CutOff() const {
    RefuseFile(source_, line_, "the file is cut off inside {}. Copy or export the mesh again.",
               Printable(section_, 40));
  }

  template <typename Number>
  Number Raw() {
    std::array<char, sizeof(Number)> bytes{};
    if (rest_.size() < bytes.size()) CutOff();
    rest_.remove_prefix(rest_.copy(bytes.data(), bytes.size()));
    if (swapped_) std::ranges::reverse(bytes);
    return std::bit_cast<Number>(bytes);
  }

  std::string_view Word() {
    if (!SkipBlanks()) CutOff();
    size_t length = 0;
    while (length < rest_.size() && !IsBlank(rest_[length])) ++length;
    const std::string_view word = rest_.substr(0, length);
    rest_.remove_prefix(length);
    return word;
  }

  // A count, or the number of a node or an element.
  long Size() {
    if (!raw_ || !wide_sizes_) return Integer();
    const auto value = Raw<uint64_t>();
    if (value > std::numeric_limits<int>::max()) Unexpected(std::to_string(value), "a smaller number");
    return static_cast<long>(value);
  }

  long Integer() {
    if (raw_) return Raw<int32_t>();
    const std::string_view word = Word();
    int value = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (error != std::errc() || end != word.data() + word.size()) Unexpected(word, "a whole number");
    return value;
  }

  double Real() {
    if (raw_) {
      const auto value = Raw<double>();
      if (!(std::abs(value) <= 1e30)) Unexpected(fmt::format("{}", value), "a coordinate");
      return value;
    }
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
  bool binary_;
  bool raw_ = false, swapped_ = false, wide_sizes_ = false;
  long line_;  // Zero in a binary file.
  std::string section_;
  int version_ = 0;
  bool has_elements_ = false;
  std::map<Tag, std::string> names_;
  std::map<Tag, std::vector<long>> groups_of_entity_;
};

}  // namespace

bool IsBinaryGmsh(std::string_view bytes) {
  constexpr std::string_view kStart = "$MeshFormat\n";
  if (!bytes.starts_with(kStart)) return false;
  const std::vector<std::string_view> words = Split(bytes.substr(kStart.size(), 10), ' ');
  return words.size() > 2 && words[1] == "1";
}

Mesh ReadGmsh(std::string_view content, const std::string& source) {
  return GmshReader(content, source).Read();
}

}  // namespace matident
