#include "core/petsc/frontal_solver.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <utility>

#include "core/base/fetch_ahead.h"
#include "core/petsc/threads.h"

namespace matident {
namespace {

constexpr Index kBlock = FrontTree::kBlock;
using Block = Eigen::Array<double, kBlock, 1>;

Eigen::Map<Block> BlockAt(double* first) { return Eigen::Map<Block>(first); }
Eigen::Map<const Block> BlockAt(const double* first) { return Eigen::Map<const Block>(first); }

// The sums over the first `depth` rows q of two panels:  left(q, i) inverse[q] right(q, j)
struct Products {
  const double *left, *right, *inverse;
  Index stride, depth;

  // Takes them from `rows` rows of `target`, at most a block of them, which are those of i from `first_row`
  // on. The columns j are whole blocks. A `blank` target counts as zero.
  [[gnu::flatten]] void Subtract(Index first_row, Index rows, Index first_column, Index end_column,
                                 double* target, Index target_stride, bool blank) const {
    // So many rows of both panels stay in the first-level cache.
    constexpr Index kDepth = 64;
    std::array<Block, kDepth> scaled;
    for (Index top = 0; top < depth; top += kDepth, blank = false) {
      const Index count = std::min(kDepth, depth - top);
      for (Index q = 0; q < count; ++q)
        scaled[q] = inverse[top + q] * BlockAt(left + (top + q) * stride + first_row);
      Index j = first_column;
      const auto tile = [&]<int kBlocks>() {
        std::array<std::array<Block, kBlocks>, kBlock> sums;
        for (auto& row : sums) row.fill(Block::Zero());
        for (Index q = 0; q < count; ++q) {
          const double* factors = right + (top + q) * stride + j;
          for (Index r = 0; r < kBlock; ++r) {
            for (Index b = 0; b < kBlocks; ++b) sums[r][b] -= scaled[q][r] * BlockAt(factors + b * kBlock);
          }
        }
        for (Index r = 0; r < kBlock; ++r) {
          for (Index b = 0; b < kBlocks && r < rows; ++b) {
            Eigen::Map<Block> entry = BlockAt(target + r * target_stride + j + b * kBlock);
            entry = blank ? sums[r][b] : Block(entry + sums[r][b]);
          }
        }
        j += kBlocks * kBlock;
      };
      while (j + 3 * kBlock <= end_column) tile.template operator()<3>();
      if (j + 2 * kBlock <= end_column) tile.template operator()<2>();
      if (j < end_column) tile.template operator()<1>();
    }
  }
};

// Calls `kernel` with the number of a block's pivots as a constant.
template <typename Kernel>
void WithPivots(Index count, const Kernel& kernel) {
  if (count >= kBlock) return kernel(std::integral_constant<int, kBlock>());
  if (count == 2) return kernel(std::integral_constant<int, 2>());
  if (count == 3) return kernel(std::integral_constant<int, 3>());
  kernel(std::integral_constant<int, 1>());
}

}  // namespace

FrontalSolver::FrontalSolver(const SparsePattern& pattern, std::vector<int> order, Form form)
    : form_(form),
      symmetric_(form != Form::kGeneral),
      tree_(std::make_shared<const FrontTree>(pattern, std::move(order), symmetric_)),
      inverse_pivots_(tree_->order.size()) {}

void FrontalSolver::AddToPanel(const Front& child, const Vector& update, const Front& parent) {
  const std::vector<int>& at = child.in_parent;
  const Index count = child.later(), stride = FrontTree::Padded(child.later());
  for (Index i = 0; i < count && at[i] < parent.pivots; ++i) {
    double* upper = Upper(parent) + Index{at[i]} * parent.stride();
    for (Index j = i; j < count; ++j) upper[at[j]] += update[i * stride + j];
    if (symmetric_) continue;
    double* lower = Lower(parent) + Index{at[i]} * parent.stride();
    for (Index j = i + 1; j < count; ++j) lower[at[j]] += update[j * stride + i];
  }
}

void FrontalSolver::AddToUpdate(const Front& child, const Vector& update, const Front& parent,
                                Vector& sum) const {
  const int* at = child.in_parent.data();
  const Index count = child.later(), stride = FrontTree::Padded(child.later()), pivots = parent.pivots;
  const Index first = std::lower_bound(at, at + count, pivots) - at;
  for (Index i = first; i < count; ++i) {
    const double* source = update.data() + i * stride;
    double* target = sum.data() + (at[i] - pivots) * FrontTree::Padded(parent.later());
#pragma GCC unroll 4
    for (Index j = symmetric_ ? i : first; j < count; ++j) target[at[j] - pivots] += source[j];
  }
}

bool FrontalSolver::IsSound(double pivot, double original) const {
  // A positive pivot that has grown this much has lost as many digits.
  constexpr double kMostGrowth = 1e6;
  if (!std::isfinite(1 / pivot)) return false;
  if (form_ == Form::kDefinite) return 1 / pivot > 0;
  return form_ == Form::kQuasiDefinite || !(original > 0 && std::abs(pivot) > kMostGrowth * original);
}

// It works on whole blocks, and so leaves rubbish to the left of the diagonal.
bool FrontalSolver::EliminatePivots(const Front& front) {
  const Index stride = front.stride();
  double *upper = Upper(front), *lower = Lower(front), *inverse = &inverse_pivots_[front.rows[0]];
  for (Index top = 0; top < front.pivots; top += kBlock) {
    const Index end = std::min<Index>(top + kBlock, front.pivots);
    const auto reduce_block = [&](double* own, const double* other) {
      Products{other, own, inverse, stride, top}.Subtract(top, end - top, top, stride, own + top * stride,
                                                          stride, false);
    };
    reduce_block(upper, lower);
    if (!symmetric_) reduce_block(lower, upper);
    for (Index p = top; p < end; ++p) {
      const auto reduce_row = [&](double* own, const double* other) {
        for (Index q = top; q < p; ++q) {
          const double factor = other[q * stride + p] * inverse[q];
          for (Index j = top; j < stride; j += kBlock)
            BlockAt(own + p * stride + j) -= factor * BlockAt(own + q * stride + j);
        }
      };
      reduce_row(upper, lower);
      if (!symmetric_) reduce_row(lower, upper);
      const double pivot = upper[p * stride + p];
      if (!IsSound(pivot, std::exchange(inverse[p], 1 / pivot))) return false;
    }
  }
  return true;
}

bool FrontalSolver::Eliminate(int index, std::span<const double> values, std::span<Vector> updates) {
  const Front& front = tree_->fronts[index];
  const Index pivots = front.pivots, stride = front.stride(), later = front.later();
  double *upper = Upper(front), *lower = Lower(front), *inverse = &inverse_pivots_[front.rows[0]];
  std::fill(upper, lower + pivots * stride + kBlock, 0);
  for (const auto& [value, place] : front.entries) upper[place] = values[value];
  for (Index p = 0; p < pivots; ++p) inverse[p] = upper[p * stride + p];
  for (const int child : front.children) AddToPanel(tree_->fronts[child], updates[child], front);
  if (!EliminatePivots(front)) return false;

  // update = the children's - L D^-1 U
  const Index padded = FrontTree::Padded(front.later());
  Vector& update = updates[index];
  update.resize(later * padded);
  const Products products{lower + pivots, upper + pivots, inverse, stride, pivots};
  const auto fill_block = [&](Index block) {
    const Index row = block * kBlock;
    products.Subtract(row, std::min(kBlock, later - row), symmetric_ ? row : 0, padded, &update[row * padded],
                      padded, true);
  };
  // Fewer multiplications are not worth sharing.
  constexpr Index kLeastShared = 400000;
  if (pivots * later * later >= kLeastShared) {
    ForEachInParallel(padded / kBlock, fill_block);
  } else {
    for (Index block = 0; block < padded / kBlock; ++block) fill_block(block);
  }
  for (const int child : front.children) {
    AddToUpdate(tree_->fronts[child], updates[child], front, update);
    updates[child].resize(0);
  }
  return true;
}

bool FrontalSolver::FactorizeBranch(int index, std::span<const double> values, std::span<Vector> updates) {
  const FrontTree::Branch& branch = tree_->branches[index];
  std::atomic<bool> sound = true;
  ForEachInParallel(std::ssize(branch.below), [&](Index k) {
    if (!FactorizeBranch(branch.below[k], values, updates)) sound = false;
  });
  return sound &&
         std::ranges::all_of(branch.fronts, [&](int front) { return Eliminate(front, values, updates); });
}

bool FrontalSolver::Factorize(std::span<const double> values) {
  factor_.resize(static_cast<Index>(tree_->factor_size));
  std::vector<Vector> updates(tree_->fronts.size());
  return FactorizeBranch(0, values, updates);
}

template <int kCount>
void FrontalSolver::SubstituteForward(int index, const double* rows, int width) {
  using Number = Eigen::Array<double, kCount, 1>;
  const auto slot = [first = slots_.data()](Index k) { return Eigen::Map<Number>(first + kCount * k); };
  const FrontTree::Branch& branch = tree_->branches[index];
  ForEachInParallel(std::ssize(branch.below),
                    [&](Index k) { SubstituteForward<kCount>(branch.below[k], rows, width); });
  for (const int f : branch.fronts) {
    const Front& front = tree_->fronts[f];
    for (Index row = front.rows[0]; row < front.rows[0] + front.pivots; ++row)
      slot(row) = Eigen::Map<const Number>(rows + Index{tree_->order[row]} * width);
  }
  for (Index k = branch.first_slot; k < branch.room; ++k) slot(k).setZero();
  for (const int below : branch.below) {
    const FrontTree::Branch& other = tree_->branches[below];
    for (Index k = other.first_slot; const int own : other.slots_above) slot(own) += slot(k++);
  }
  const auto local = [&](Index j) { return slot(branch.room + j); };
  for (const int f : branch.fronts) {
    const Front& front = tree_->fronts[f];
    const Index stride = front.stride(), count = front.width();
    for (Index j = 0; j < count; ++j) local(j) = slot(front.slots[j]);
    for (Index j = count; j < stride; ++j) local(j).setZero();
    for (Index top = 0; top < front.pivots; top += kBlock) {
      const double *lower = Lower(front) + top * stride, *inverse = &inverse_pivots_[front.rows[top]];
      FetchAhead(lower, std::min<Index>(front.pivots - top, kBlock) * stride);
      WithPivots(front.pivots - top, [&]<int kPivots>(std::integral_constant<int, kPivots>) {
        std::array<Number, kPivots> y;
        for (Index p = 0; p < kPivots; ++p) {
          y[p] = inverse[p] * local(top + p);
          for (Index j = p + 1; j < kBlock; ++j) local(top + j) -= lower[p * stride + top + j] * y[p];
        }
        for (Index j = top + kBlock; j < stride; j += kCount == 1 ? kBlock : 1) {
          if constexpr (kCount == 1) {
            Block sum = BlockAt(local(j).data());
            for (Index p = 0; p < kPivots; ++p) sum -= y[p][0] * BlockAt(lower + p * stride + j);
            BlockAt(local(j).data()) = sum;
          } else {
            Number sum = local(j);
            for (Index p = 0; p < kPivots; ++p) sum -= lower[p * stride + j] * y[p];
            local(j) = sum;
          }
        }
      });
    }
    for (Index j = 0; j < count; ++j) slot(front.slots[j]) = local(j);
  }
}

template <int kCount>
void FrontalSolver::SubstituteBackward(int index, double* rows, int width) {
  using Number = Eigen::Array<double, kCount, 1>;
  const auto slot = [first = slots_.data()](Index k) { return Eigen::Map<Number>(first + kCount * k); };
  const FrontTree::Branch& branch = tree_->branches[index];
  const auto local = [&](Index j) { return slot(branch.room + j); };
  for (auto f = branch.fronts.rbegin(); f != branch.fronts.rend(); ++f) {
    const Front& front = tree_->fronts[*f];
    const Index stride = front.stride(), count = front.width();
    for (Index j = 0; j < count; ++j) local(j) = slot(front.rows[j]);
    for (Index j = count; j < stride; ++j) local(j).setZero();
    for (Index top = FrontTree::Padded(front.pivots) - kBlock; top >= 0; top -= kBlock) {
      const double* upper = Upper(front) + top * stride;
      WithPivots(front.pivots - top, [&]<int kPivots>(std::integral_constant<int, kPivots>) {
        using Sum = std::conditional_t<kCount == 1, Block, Number>;
        std::array<Sum, kPivots> sums;
        sums.fill(Sum::Zero());
        for (Index j = top + kBlock; j < stride; j += kCount == 1 ? kBlock : 1) {
          for (Index p = 0; p < kPivots; ++p) {
            if constexpr (kCount == 1) {
              sums[p] += BlockAt(upper + p * stride + j) * BlockAt(local(j).data());
            } else {
              sums[p] += upper[p * stride + j] * local(j);
            }
          }
        }
        for (Index p = kPivots - 1; p >= 0; --p) {
          Number x = local(top + p);
          if constexpr (kCount == 1) {
            x -= sums[p].sum();
          } else {
            x -= sums[p];
          }
          for (Index j = kBlock - 1; j > p; --j) x -= upper[p * stride + top + j] * local(top + j);
          const int row = front.rows[top + p];
          x *= inverse_pivots_[row];
          slot(row) = local(top + p) = x;
          Eigen::Map<Number>(rows + Index{tree_->order[row]} * width) = x;
        }
      });
    }
  }
  ForEachInParallel(std::ssize(branch.below),
                    [&](Index k) { SubstituteBackward<kCount>(branch.below[k], rows, width); });
}

void FrontalSolver::Solve(double* rows, int width, int count) {
  const auto substitute = [&]<int kCount>(int first) {
    slots_.resize(std::max(slots_.size(), size_t{kCount} * tree_->slot_count));
    SubstituteForward<kCount>(0, rows + first, width);
    SubstituteBackward<kCount>(0, rows + first, width);
  };
  if (width == 1) return substitute.operator()<1>(0);
  int first = 0;
  for (; count - first > 4; first += 8) substitute.operator()<8>(first);
  if (first < count) substitute.operator()<4>(first);
}

}  // namespace matident
