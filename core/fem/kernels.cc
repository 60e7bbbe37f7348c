#include "core/fem/kernels.h"

#include <algorithm>

#include "core/base/matrix.h"
#include "core/material/math/dual.h"

namespace matident {
namespace {

// Calls `kernel` with a term's number of nodes as a constant, so that its loops unroll into registers.
template <typename Kernel>
void WithCount(int count, const Kernel& kernel) {
  [&]<int... kCounts>(std::integer_sequence<int, kCounts...>) {
    ((count == kCounts ? kernel(std::integral_constant<int, kCounts>()) : void()), ...);
  }
  (std::integer_sequence<int, 1, 2, 3, 4, 6, 8, 9, 10, 20, 27>());
}

template <typename T>
auto Lanes(T& number, int first) {
  return number.v.template segment<kLanes>(first);
}

// A number for each node. Eigen would take nine of them two at a time, so the whole groups of four stand
// apart.
template <int kCount>
class NodalValues {
 public:
  explicit NodalValues(const double* values) : head_(HeadOf(values)), tail_(TailOf(values)) {}

  double Dot(const double* other) const { return head_.dot(HeadOf(other)) + tail_.dot(TailOf(other)); }
  void Add(double factor, const double* other) {
    head_ += factor * HeadOf(other);
    tail_ += factor * TailOf(other);
  }
  void Store(double* values) const {
    Eigen::Map<Head>(values, kHead) = head_;
    Eigen::Map<Tail>(values + kHead, kCount - kHead) = tail_;
  }

 private:
  static constexpr int kHead = kCount / kLanes * kLanes;
  using Head = Eigen::Matrix<double, kHead, 1>;
  using Tail = Eigen::Matrix<double, kCount - kHead, 1>;

  static auto HeadOf(const double* values) { return Eigen::Map<const Head>(values); }
  static auto TailOf(const double* values) { return Eigen::Map<const Tail>(values + kHead); }

  Head head_;
  Tail tail_;
};

// More sums of four lanes than this do not fit the registers.
constexpr int RowsAtOnce(int count) { return count == 20 ? 10 : count == 27 ? 9 : count; }

}  // namespace

template <typename T>
[[gnu::flatten]] void Interpolate(const CellBatch& batch, Index components, const T* unknowns, T* gradient) {
  const Index cells = batch.cells, points = batch.points, basis_size = batch.basis_size,
              stride = batch.unknowns;
  for (const Term& term : batch.terms) {
    WithCount(term.count, [&]<int kCount>(std::integral_constant<int, kCount>) {
      const double* basis = batch.basis.data() + term.first_basis;
      T* out = gradient + term.component;
      for (Index cell = 0; cell < cells; ++cell) {
        const T* nodal = unknowns + cell * stride + term.first_unknown;
        if constexpr (kIsPlain<T>) {
          // A copy stays in registers, since no output can overlap it.
          const NodalValues<kCount> values(nodal);
          for (Index point = 0; point < points; ++point, basis += basis_size, out += components)
            *out = values.Dot(basis);
        } else {
          // Several points at a time, so that their sums do not wait for each other.
          const auto interpolate = [&]<int kPoints>() {
            for (int lane = 0; lane < T::DIMENSION; lane += kLanes) {
              std::array<Eigen::Vector4d, kPoints> sums;
              for (int q = 0; q < kPoints; ++q) sums[q] = basis[q * basis_size] * Lanes(nodal[0], lane);
              for (int a = 1; a < kCount; ++a) {
                for (int q = 0; q < kPoints; ++q)
                  sums[q] += basis[q * basis_size + a] * Lanes(nodal[a], lane);
              }
              for (int q = 0; q < kPoints; ++q) Lanes(out[q * components], lane) = sums[q];
            }
            basis += kPoints * basis_size;
            out += kPoints * components;
          };
          Index point = 0;
          for (; kCount > 9 && point + 7 <= points; point += 7) interpolate.template operator()<7>();
          for (; point + 3 <= points; point += 3) interpolate.template operator()<3>();
          for (; point < points; ++point) interpolate.template operator()<1>();
        }
      }
    });
  }
}

template <typename T>
[[gnu::flatten]] void Project(const CellBatch& batch, int components, const T* flux, T* forces) {
  const Index cells = batch.cells, points = batch.points, basis_size = batch.basis_size,
              stride = batch.unknowns;
  std::fill_n(forces, batch.rows.size(), T(0));
  for (const Term& term : batch.terms) {
    WithCount(term.count, [&]<int kCount>(std::integral_constant<int, kCount>) {
      const double* basis = batch.basis.data() + term.first_basis;
      const double* volume = batch.volumes.data();
      const T* in = flux + term.component;
      for (Index cell = 0; cell < cells; ++cell) {
        T* nodal = forces + cell * stride + term.first_unknown;
        if constexpr (kIsPlain<T>) {
          NodalValues<kCount> sums(nodal);
          for (Index point = 0; point < points; ++point)
            sums.Add(volume[point] * in[point * components], basis + point * basis_size);
          sums.Store(nodal);
        } else {
          constexpr int kRows = RowsAtOnce(kCount);
          for (int part = 0; part < kCount / kRows * T::DIMENSION / kLanes; ++part) {
            const int first = part % (kCount / kRows) * kRows, lane = part / (kCount / kRows) * kLanes;
            Eigen::Matrix<double, kLanes, kRows> sums = decltype(sums)::Zero();
            for (Index point = 0; point < points; ++point) {
              const Eigen::Vector4d work = volume[point] * Lanes(in[point * components], lane);
              for (int a = 0; a < kRows; ++a) sums.col(a) += basis[point * basis_size + first + a] * work;
            }
            for (int a = 0; a < kRows; ++a) Lanes(nodal[first + a], lane) += sums.col(a);
          }
        }
        volume += points;
        basis += points * basis_size;
        in += points * components;
      }
    });
  }
}

template void Interpolate(const CellBatch&, Index, const double*, double*);
template void Interpolate(const CellBatch&, Index, const Dual*, Dual*);
template void Interpolate(const CellBatch&, Index, const WideDual*, WideDual*);
template void Project(const CellBatch&, int, const double*, double*);
template void Project(const CellBatch&, int, const Dual*, Dual*);
template void Project(const CellBatch&, int, const WideDual*, WideDual*);

[[gnu::flatten]] CellMatrix CellTangent(const CellBatch& batch, int cell, const double* moduli,
                                        bool symmetric, std::vector<double>& work) {
  const Index n = batch.unknowns, width = PadToLanes(batch.unknowns), points = batch.points,
              terms = std::ssize(batch.terms);
  const Index basis_size = batch.basis_size;
  work.assign((points * terms + n) * width, 0);
  double* const tangent = work.data();
  double* const stressed = tangent + n * width;  // moduli B, as [point][term][unknown]
  const double* basis = batch.basis.data() + cell * points * basis_size;
  moduli += cell * points * terms * terms;
  for (Index u = 0; u < terms; ++u) {
    const Term& column = batch.terms[u];
    WithCount(column.count, [&]<int kCount>(std::integral_constant<int, kCount>) {
      using Nodal = Eigen::Matrix<double, kCount, 1>;
      for (Index point = 0; point < points; ++point) {
        const Nodal shape = Eigen::Map<const Nodal>(basis + point * basis_size + column.first_basis);
        for (Index t = 0; t < terms; ++t) {
          if (symmetric && batch.terms[t].first_unknown > column.first_unknown) continue;
          const Index row = point * terms + t;
          Eigen::Map<Nodal>(stressed + row * width + column.first_unknown) += moduli[row * terms + u] * shape;
        }
      }
    });
  }
  for (Index t = 0; t < terms; ++t) {
    const Term& row = batch.terms[t];
    WithCount(row.count, [&]<int kCount>(std::integral_constant<int, kCount>) {
      constexpr int kRows = RowsAtOnce(kCount);
      for (Index first = 0; first < kCount; first += kRows) {
        for (Index lane = symmetric ? (row.first_unknown + first) / kLanes * kLanes : 0; lane < width;
             lane += kLanes) {
          Eigen::Matrix<double, kLanes, kRows> sums = decltype(sums)::Zero();
          for (Index point = 0; point < points; ++point) {
            const Eigen::Vector4d part =
                Eigen::Map<const Eigen::Vector4d>(stressed + (point * terms + t) * width + lane);
            const double* shape = basis + point * basis_size + row.first_basis + first;
            for (int a = 0; a < kRows; ++a) sums.col(a) += shape[a] * part;
          }
          for (int a = 0; a < kRows; ++a)
            Eigen::Map<Eigen::Vector4d>(tangent + (row.first_unknown + first + a) * width + lane) +=
                sums.col(a);
        }
      }
    });
  }
  for (Index i = 1; i < n && symmetric; ++i) {
    for (Index j = 0; j < i; ++j) tangent[i * width + j] = tangent[j * width + i];
  }
  return {tangent, n, n, Eigen::OuterStride<>(width)};
}

}  // namespace matident
