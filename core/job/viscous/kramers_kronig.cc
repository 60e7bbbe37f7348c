#include "core/job/viscous/kramers_kronig.h"

#include <algorithm>

#include "core/job/viscous/test_ranges.h"
#include "core/optimize/box_minimum.h"
#include "core/records/sweeps.h"

namespace matident {
namespace {

struct DynamicRow {
  double frequency, storage, loss;
};

// The sum of the products of neighbouring relative residuals, to which scatter adds nothing. The spectrum has
// a spring, and terms up to one decade beyond the rising frequencies of the `rows`.
double SmoothSquares(std::span<const DynamicRow> rows) {
  // A single sharp peak needs many terms for each decade. The spectrum of a master curve is smooth.
  constexpr double kBeyond = 10, kUsualTerms = 40, kFewestPerDecade = 2, kMostPerDecade = 6;
  const double longest = kBeyond / rows.front().frequency, shortest = 1 / (kBeyond * rows.back().frequency);
  const double decades = std::log10(longest / shortest);
  const double per_decade = std::clamp(kUsualTerms / decades, kFewestPerDecade, kMostPerDecade);
  const auto terms = static_cast<Index>(std::ceil(per_decade * decades)) + 1;
  const Index count = std::ssize(rows);
  Matrix shapes = Matrix::Zero(2 * count, terms + 1);
  for (Index i = 0; i < count; ++i) {
    shapes(i, terms) = 1 / rows[i].storage;
    for (Index k = 0; k < terms; ++k) {
      const double x = rows[i].frequency * shortest * std::pow(10, static_cast<double>(k) / per_decade);
      shapes(i, k) = x * x / (1 + x * x) / rows[i].storage;
      shapes(count + i, k) = x / (1 + x * x) / rows[i].loss;
    }
  }
  const Vector zero = Vector::Zero(terms + 1), ones = Vector::Ones(2 * count);
  const Vector residuals =
      shapes * BoxMinimum(Quadratic::Of(shapes, -ones), zero, Vector::Constant(terms + 1, HUGE_VAL), zero) -
      ones;
  double sum = 0;
  for (Index i = 1; i < count; ++i)
    sum += residuals[i] * residuals[i - 1] + residuals[count + i] * residuals[count + i - 1];
  return sum;
}

}  // namespace

std::optional<double> MisfitOfBestSpectrum(const ExperimentSetup& setup) {
  const ColumnView *storage = ColumnOfModulus(setup, Modulus::kStorage),
                   *loss = ColumnOfModulus(setup, Modulus::kLoss),
                   *tangent = ColumnOfModulus(setup, Modulus::kTanDelta);
  if (storage == nullptr || (loss == nullptr && tangent == nullptr)) return std::nullopt;
  const auto& moduli = std::get<ModuliSetup>(setup.model);
  std::vector<double> temperatures = moduli.temperatures;
  temperatures.resize(moduli.abscissae.size());
  double squares = 0, count = 0;
  for (const TemperatureGroup& group : GroupByTemperature(temperatures)) {
    std::vector<DynamicRow> rows;
    for (const size_t row : group.rows) {
      const DynamicRow own{moduli.abscissae[row], (*storage)[row],
                           loss != nullptr ? (*loss)[row] : (*tangent)[row] * (*storage)[row]};
      if (own.storage > 0 && own.loss > 0) rows.push_back(own);
    }
    if (rows.size() < 2 || group.width > kWidestSweep) continue;
    std::ranges::sort(rows, {}, &DynamicRow::frequency);
    squares += SmoothSquares(rows);
    count += 2 * static_cast<double>(rows.size() - 1);
  }
  return count > 0 ? std::optional(std::sqrt(std::max(squares, 0.0) / count)) : std::nullopt;
}

}  // namespace matident
