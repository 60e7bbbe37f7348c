#include "core/job/viscous/series_choice.h"

#include <algorithm>

#include "core/job/run/assemble.h"
#include "core/job/run/mute_host.h"
#include "core/job/spec/series.h"
#include "core/job/viscous/series_search.h"

namespace matident {
namespace {

// A wider range is that of a master curve. Its spectrum is smooth, and a term for each decade is the
// practice. A narrower one gets two, so that they can single out a few times.
constexpr double kMostDecadesOfFreeTimes = 8;
// Merged terms may leave residuals that are larger by this fraction, which no one would see in a plot.
constexpr double kUnseenMisfit = 0.02;
// A fitted time stays within this factor of the records' range.
constexpr double kBeyondRange = 3;

// The times of a smooth spectrum lie along a flat valley, in which a search only zigzags. In standard
// deviations.
constexpr double kToleranceOfSmoothSpectra = 1;

struct PronyTerm {
  double weight, time;
};

class SeriesChoice {
 public:
  SeriesChoice(v1::JobSpec spec, const TimeRange& range, const JobData& data,
               const Communicator& communicator)
      : spec_(std::move(spec)),
        range_(range),
        data_(data),
        communicator_(communicator),
        linear_(HasOwnSeries(ResolvedJob(spec_).experiment(0).material.info)) {
    const v1::Prony& given = spec_.model().material().prony();
    most_terms_ = given.has_most_terms() ? given.most_terms() : SIZE_MAX;
  }

  v1::JobSpec Run(double modulus) {
    const bool narrow = range_.decades() <= kMostDecadesOfFreeTimes;
    if (!linear_) StartEnergy();
    LayTimes(narrow ? 2 : 1, modulus);
    const std::optional<SeriesFit> on_grid = SearchSeries(WithTerms(terms_, false), data_, communicator_, {});
    if (!on_grid) RefuseStartValues();
    const bool limited = Prune(*on_grid);
    if (narrow || limited) Merge(*on_grid);
    // Fixed times would hold the sweeps on their ripple, and make the shifts seem known.
    const auto is_fitted_shift = [](const Parameter& p) { return p.free && p.info.shifts_times(); };
    const bool shifts = std::ranges::any_of(on_grid->parameters, is_fitted_shift);
    v1::JobSpec chosen = WithTerms(terms_, narrow || limited || shifts);
    if (!narrow && !limited) HoldOuterTimes(chosen);
    const v1::Solver& solver = chosen.solver();
    if (!narrow && shifts && !solver.has_tolerance() &&
        solver.optimizer() != v1::OPTIMIZER_CONJUGATE_GRADIENTS)
      chosen.mutable_solver()->set_tolerance(kToleranceOfSmoothSpectra);
    if (linear_ && lasting_ == 0) ((*chosen.mutable_parameters())["E_inf"] = {}).set_value(0);
    return chosen;
  }

 private:
  std::string WeightName(size_t term) const { return (linear_ ? "E" : "g") + std::to_string(term + 1); }
  static std::string TimeName(size_t term) { return "tau" + std::to_string(term + 1); }

  // From a far start, the terms would make up for the energy's error. So that is first fitted under one fixed
  // term, by which half the modulus relaxes in the middle of the range.
  void StartEnergy() {
    const std::array<PronyTerm, 1> half{{{0.5, std::sqrt(range_.shortest * range_.longest)}}};
    v1::JobSpec spec = ByLeastSquares(WithTerms(half, false));
    spec.mutable_parameters()->at(WeightName(0)).set_value(half[0].weight);
    if (std::ranges::all_of(spec.parameters(), [](const auto& entry) { return entry.second.has_value(); }))
      return;
    const ResolvedJob job(spec);
    JobFit fit(job, SetUpExperiments(job, data_), communicator_);
    MuteHost mute;
    const std::optional<Outcome> found = fit.Run(mute, nullptr);
    if (!found) return;
    for (const Estimate& estimate : found->estimates) {
      const Parameter& p = *estimate.parameter;
      const auto given = spec_.mutable_parameters()->find(p.info.name);
      if (given != spec_.mutable_parameters()->end() && !p.prior_std_dev && !p.info.viscous)
        given->second.set_start(estimate.value);
    }
  }

  void LayTimes(double per_decade, double modulus) {
    const double first = std::ceil(per_decade * std::log10(range_.shortest));
    const auto count =
        static_cast<int>(std::max(std::floor(per_decade * std::log10(range_.longest)) - first + 1, 1.0));
    const double weight = (linear_ ? modulus : 1) / (2 * count);
    for (int k = 0; k < count; ++k) terms_.push_back({weight, std::pow(10, (first + k) / per_decade)});
    if (!linear_) return;
    v1::Parameter& lasting = spec_.mutable_parameters()->at("E_inf");
    if (lasting.has_fitted()) lasting.set_start(weight);
    if (lasting.has_value()) lasting_ = lasting.value();
  }

  v1::JobSpec WithTerms(std::span<const PronyTerm> terms, bool free_times) const {
    v1::JobSpec spec = spec_;
    auto& parameters = *spec.mutable_parameters();
    for (size_t k = 0; k < spec.model().material().prony().terms(); ++k) {
      parameters.erase(WeightName(k));
      parameters.erase(TimeName(k));
    }
    spec.mutable_model()->mutable_material()->mutable_prony()->set_terms(terms.size());
    for (size_t k = 0; k < terms.size(); ++k) {
      parameters[WeightName(k)].set_start(terms[k].weight);
      v1::Parameter& time = parameters[TimeName(k)];
      time.set_value(terms[k].time);
      if (!free_times) continue;
      time.set_start(terms[k].time);
      time.set_min(std::min(range_.shortest / kBeyondRange, terms[k].time));
      time.set_max(std::max(range_.longest * kBeyondRange, terms[k].time));
    }
    return spec;
  }

  // A term that left the range would act as a dashpot or a spring alone, and its modulus could grow without
  // bound.
  void HoldOuterTimes(v1::JobSpec& spec) const {
    for (const size_t k : {size_t{0}, terms_.size() - 1})
      ((*spec.mutable_parameters())[TimeName(k)] = {}).set_value(terms_[k].time);
  }

  // Takes the values of a fit after this step. A series keeps one term, however small.
  void Take(const SeriesFit& fit, const Vector& step) {
    constexpr double kTrace = 1e-6;
    std::map<std::string, double> values;
    for (const Parameter& p : fit.parameters) values[p.info.name] = p.value;
    for (Index k = 0; k < step.size(); ++k) {
      const Parameter& p = fit.parameters[fit.free[k]];
      const double value = values[p.info.name] = fit.ValueAfter(step, k);
      const auto given = spec_.mutable_parameters()->find(p.info.name);
      const bool may_start = !p.prior_std_dev && (value > 0 || !p.logarithmic());
      if (given != spec_.mutable_parameters()->end() && may_start) given->second.set_start(value);
    }
    if (linear_) lasting_ = values.at("E_inf");
    const PronyTerm first = terms_.front();
    terms_.clear();
    for (size_t k = 0; values.contains(TimeName(k)); ++k) {
      if (values.at(WeightName(k)) > 0) terms_.push_back({values.at(WeightName(k)), values.at(TimeName(k))});
    }
    if (terms_.empty()) terms_.push_back({kTrace * first.weight, first.time});
    std::ranges::sort(terms_, {}, &PronyTerm::time);
  }

  // What each further parameter must take off the cost.
  static double PriceOfParameter(const SeriesFit& fit) { return fit.own_variance * std::log(fit.count) / 2; }

  // On the linearised cost. True if the limit of terms has dropped one that the data needs.
  bool Prune(const SeriesFit& fit) {
    Vector upper = fit.upper, step = Vector::Zero(upper.size());
    const auto is_term = [&](Index k) {
      return !fit.parameters[fit.free[k]].info.family.empty() &&
             IsWeightOfSeries(fit.parameters[fit.free[k]].info);
    };
    bool limited = false;
    while (true) {
      std::vector<Index> kept;
      for (Index k = 0; k < step.size(); ++k) {
        if (is_term(k) && step[k] > fit.lower[k]) kept.push_back(k);
        if (is_term(k) && step[k] <= fit.lower[k]) upper[k] = fit.lower[k];
      }
      if (kept.size() <= 1) break;
      Vector cheapest;
      for (const Index k : kept) {
        Vector without = upper;
        without[k] = fit.lower[k];
        Vector trial = BoxMinimum(fit.model, fit.lower, without, step);
        if (cheapest.size() == 0 || fit.model(trial) < fit.model(cheapest)) cheapest = std::move(trial);
      }
      const bool needed = fit.model(cheapest) - fit.model(step) > PriceOfParameter(fit);
      if (needed && kept.size() <= most_terms_) break;
      limited = limited || needed;
      step = std::move(cheapest);
    }
    // Far from where it was linearised, the step may ask for fractions that add up to more than 1.
    Take(fit, step);
    double sum = 0;
    for (const PronyTerm& term : terms_) sum += term.weight;
    constexpr double kMostFraction = 0.99;
    for (PronyTerm& term : terms_) term.weight *= linear_ ? 1 : std::min(kMostFraction / sum, 1.0);
    return limited;
  }

  // The two neighbours whose merging changes the spectrum least, by Ward's measure, become one.
  std::vector<PronyTerm> Merged() const {
    size_t best = 0;
    const auto change = [&](size_t k) {
      const PronyTerm &a = terms_[k], &b = terms_[k + 1];
      return a.weight * b.weight / (a.weight + b.weight) * std::pow(std::log(b.time / a.time), 2);
    };
    for (size_t k = 1; k + 1 < terms_.size(); ++k) best = change(k) < change(best) ? k : best;
    std::vector<PronyTerm> merged = terms_;
    const PronyTerm &a = terms_[best], &b = terms_[best + 1];
    merged[best] = {a.weight + b.weight,
                    a.time * std::pow(b.time / a.time, b.weight / (a.weight + b.weight))};
    merged.erase(merged.begin() + static_cast<std::ptrdiff_t>(best) + 1);
    return merged;
  }

  void Merge(const SeriesFit& on_grid) {
    double last = on_grid.cost, least = on_grid.cost;
    while (terms_.size() > 1) {
      const std::optional<SeriesFit> fit =
          SearchSeries(WithTerms(Merged(), true), data_, communicator_, on_grid.noise);
      const double allowed =
          std::max(last + 2 * PriceOfParameter(on_grid), least * std::pow(1 + kUnseenMisfit, 2));
      if (!fit || fit->cost > allowed) return;
      Take(*fit, Vector::Zero(fit->scales.size()));
      last = fit->cost;
      least = std::min(least, last);
    }
  }

  v1::JobSpec spec_;
  TimeRange range_;
  const JobData& data_;
  const Communicator& communicator_;
  bool linear_;
  size_t most_terms_;
  std::vector<PronyTerm> terms_;
  double lasting_ = 1;  // E_inf
};

}  // namespace

v1::JobSpec ChooseSeries(v1::JobSpec spec, const TimeRange& range, double modulus, const JobData& data,
                         const Communicator& communicator) {
  return SeriesChoice(std::move(spec), range, data, communicator).Run(modulus);
}

}  // namespace matident
