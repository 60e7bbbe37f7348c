#include "core/petsc/front_tree.h"

#include <algorithm>
#include <span>
#include <utility>

namespace matident {
namespace {

// A row joins the front before it if that stores no more zeros than this.
constexpr size_t kMostZeros = 100;

}  // namespace

FrontTree::FrontTree(const SparsePattern& pattern, std::vector<int> elimination, bool symmetric)
    : order(std::move(elimination)) {
  std::vector<int> position(order.size());
  for (int i = 0; i < std::ssize(order); ++i) position[order[i]] = i;
  FindFronts(pattern, position);
  PlaceEntries(pattern, position, symmetric);
  FindBranches();
  PlaceSlots();
}

void FrontTree::FindFronts(const SparsePattern& pattern, const std::vector<int>& position) {
  const int size = static_cast<int>(order.size());
  std::vector<std::vector<int>> waiting(size);  // The fronts whose first later row this is.
  std::vector<int> member_of(size, -1);
  std::vector<int> added;
  for (int pivot = 0; pivot < size; ++pivot) {
    int current = static_cast<int>(fronts.size()) - 1;
    const auto collect = [&] {
      added.clear();
      const auto add = [&](int row) {
        if (row >= pivot && std::exchange(member_of[row], current) != current) added.push_back(row);
      };
      for (int k = pattern.starts[order[pivot]]; k < pattern.starts[order[pivot] + 1]; ++k)
        add(position[pattern.columns[k]]);
      for (const int child : waiting[pivot]) std::ranges::for_each(fronts[child].rows, add);
    };
    const bool continues = current >= 0 && member_of[pivot] == current;
    if (continues) collect();
    if (!continues || added.size() * fronts.back().pivots > kMostZeros) {
      if (current >= 0 && std::ssize(fronts.back().rows) > fronts.back().pivots)
        waiting[fronts.back().rows[fronts.back().pivots]].push_back(current);
      fronts.emplace_back();
      ++current;
      collect();
    }
    Front& front = fronts.back();
    front.children.insert(front.children.end(), waiting[pivot].begin(), waiting[pivot].end());
    front.rows.insert(front.rows.end(), added.begin(), added.end());
    if (!added.empty()) std::sort(front.rows.begin(), front.rows.end());
    ++front.pivots;
  }
}

void FrontTree::PlaceEntries(const SparsePattern& pattern, const std::vector<int>& position, bool symmetric) {
  std::vector<int> local(order.size());
  for (Front& front : fronts) {
    const int half = front.pivots * front.stride();
    // A block may be read beyond the last row.
    front.panel = std::exchange(factor_size, factor_size + (symmetric ? half : 2 * half) + kBlock);
    for (int j = 0; j < front.width(); ++j) local[front.rows[j]] = j;
    for (const int child : front.children) {
      for (const int row : std::span(fronts[child].rows).subspan(fronts[child].pivots))
        fronts[child].in_parent.push_back(local[row]);
    }
    for (int p = 0; p < front.pivots; ++p) {
      const int row = order[front.rows[p]];
      for (int k = pattern.starts[row]; k < pattern.starts[row + 1]; ++k) {
        const int column = pattern.columns[k];
        if (position[column] < front.rows[p]) continue;
        const int place = p * front.stride() + local[position[column]];
        front.entries.push_back({k, place});
        if (symmetric || column == row) continue;
        const auto mirror = std::lower_bound(pattern.columns.begin() + pattern.starts[column],
                                             pattern.columns.begin() + pattern.starts[column + 1], row);
        front.entries.push_back({static_cast<int>(mirror - pattern.columns.begin()), half + place});
      }
    }
  }
}

// The tree forks where a front has several children with much work below them.
void FrontTree::FindBranches() {
  // A branch has at least this part of all work, and so many multiplications, which outweigh handing it over.
  constexpr double kLeastPart = 1.0 / 24, kLeastWork = 3e5;
  // Moving an entry of a front costs as much as so many multiplications.
  constexpr double kMoves = 8;
  std::vector<double> work(fronts.size());
  double total = 0;
  for (size_t f = 0; f < fronts.size(); ++f) {
    work[f] = (fronts[f].pivots + kMoves) * fronts[f].width() * fronts[f].width();
    total += work[f];
    for (const int child : fronts[f].children) work[f] += work[child];
  }
  const auto is_heavy = [&](int f) { return work[f] >= std::max(kLeastPart * total, kLeastWork); };
  branches.resize(1);
  std::vector<int> branch_of(fronts.size());
  for (int f = static_cast<int>(fronts.size()) - 1; f >= 0; --f) {
    branches[branch_of[f]].fronts.push_back(f);
    const bool forks = std::ranges::count_if(fronts[f].children, is_heavy) > 1;
    for (const int child : fronts[f].children) {
      branch_of[child] = branch_of[f];
      if (!forks || !is_heavy(child)) continue;
      branch_of[child] = static_cast<int>(branches.size());
      branches[branch_of[f]].below.push_back(branch_of[child]);
      branches.emplace_back();
    }
  }
  for (Branch& branch : branches) std::ranges::reverse(branch.fronts);
}

void FrontTree::PlaceSlots() {
  slot_count = static_cast<int>(order.size());
  std::vector<int> slot_of(order.size());
  // All rows above a branch that it touches are later rows of its last front.
  const auto rows_above = [&](const Branch& branch) {
    const Front& last = fronts[branch.fronts.back()];
    return std::span(last.rows).subspan(last.pivots);
  };
  for (Branch& branch : branches) {
    if (branch.fronts.empty()) continue;
    branch.first_slot = slot_count;
    for (const int row : rows_above(branch)) slot_of[row] = slot_count++;
    int widest = 0;
    for (const int f : branch.fronts) {
      for (const int row : std::span(fronts[f].rows).first(fronts[f].pivots)) slot_of[row] = row;
      widest = std::max(widest, fronts[f].stride());
    }
    branch.room = std::exchange(slot_count, slot_count + widest);
    for (const int f : branch.fronts) {
      for (const int row : fronts[f].rows) fronts[f].slots.push_back(slot_of[row]);
    }
    for (const int below : branch.below) {
      for (const int row : rows_above(branches[below])) branches[below].slots_above.push_back(slot_of[row]);
    }
  }
}

}  // namespace matident
