#include "core/petsc/backend/cholesky_solver.h"

#include <cholmod.h>
#include <petscsys.h>
// It needs the types of the header above.
#include <petscblaslapack.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

// PETSc does not declare these.
extern "C" void SolveTriangle(const char* triangle, const char* transposed, const char* unit, const int* size,
                              const double* matrix, const int* stride, double* vector,
                              const int* step) __asm__("dtrsv_");
extern "C" void TimesItsTranspose(const char* triangle, const int* size, double* matrix, const int* stride,
                                  int* failure) __asm__("dlauum_");

namespace matident {

struct CholeskySolver::Cholmod {
  using Long = SuiteSparse_long;

  Cholmod() {
    cholmod_l_start(&common);
    common.print = 0;
    common.quick_return_if_not_posdef = 1;
  }
  ~Cholmod() {
    for (cholmod_dense** dense : {&right, &forward, &work, &more_work}) cholmod_l_free_dense(dense, &common);
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_free_sparse(&matrix, &common);
    cholmod_l_finish(&common);
  }

  void Check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE) throw std::bad_alloc();
    if (common.status < 0) throw std::runtime_error("CHOLMOD error " + std::to_string(common.status));
  }

  // Lays out the lower triangle of the rows in `order`, which CHOLMOD then takes without a copy. Returns
  // where its values are in the pattern.
  std::vector<int> Lay(const SparsePattern& pattern, std::span<const int> order) {
    std::vector<int> position(pattern.starts.size() - 1, -1), sources;
    for (int i = 0; const int row : order) position[row] = i++;
    cholmod_l_free_sparse(&matrix, &common);
    matrix =
        cholmod_l_allocate_sparse(order.size(), order.size(), (pattern.columns.size() + order.size()) / 2,
                                  /*sorted=*/0, /*packed=*/1, /*stype=*/-1, CHOLMOD_REAL, &common);
    Check();
    auto *starts = static_cast<Long*>(matrix->p), *rows = static_cast<Long*>(matrix->i);
    *starts = 0;
    for (const int row : order) {
      for (int k = pattern.starts[row]; k < pattern.starts[row + 1]; ++k) {
        if (position[pattern.columns[k]] < position[row]) continue;
        *rows++ = position[pattern.columns[k]];
        sources.push_back(k);
      }
      *++starts = std::ssize(sources);
    }
    return sources;
  }

  void Substitute(int triangle, cholmod_dense* from, cholmod_dense** to) {
    cholmod_l_solve2(triangle, factor, from, nullptr, to, nullptr, &work, &more_work, &common);
    Check();
  }

  cholmod_common common;
  cholmod_sparse* matrix = nullptr;
  cholmod_factor* factor = nullptr;
  cholmod_dense *right = nullptr, *forward = nullptr, *work = nullptr, *more_work = nullptr;
};

std::unique_ptr<CholeskySolver> CholeskySolver::Make(const RowLayout& layout, const SparsePattern& pattern) {
  // Beyond this, the work that all ranks repeat outweighs what they spare in messages.
  constexpr size_t kMostInterfaceRows = 2500;
  std::vector<int> interface_rows;
  for (int rank = 0; rank < layout.communicator().size(); ++rank) {
    std::vector<double> ghosts(layout.global().begin() + layout.owned(), layout.global().end());
    layout.communicator().Broadcast(ghosts, rank);
    for (const double row : ghosts) interface_rows.push_back(static_cast<int>(row));
  }
  std::ranges::sort(interface_rows);
  interface_rows.erase(std::unique(interface_rows.begin(), interface_rows.end()), interface_rows.end());
  if (!layout.communicator().All(layout.size() > 0) || interface_rows.size() > kMostInterfaceRows)
    return nullptr;
  return std::make_unique<CholeskySolver>(layout, pattern, interface_rows);
}

CholeskySolver::CholeskySolver(const RowLayout& layout, const SparsePattern& pattern,
                               std::span<const int> interface_rows)
    : layout_(layout),
      cholmod_(std::make_unique<Cholmod>()),
      interface_size_(static_cast<int>(interface_rows.size())) {
  std::vector<int> shared;
  for (int row = 0; row < layout.size(); ++row) {
    const auto place = std::ranges::lower_bound(interface_rows, layout.global()[row]);
    const bool inner = place == interface_rows.end() || *place != layout.global()[row];
    (inner ? order_ : shared).push_back(row);
    if (!inner) places_.push_back(static_cast<int>(place - interface_rows.begin()));
  }
  inner_ = static_cast<int>(order_.size());
  order_.insert(order_.end(), shared.begin(), shared.end());
  cholmod_common& common = cholmod_->common;
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_NATURAL;
  common.postorder = 0;
  common.supernodal = CHOLMOD_SUPERNODAL;
  if (inner_ > 0) OrderInnerRows(pattern);
  sources_ = cholmod_->Lay(pattern, order_);
  cholmod_->factor = cholmod_l_analyze(cholmod_->matrix, &common);
  cholmod_->Check();
}

CholeskySolver::~CholeskySolver() = default;

// Nested dissection, and minimum degree within its parts. Both see the interface, whose rows stay last.
void CholeskySolver::OrderInnerRows(const SparsePattern& pattern) {
  cholmod_common& common = cholmod_->common;
  const bool has_interface = inner_ < std::ssize(order_);
  common.method[0].nd_camd = has_interface ? 0 : 1;
  cholmod_->Lay(pattern, order_);
  std::vector<Cholmod::Long> places(order_.size()), parents(order_.size()), parts(order_.size());
  cholmod_l_nested_dissection(cholmod_->matrix, nullptr, 0, places.data(), parents.data(), parts.data(),
                              &common);
  cholmod_->Check();
  if (has_interface) {
    std::fill(parts.begin() + inner_, parts.end(),
              *std::max_element(parts.begin(), parts.begin() + inner_) + 1);
    cholmod_l_camd(cholmod_->matrix, nullptr, 0, parts.data(), places.data(), &common);
    cholmod_->Check();
  }
  const std::vector<int> rows = order_;
  for (int i = 0; i < inner_; ++i) order_[i] = rows[places[i]];
}

bool CholeskySolver::Factorize(std::span<const double> values) {
  cholmod_sparse& matrix = *cholmod_->matrix;
  auto* entries = static_cast<double*>(matrix.x);
  for (size_t k = 0; k < sources_.size(); ++k) entries[k] = values[sources_[k]];
  // A rank's part may float, so its interface rows are held by springs, which come off the sum again.
  const auto *starts = static_cast<const Cholmod::Long*>(matrix.p),
             *rows = static_cast<const Cholmod::Long*>(matrix.i);
  double shift = 0;
  for (auto k = starts[inner_]; k < starts[order_.size()]; ++k) shift = std::max(shift, std::abs(entries[k]));
  for (int column = inner_; column < std::ssize(order_); ++column)
    entries[std::find(rows + starts[column], rows + starts[column + 1], column) - rows] += shift;
  cholmod_l_factorize(&matrix, cholmod_->factor, &cholmod_->common);
  cholmod_->Check();
  return layout_.communicator().All(cholmod_->factor->minor == order_.size()) &&
         (interface_size_ == 0 || FactorizeInterface(shift));
}

bool CholeskySolver::FactorizeInterface(double shift) {
  const cholmod_factor& factor = *cholmod_->factor;
  const auto longs = [](const void* numbers) { return static_cast<const Cholmod::Long*>(numbers); };
  const int own = static_cast<int>(places_.size());
  // LAPACK multiplies only an upper triangle by its transpose, and the factor's corner is one if reversed.
  product_.assign(places_.size() * own, 0);
  const auto product = product_.rbegin();
  for (size_t node = 0; node < factor.nsuper; ++node) {
    const auto first = longs(factor.super)[node],
               height = longs(factor.pi)[node + 1] - longs(factor.pi)[node];
    const auto* rows = longs(factor.s) + longs(factor.pi)[node];
    for (auto column = std::max<Cholmod::Long>(first, inner_); column < longs(factor.super)[node + 1];
         ++column) {
      double* entries = static_cast<double*>(factor.x) + longs(factor.px)[node] + (column - first) * height;
      // With the identity in its place, the substitutions pass the interface rows through.
      for (auto k = column - first; k < height; ++k)
        product[(column - inner_) * own + rows[k] - inner_] =
            std::exchange(entries[k], rows[k] == column ? 1 : 0);
    }
  }
  int failure = 0;
  if (own > 0) TimesItsTranspose("U", &own, product_.data(), &own, &failure);
  summed_.assign(static_cast<size_t>(interface_size_) * interface_size_, 0);
  for (std::ptrdiff_t j = 0; j < own; ++j) {
    for (std::ptrdiff_t i = j; i < own; ++i) {
      const auto [column, row] = std::minmax(places_[i], places_[j]);
      summed_[column * interface_size_ + row] = product[j * own + i] - (i == j ? shift : 0);
    }
  }
  layout_.communicator().Sum(summed_);
  LAPACKpotrf_("L", &interface_size_, summed_.data(), &interface_size_, &failure);
  return layout_.communicator().All(failure == 0);
}

void CholeskySolver::Solve(double* rows, int width, int count) {
  const std::ptrdiff_t size = std::ssize(order_);
  cholmod_l_ensure_dense(&cholmod_->right, size, count, size, CHOLMOD_REAL, &cholmod_->common);
  cholmod_->Check();
  auto* columns = static_cast<double*>(cholmod_->right->x);
  for (std::ptrdiff_t i = 0; i < size; ++i) {
    for (int k = 0; k < count; ++k)
      columns[k * size + i] = i < inner_ ? rows[std::ptrdiff_t{order_[i]} * width + k] : 0;
  }
  cholmod_->Substitute(CHOLMOD_L, cholmod_->right, &cholmod_->forward);
  if (interface_size_ > 0) SolveInterface(static_cast<double*>(cholmod_->forward->x), rows, width, count);
  cholmod_->Substitute(CHOLMOD_Lt, cholmod_->forward, &cholmod_->right);
  columns = static_cast<double*>(cholmod_->right->x);
  for (std::ptrdiff_t i = 0; i < size; ++i) {
    for (int k = 0; k < count; ++k) rows[std::ptrdiff_t{order_[i]} * width + k] = columns[k * size + i];
  }
}

void CholeskySolver::SolveInterface(double* solution, const double* rows, int width, int count) {
  const std::ptrdiff_t size = std::ssize(order_);
  std::vector<double> all(static_cast<size_t>(interface_size_) * count);
  for (std::ptrdiff_t i = inner_; i < size; ++i) {
    const std::ptrdiff_t row = order_[i];
    for (int k = 0; k < count; ++k)
      all[k * interface_size_ + places_[i - inner_]] =
          solution[k * size + i] + (row < layout_.owned() ? rows[row * width + k] : 0);
  }
  layout_.communicator().Sum(all);
  int failure = 0;
  if (count > 1) {
    LAPACKpotrs_("L", &interface_size_, &count, summed_.data(), &interface_size_, all.data(),
                 &interface_size_, &failure);
  } else {
    // That routine copies the matrix, which takes longer than using it once.
    const int step = 1;
    for (const char* transposed : {"N", "T"})
      SolveTriangle("L", transposed, "N", &interface_size_, summed_.data(), &interface_size_, all.data(),
                    &step);
  }
  for (std::ptrdiff_t i = inner_; i < size; ++i) {
    for (int k = 0; k < count; ++k) solution[k * size + i] = all[k * interface_size_ + places_[i - inner_]];
  }
}

}  // namespace matident
