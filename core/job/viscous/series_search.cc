#include "core/job/viscous/series_search.h"

#include <algorithm>

#include "core/estimate/cost/fit.h"
#include "core/estimate/residuals/model_error.h"

namespace matident {
namespace {

// No parameter but a weight changes by more than its own size in a step.
void Linearize(const Linearization& model, SeriesFit& found) {
  const Index count = std::ssize(found.free);
  double weights = 0, sum = 0;
  for (const int i : found.free) {
    if (!IsWeightOfSeries(found.parameters[i].info)) continue;
    weights += 1;
    sum += found.parameters[i].value;
  }
  found.scales = found.lower = found.upper = Vector(count);
  for (Index k = 0; k < count; ++k) {
    const Parameter& p = found.parameters[found.free[k]];
    if (IsWeightOfSeries(p.info)) {
      // A term at zero moves on the scale of a small one.
      constexpr double kLeastOverMean = 0.01;
      found.scales[k] = std::max(p.value, kLeastOverMean * sum / weights);
      found.lower[k] = (p.lower - p.value) / found.scales[k];
      found.upper[k] = (p.upper - p.value) / found.scales[k];
    } else {
      found.scales[k] = p.SlopeAt(p.value);
      found.lower[k] = std::max(p.ChangeTo(p.lower), -1.0);
      found.upper[k] = std::min(p.ChangeTo(p.upper), 1.0);
    }
  }
  found.cost = model.cost;
  found.model = Quadratic::Of(model.factor * found.scales.asDiagonal(), model.projected);
}

Vector PointAfter(const SeriesFit& found, const Vector& step) {
  Vector x(step.size());
  for (Index k = 0; k < x.size(); ++k) x[k] = found.ValueAfter(step, k);
  return x;
}

// What a step pays for under damping: its squared length, and the squared relative change of the fraction of
// the modulus that lasts, 1 - sum of g. A rubber's is so small that the first alone would hardly let it move.
Matrix DampingNorm(const SeriesFit& found) {
  Vector slopes = Vector::Zero(found.scales.size());
  double lasting = 1;
  for (const Parameter& p : found.parameters) lasting -= p.info.family == "g" ? p.value : 0;
  for (Index k = 0; k < slopes.size() && lasting > 0; ++k) {
    if (found.parameters[found.free[k]].info.family == "g") slopes[k] = found.scales[k] / lasting;
  }
  return Matrix::Identity(slopes.size(), slopes.size()) + slopes.lazyProduct(slopes.transpose());
}

// Levenberg and Marquardt's method. It ends with the `fit` at the values of `found`.
bool Descend(Fit& fit, SeriesFit& found) {
  constexpr int kMostTrials = 100;
  // The fit that follows ends the search, so this one stops a third of a standard deviation short of the
  // minimum, or where the residuals would fall by less than a part in 10,000.
  constexpr double kLeastDeviations = 0.3, kLeastFractionOfCost = 2e-4;
  constexpr double kFirstDamping = 1e-3, kDampingFactor = 5;
  const Vector rest = Vector::Zero(std::ssize(found.free));
  Vector x(rest.size());
  for (Index k = 0; k < x.size(); ++k) x[k] = found.parameters[found.free[k]].value;
  std::optional<Linearization> model = fit.Evaluate(x);
  double damping = 0;  // Over the cost.
  for (int trial = 0; model; ++trial) {
    if (fit.Accept() && !(model = fit.Evaluate(x))) return false;
    Linearize(*model, found);
    const double least = std::max(model->variance * kLeastDeviations * kLeastDeviations / 2,
                                  kLeastFractionOfCost * model->cost);
    for (bool gains = false; !gains; ++trial) {
      Quadratic damped = found.model;
      damped.hessian += damping * found.cost * DampingNorm(found);
      const Vector step = BoxMinimum(damped, found.lower, found.upper, rest);
      if (-found.model(step) <= least || trial >= kMostTrials) return true;
      const Vector moved = PointAfter(found, step);
      model = fit.Evaluate(moved);
      gains = model && model->cost < found.cost;
      damping = gains ? damping / kDampingFactor : std::max(kDampingFactor * damping, kFirstDamping);
      if (gains) x = moved;
    }
    for (Index k = 0; k < x.size(); ++k) found.parameters[found.free[k]].value = x[k];
  }
  return false;
}

}  // namespace

bool IsWeightOfSeries(const ParameterInfo& info) {
  return info.family == "E" || info.family == "g" || info.name == "E_inf";
}

double SeriesFit::ValueAfter(const Vector& step, Index k) const {
  const Parameter& p = parameters[free[k]];
  const bool weight = IsWeightOfSeries(p.info);
  if (weight && step[k] <= lower[k]) return p.lower;
  const double moved =
      p.logarithmic() && !weight ? p.value * std::exp(step[k]) : p.value + scales[k] * step[k];
  return std::clamp(moved, p.lower, p.upper);
}

std::optional<SeriesFit> SearchSeries(const v1::JobSpec& spec, const JobData& data,
                                      const Communicator& communicator, const std::vector<double>& noise) {
  const ResolvedJob job(ByLeastSquares(spec));
  JobFit models(job, SetUpExperiments(job, data), communicator);
  SeriesFit found{.parameters = models.parameters(), .free = FreeOf(models.parameters())};
  Fit fit(models.experiments(), models.parameters(), {ValuesOf(found.parameters), found.free},
          {.teams = &models.teams(), .noise = noise});
  if (!Descend(fit, found)) return std::nullopt;

  Outcome outcome = fit.Finish({.x = PointAfter(found, Vector::Zero(found.scales.size()))});
  SetRanges(outcome.channels, job.numerical_error());
  double squares = 0, own_squares = 0;
  for (const ChannelOutcome& channel : outcome.channels) {
    const auto used = static_cast<double>(channel.channel->used);
    const double own = std::max(ModelErrorOf(channel).noise, channel.least_error);
    found.noise.push_back(channel.channel->WeightFor(channel.noise).noise);
    found.count += used;
    squares += used * channel.WeightedVariance();
    own_squares +=
        used * channel.WeightedVariance() * std::pow(own / std::max(channel.residuals.rms, 1e-300), 2);
  }
  if (squares > 0) found.own_variance = own_squares / found.count;
  return found;
}

}  // namespace matident
