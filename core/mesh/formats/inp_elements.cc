#include "core/mesh/formats/inp_elements.h"

#include <charconv>

#include "core/base/text.h"
#include "core/mesh/sides.h"

namespace matident {
namespace {

struct InpFamily {
  std::string_view prefix;
  int dimension;
  bool shell = false;
};

// The number of nodes follows the prefix. The letters after it choose a formulation, which is the job's
// affair.
constexpr InpFamily kInpFamilies[] = {
    {"c3d", 3},  {"dc3d", 3}, {"cps", 2}, {"cpe", 2}, {"cpeg", 2},    {"cax", 2},       {"cgax", 2},
    {"dc2d", 2}, {"dcax", 2}, {"t2d", 1}, {"t3d", 1}, {"s", 2, true}, {"m3d", 2, true}, {"stri", 2, true}};

constexpr std::string_view kLeftOutFamilies[] = {"mass",  "rotaryi", "spring", "dashpot", "conn",
                                                 "dcoup", "gap",     "r2d",    "r3d",     "rax",
                                                 "rb2d",  "rb3d",    "sfm"};

const Shape* ShapeWith(int dimension, int nodes) {
  for (const Shape& shape : Shape::All()) {
    if (shape.dimension() == dimension && shape.size() == nodes) return &shape;
  }
  return nullptr;
}

}  // namespace

std::optional<InpElementType> InpElementType::Named(const std::string& name) {
  const std::string type = Lowercase(name);
  for (const std::string_view prefix : kLeftOutFamilies) {
    if (type.starts_with(prefix)) return InpElementType{};
  }
  if (type == "stri65") return InpElementType{ShapeWith(2, 6), true};
  // A beam's last digit is its order, but a cubic one has two nodes.
  if (type.starts_with("b21") || type.starts_with("b31") || type.starts_with("b23") ||
      type.starts_with("b33"))
    return InpElementType{ShapeWith(1, 2)};
  if (type.starts_with("b22") || type.starts_with("b32")) return InpElementType{ShapeWith(1, 3)};
  for (const InpFamily& family : kInpFamilies) {
    if (!type.starts_with(family.prefix)) continue;
    int nodes = 0;
    std::from_chars(type.data() + family.prefix.size(), type.data() + type.size(), nodes);
    if (const Shape* shape = ShapeWith(family.dimension, nodes)) return InpElementType{shape, family.shell};
  }
  return std::nullopt;
}

int InpElementType::NodeAt(int position) const {
  constexpr std::array kHexahedron = {0,  1,  2,  3,  4,  5,  6,  7,  8,  11, 13, 9,  16, 18,
                                      19, 17, 10, 12, 14, 15, 26, 20, 25, 21, 23, 24, 22};
  if (shape->dimension() == 1 && shape->size() == 3) return std::array{0, 2, 1}[position];
  if (shape->dimension() < 3) return position;
  if (shape->simplex()) return position < 8 ? position : 17 - position;
  return kHexahedron[position];
}

std::optional<int> InpElementType::SideNamed(const std::string& label) const {
  if (shape->dimension() == 2 && (label == "spos" || label == "sneg" || label == "sp" || label == "sn"))
    return kWholeElement;
  if (label.size() != 2 || label[1] < '1' || (label[0] != 's' && !(shell && label[0] == 'e')))
    return std::nullopt;
  int side = label[1] - '1';
  // CalculiX counts the two faces of a shell before its edges.
  if (shell && label[0] == 's' && (side -= 2) < 0) return kWholeElement;
  return side < std::ssize(SidesOf(*shape)) ? std::optional(side) : std::nullopt;
}

}  // namespace matident
