#include "core/job/viscous/viscous_results.h"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "core/base/text.h"
#include "core/job/spec/series.h"
#include "core/job/spec/temperature.h"
#include "core/job/verdict/warnings.h"
#include "core/job/viscous/kramers_kronig.h"
#include "core/job/viscous/test_ranges.h"
#include "core/model/linear_response.h"

namespace matident {
namespace {

struct WithDeviations {
  std::vector<double> values, deviations;
};

// `function` maps the law's parameters to some numbers. variance = slopes' covariance slopes, where a
// parameter without any effect may have an infinite one.
WithDeviations Propagate(const JobFit& fit, const Outcome& outcome,
                         const std::function<std::vector<Dual>(std::span<const Dual>)>& function) {
  const std::vector<double> values = outcome.Values(fit.parameters());
  const std::span<const Estimate> estimates = outcome.Scalars();
  const Index count = std::ssize(estimates);
  WithDeviations found;
  Matrix slopes;
  for (Index first = 0; first < count; first += kLanes) {
    const Index width = std::min<Index>(kLanes, count - first);
    std::vector<Dual> parameters(values.begin(), values.end());
    for (Index k = 0; k < width; ++k)
      parameters[estimates[first + k].parameter - fit.parameters().data()].v[k] = 1;
    parameters.resize(fit.job().experiment(0).material.info.parameters.size());
    const std::vector<Dual> numbers = function(parameters);
    slopes.conservativeResize(std::ssize(numbers), count);
    found.values.clear();
    for (Index row = 0; const Dual& number : numbers) {
      found.values.push_back(number.a);
      for (Index k = 0; k < width; ++k) slopes(row, first + k) = number.v[k];
      ++row;
    }
  }
  for (Index row = 0; row < slopes.rows(); ++row) {
    double variance = 0;
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j < count; ++j) {
        const double product = slopes(row, i) * slopes(row, j);
        if (product != 0) variance += product * outcome.covariance(i, j);
      }
    }
    found.deviations.push_back(std::isnan(variance) ? HUGE_VAL : std::sqrt(std::max(variance, 0.0)));
  }
  return found;
}

// A rubber's are given in shear, which its bulk modulus does not change, unless a table has them in tension.
bool ShowsShear(const JobFit& fit) {
  for (const ExperimentSetup& setup : fit.setups()) {
    if (const auto* moduli = std::get_if<ModuliSetup>(&setup.model)) return moduli->shear;
  }
  return fit.job().experiment(0).material.info.finite;
}

void AddModuli(const JobFit& fit, const Outcome& outcome, v1::Result& result) {
  // From a decade before the tests' range to one after it.
  constexpr double kBeyond = 10, kPointsPerDecade = 5;
  const MaterialDescription& law = fit.job().experiment(0).material;
  const TimeRange range = TimeRangeOf(fit.job(), fit.setups(), outcome.Values(fit.parameters()));
  if (!(range.longest > 0)) return;
  v1::Moduli moduli;
  moduli.set_shear(ShowsShear(fit));
  moduli.set_measured_from(range.shortest);
  moduli.set_measured_up_to(range.longest);
  const auto last = static_cast<int>(std::ceil(kPointsPerDecade * std::log10(range.longest * kBeyond)));
  for (auto k = static_cast<int>(std::floor(kPointsPerDecade * std::log10(range.shortest / kBeyond)));
       k <= last; ++k)
    moduli.add_time(std::pow(10, k / kPointsPerDecade));
  for (int k = moduli.time_size() - 1; k >= 0; --k)
    moduli.add_frequency(1 / (2 * std::numbers::pi * moduli.time(k)));

  const std::unique_ptr<Material> material = MakeIsothermalMaterial(law);
  const WithDeviations found = Propagate(fit, outcome, [&](std::span<const Dual> parameters) {
    std::vector<Dual> numbers;
    const auto response = LinearResponse<Dual>::Of(
        *material, parameters.first(parameters.size() - law.options.temperature.count()), moduli.shear(),
        fit.job().incompressible());
    for (int k = 0; response && k < moduli.time_size(); ++k) {
      const auto [storage, loss] = response->Dynamic(Dual(2 * std::numbers::pi * moduli.frequency(k)));
      numbers.insert(numbers.end(), {response->Relaxation(Dual(moduli.time(k))), storage, loss});
    }
    return numbers;
  });
  for (size_t k = 0; k < found.values.size(); k += 3) {
    moduli.add_relaxation(found.values[k]);
    moduli.add_relaxation_std_dev(found.deviations[k]);
    moduli.add_storage(found.values[k + 1]);
    moduli.add_storage_std_dev(found.deviations[k + 1]);
    moduli.add_loss(found.values[k + 2]);
    moduli.add_loss_std_dev(found.deviations[k + 2]);
  }
  if (!found.values.empty()) *result.mutable_moduli() = std::move(moduli);
}

// The terms that the data has chosen are not judged one by one, so their curve is.
void WarnOfLooseCurve(const UnitSystem& units, v1::Result& result) {
  const v1::Moduli& moduli = result.moduli();
  std::vector<double> loose;
  for (int k = 0; k < moduli.time_size(); ++k) {
    const bool covered =
        moduli.time(k) >= moduli.measured_from() && moduli.time(k) <= moduli.measured_up_to();
    if (covered && !(moduli.relaxation_std_dev(k) < Estimate::kDeterminedDeviation * moduli.relaxation(k)))
      loose.push_back(moduli.time(k));
  }
  if (loose.empty()) return;
  Warn(result, "loose_curve",
       fmt::format("The data does not determine the relaxation modulus at times between {:.2g} and {:.2g} "
                   "{}. If it is small there, give the measures 'noise: relative'.",
                   loose.front(), loose.back(), units.Label(kTime)));
}

void AddShifts(const JobFit& fit, const Outcome& outcome, v1::Result& result) {
  constexpr int kIntervals = 30;
  const TemperatureLaw& law = fit.job().experiment(0).material.options.temperature;
  std::vector<double> temperatures = law.knots;
  if (const std::vector<double> tested = FittedTemperatures(fit.job(), fit.setups());
      law.knots.empty() && !tested.empty()) {
    const auto [coldest, warmest] = std::ranges::minmax(tested);
    for (int k = 0; k <= (warmest > coldest ? kIntervals : 0); ++k)
      temperatures.push_back(std::lerp(coldest, warmest, static_cast<double>(k) / kIntervals));
  }
  const WithDeviations found = Propagate(fit, outcome, [&](std::span<const Dual> parameters) {
    std::vector<Dual> shifts;
    for (const double temperature : temperatures)
      shifts.push_back(law.LogShift(parameters, temperature).value_or(Dual(NAN)));
    // Then the step from each to its neighbour toward the reference.
    for (size_t k = 0; k < law.knots.size(); ++k) {
      const size_t inner = law.knots[k] < law.reference ? k + 1 : k - (law.knots[k] > law.reference ? 1 : 0);
      shifts.push_back(inner < law.knots.size() ? shifts[k] - shifts[inner] : shifts[k]);
    }
    return shifts;
  });
  // A shift hangs on each step between it and the reference.
  const auto is_determined = [&](size_t k) {
    if (law.knots.empty()) return found.deviations[k] < Estimate::kDeterminedDeviation;
    const auto [from, to] = std::minmax(law.knots[k], law.reference);
    for (size_t step = 0; step < law.knots.size(); ++step) {
      const bool between = law.knots[step] >= from && law.knots[step] <= to;
      if (between && !(found.deviations[law.knots.size() + step] < Estimate::kDeterminedDeviation))
        return false;
    }
    return true;
  };
  std::vector<std::string> loose;
  for (size_t k = 0; k < temperatures.size(); ++k) {
    v1::TimeShift& shift = *result.add_shifts();
    shift.set_celsius(temperatures[k] - kZeroCelsius);
    shift.set_log_shift(found.values[k]);
    shift.set_std_dev(found.deviations[k]);
    shift.set_determined(is_determined(k));
    if (!shift.determined()) loose.push_back(ShowTemperature(temperatures[k]));
  }
  if (loose.empty() || law.knots.empty()) return;
  Warn(result, "loose_shifts",
       fmt::format("The data does not fix the shifts at {}: a step toward them is uncertain by over {:g} "
                   "decades. Flat sweeps, as in the glass, lie on each other under any shift.",
                   Enumerate(loose, "and"), Estimate::kDeterminedDeviation));
}

void WarnOfInconsistentModuli(const JobFit& fit, v1::Result& result) {
  // Instruments are calibrated to a few per cent.
  constexpr double kLeastMisfit = 0.05;
  for (const int e : fit.job().fitted()) {
    const double misfit = MisfitOfBestSpectrum(fit.setups()[e]).value_or(0);
    if (misfit <= kLeastMisfit) continue;
    Warn(
        result, "kramers_kronig",
        fmt::format(
            "No linear law gives both the storage and the loss modulus{}: the best misses them by {:.0f} %. "
            "Check their units and the shifts of a master curve, and whether the amplitude was small enough.",
            fit.setups().size() > 1 ? " of " + Quoted(fit.setups()[e].name) : "", 100 * misfit));
  }
}

}  // namespace

void AddViscousResults(const JobFit& fit, const Outcome& outcome, v1::Result& result) {
  const MaterialDescription& material = fit.job().experiment(0).material;
  const auto varies = [](const Parameter& p) { return p.varies >= 0; };
  if (!fit.job().kind().has_material || material.info.yields || material.info.opaque ||
      !material.info.viscous())
    return;
  WarnOfInconsistentModuli(fit, result);
  if (std::ranges::any_of(fit.parameters(), varies)) return;
  // A network's creep depends on the amplitude.
  if (material.info.isotropic && material.options.networks == 0) AddModuli(fit, outcome, result);
  if (ChoosesTerms(fit.spec())) WarnOfLooseCurve(UnitSystem(fit.spec().units()), result);
  if (material.options.temperature.shift != TimeShift::kNone) AddShifts(fit, outcome, result);
}

}  // namespace matident
