// What an Abaqus or CalculiX file says of its mesh, with each instance of a part in its place.
#pragma once

#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/mesh/formats/inp_elements.h"
#include "core/mesh/formats/inp_lines.h"

namespace matident {

struct InpModel {
  struct Cell {
    long number = 0;
    InpPlace place;
    int scope = 0;
    int block = 0;  // Counts the *ELEMENT keywords.
    InpElementType type;
    size_t first_node = 0;  // In cell_nodes.
  };

  // Nodes or elements by their numbers, which a file may define later.
  struct Members {
    int scope = 0;
    bool elements = false;
    long first = 0, last = 0;
    long step = 0;  // Zero for a single one, which must exist. A range may have gaps.
    InpPlace place;
    std::string face;  // Of elements in a surface. Empty for their outer faces.
  };

  enum Kind { kSurface, kElementSet, kNodeSet };
  struct Set {
    std::string name;
    bool of_nodes = false;
    bool internal = false;
    std::vector<Members> members;
  };

  // An instance, or all that stands outside them. Each has its own numbers and names.
  struct Scope {
    std::string name;
    std::unordered_map<long, int> nodes, cells;
    std::map<std::pair<std::string, Kind>, Set> sets;  // By their names in lower case.
  };

  std::vector<Scope> scopes = std::vector<Scope>(1);
  std::vector<Point> nodes;
  std::vector<Cell> cells;
  std::vector<long> cell_nodes;  // The file's numbers, in our order.

  // Instances and nested sets multiply what a file holds. This refuses one that would exhaust the memory.
  void Spend(size_t items, const InpPlace& place);
  size_t budget = 0;
};

// The result views `text` and `source`.
InpModel ParseInp(std::string_view text, std::string_view source);

}  // namespace matident
