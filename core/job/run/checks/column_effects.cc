#include "core/job/run/checks/column_effects.h"

#include <algorithm>

#include "core/base/robust.h"

namespace matident {
namespace {

Corrections Increment(const ColumnChange& change, const Columns& columns) {
  Corrections increment;
  // The values have the present gain in them.
  const double present =
      change.kind == CorrectionKind::kGain ? columns.ValueOf(change.column, change.kind) : 1;
  AddTo(increment, change.kind, change.amount / present);
  return increment;
}

// The columns of `samples` at their times plus `shift`.
Matrix AtShiftedTimes(const Matrix& samples, std::span<const double> times, double shift) {
  Matrix shifted = samples;
  for (Index i = 0; i < samples.cols() && samples.cols() > 1; ++i) {
    const double time = std::clamp(times[i] + shift, times.front(), times.back());
    const Index next = std::max<Index>(std::ranges::lower_bound(times, time) - times.begin(), 1);
    const double length = times[next] - times[next - 1],
                 fraction = length > 0 ? (time - times[next - 1]) / length : 1;
    shifted.col(i) = (1 - fraction) * samples.col(next - 1) + fraction * samples.col(next);
  }
  return shifted;
}

// A noisy load without each sample's own noise, which is in the residuals too.
double FromNeighbours(std::span<const double> values, size_t i) {
  return i == 0 || i + 1 == values.size() ? values[i] : (values[i - 1] + values[i + 1]) / 2;
}

}  // namespace

const std::string& SourceOf(const MeasureSetup& measure) {
  return std::visit([](const auto& kind) -> const std::string& { return kind.name; }, measure);
}

ColumnEffects::ColumnEffects(JobFit& fit, Linearized& linearized)
    : fit_(fit), linearized_(linearized), fitted_(fit.job().fitted()), samples_(fitted_.size()) {
  for (const int e : fitted_) columns_.emplace_back(fit.spec(), e);
}

Signal ColumnEffects::SignalOf(size_t experiment, const ColumnUse& use) const {
  const ExperimentSetup& setup = SetupOf(experiment);
  if (!use.is_load()) return Signal(std::get<SensorSetup>(setup.measures[use.measure]).record);
  const auto label = std::ranges::find(setup.load_labels, use.column(), &LoadLabel::column);
  return fit_.experiments()[experiment].loads()[label - setup.load_labels.begin()];
}

double ColumnEffects::SmallAmount(size_t experiment, const ColumnUse& use, CorrectionKind kind) const {
  constexpr double kFraction = 0.01;
  const Signal signal = SignalOf(experiment, use);
  if (kind == CorrectionKind::kLag) return UsualGap(signal.times()) / 10;
  if (kind == CorrectionKind::kGain) return kFraction;
  const double amount = kFraction * signal.PeakUntil(HUGE_VAL) / std::abs(signal.record().values.scale());
  if (kind != CorrectionKind::kCompliance) return amount;
  const ColumnUse& partner =
      *columns_[experiment].PartnerOf(use.column()).value_or(Columns::Partner{&use}).force;
  const Signal force = SignalOf(experiment, partner);
  return amount /
         std::abs(force.PeakUntil(HUGE_VAL) * FactorOf(*partner.signal) / force.record().values.scale());
}

Dimension ColumnEffects::DimensionOf(size_t experiment, const ColumnUse& use, CorrectionKind kind) const {
  if (kind == CorrectionKind::kLag) return kTime;
  if (kind == CorrectionKind::kGain) return kDimensionless;
  const Dimension own = SignalOf(experiment, use).record().values.dimension();
  const std::optional<Columns::Partner> partner = columns_[experiment].PartnerOf(use.column());
  return kind == CorrectionKind::kCompliance && partner ? own / partner->force->ForceDimension() : own;
}

Signal ColumnEffects::ForceOn(size_t experiment, const std::string& travel,
                              const std::vector<Matrix>& samples) const {
  const std::optional<Columns::Partner> partner = columns_[experiment].PartnerOf(travel);
  if (!partner) return Signal(0);
  const ColumnUse& use = *partner->force;
  const Signal recorded = SignalOf(experiment, use);
  const double factor = partner->sign * FactorOf(*use.signal) / recorded.record().values.scale();
  std::vector<double> values;
  if (use.is_load()) {
    const bool noisy = recorded.NoiseUntil(HUGE_VAL, recorded.times().size()) > 0;
    for (size_t i = 0; i < recorded.values().size(); ++i)
      values.push_back(factor * (noisy ? FromNeighbours(recorded.values(), i) : recorded.values()[i]));
    return {recorded.times(), values};
  }
  for (const double value : samples[use.measure].row(0)) values.push_back(factor * value);
  return {fit_.experiments()[experiment].measures()[use.measure]->times(), values};
}

void ColumnEffects::ChangeLoads(const ColumnChange& change, const std::vector<Matrix>& samples, bool exact,
                                std::span<const Signal> loads, std::vector<std::vector<double>>& sums) const {
  const Corrections increment = Increment(change, columns_[change.experiment]);
  for (size_t s = 0; s < loads.size(); ++s) {
    if (!IsSameColumn(SetupOf(change.experiment).load_labels[s].column, change.column)) continue;
    const Signal& load = loads[s];
    const Signal force = change.kind == CorrectionKind::kCompliance
                             ? ForceOn(change.experiment, change.column, samples)
                             : Signal(0);
    const bool noisy = !exact && load.NoiseUntil(HUGE_VAL, load.times().size()) > 0;
    sums[s].resize(load.values().size());
    for (size_t i = 0; i < sums[s].size(); ++i) {
      const double time = load.times()[i],
                   value = noisy ? FromNeighbours(load.values(), i) : load.values()[i];
      if (change.kind != CorrectionKind::kLag) {
        sums[s][i] += increment.Apply(value, load.record().values.scale(), force(time)) - value;
      } else if (exact) {
        sums[s][i] += load(time + change.amount) - value;
      } else {
        sums[s][i] += (load(time + change.amount) - load(time - change.amount)) / 2;
      }
    }
  }
}

// What is added to a measured value is taken off the model's.
void ColumnEffects::ChangeMeasures(const ColumnChange& change, bool exact,
                                   std::vector<Matrix>& samples) const {
  const Corrections increment = Increment(change, columns_[change.experiment]);
  for (size_t m = 0; m < samples.size(); ++m) {
    const MeasureSetup& setup = SetupOf(change.experiment).measures[m];
    if (!IsSameColumn(SourceOf(setup), change.column)) continue;
    const std::vector<double>& times = fit_.experiments()[change.experiment].measures()[m]->times();
    if (change.kind == CorrectionKind::kLag) {
      const Matrix earlier = AtShiftedTimes(samples[m], times, -change.amount);
      samples[m] =
          exact ? earlier
                : Matrix(samples[m] + (earlier - AtShiftedTimes(samples[m], times, change.amount)) / 2);
      continue;
    }
    const double scale = std::get<SensorSetup>(setup).record.values.scale();
    const Signal force = change.kind == CorrectionKind::kCompliance
                             ? ForceOn(change.experiment, change.column, samples)
                             : Signal(0);
    // Where the model is at rest, a travel lies within its slack.
    const double at_rest = 1e-3 * samples[m].lpNorm<Eigen::Infinity>();
    for (size_t i = 0; double& value : samples[m].row(0)) {
      const double time = times[i++];
      if (change.kind != CorrectionKind::kSlack) {
        value -= increment.Apply(value, scale, force(time)) - value;
      } else if (std::abs(value) > at_rest) {
        value += change.amount * std::copysign(scale, value);
      }
    }
  }
}

std::optional<Linearized::OtherRun> ColumnEffects::Under(std::span<const ColumnChange> changes,
                                                         std::span<const double> values) {
  const bool exact = !values.empty();
  Linearized::OtherRun run(fitted_.size());
  for (size_t e = 0; e < run.size(); ++e) {
    std::vector<ColumnChange> own;
    std::ranges::copy_if(changes, std::back_inserter(own),
                         [&](const ColumnChange& change) { return change.experiment == e; });
    if (own.empty() && !exact) continue;
    std::optional<std::vector<Matrix>>& base = samples_[e];
    if (!base) base = linearized_.Samples(e);
    if (!base) return std::nullopt;

    const std::span<const Signal> loads = fit_.experiments()[e].loads();
    std::vector<std::vector<double>> sums(loads.size());
    for (const ColumnChange& change : own) ChangeLoads(change, *base, exact, loads, sums);
    std::optional<std::vector<Matrix>> samples = base;
    if (exact || !std::ranges::all_of(sums, &std::vector<double>::empty)) {
      const auto disturb = [&](std::span<Signal> signals) {
        for (size_t s = 0; s < signals.size(); ++s) {
          if (!sums[s].empty()) signals[s].Disturb(sums[s]);
        }
      };
      samples = linearized_.RunDisturbed(e, disturb, values);
    }
    if (!samples) return std::nullopt;
    for (const ColumnChange& change : own) ChangeMeasures(change, exact, *samples);
    run[e] = std::move(*samples);
  }
  return run;
}

}  // namespace matident
