#include "core/job/run/correction_fit.h"

#include <numeric>

#include "core/base/robust.h"
#include "core/base/text.h"
#include "core/estimate/error_bars/budget.h"
#include "core/estimate/error_bars/linearized.h"
#include "core/job/run/assemble.h"
#include "core/job/run/checks/column_effects.h"
#include "core/job/run/checks/equation_evidence.h"
#include "core/job/spec/validate.h"
#include "core/optimize/dense.h"

namespace matident {
namespace {

v1::ClockOffset& OffsetOf(v1::JobSpec& spec, const StreamInfo& stream) {
  return *spec.mutable_experiments(stream.experiment)
              ->mutable_data()
              ->at(stream.data_key)
              .mutable_clock_offset();
}

// A run whose samples of one stream come a little later.
struct LaterRun {
  Linearized::OtherRun run;

  LaterRun(JobFit& fit, const StreamInfo& stream, size_t e, double delay, const JobData& data,
           std::span<const double> values)
      : run(fit.experiments().size()) {
    const auto& measures = fit.experiments()[e].measures();
    v1::JobSpec spec = fit.spec();
    OffsetOf(spec, stream).set_value(OffsetOf(spec, stream).value() + delay);
    const ResolvedJob job(std::move(spec));
    const ExperimentSetup setup = SetUpExperiment(job, stream.experiment, data);
    Experiment later =
        AssembleExperiment({job, stream.experiment, setup, fit.parameters()}, fit.teams().own());
    CheckUsable(later, stream.experiment);
    later.model().Resolve(values, HUGE_VAL);
    std::vector<Matrix> samples;
    if (!WholeRun(later, 0).Run(values, {}, Collecting(later, samples))) RefuseStartValues();
    run[e].resize(measures.size());
    // A sample at an end of the load record may have come in or dropped out.
    for (size_t m = 0; m < measures.size(); ++m) {
      if (measures[m]->stream().name != stream.name) continue;
      const std::vector<double>&own = measures[m]->times(), &moved = later.measures()[m]->times();
      run[e][m].setConstant(samples[m].rows(), std::ssize(own), NAN);
      for (Index i = 0; i < std::ssize(own); ++i) {
        const auto match = std::ranges::lower_bound(moved, own[i] + delay / 2);
        if (match != moved.end() && *match < own[i] + 1.5 * delay)
          run[e][m].col(i) = samples[m].col(match - moved.begin());
      }
    }
  }
};

// One number that is to be fitted.
struct Unknown {
  int experiment;
  size_t position;  // Of that among the fitted experiments.
  std::optional<StreamInfo> clock;
  std::string key, column;  // Of a column's use.
  CorrectionKind kind = CorrectionKind::kLag;
  double start = 0;

  void Set(v1::JobSpec& spec, double value) const {
    if (clock) return OffsetOf(spec, *clock).set_value(value);
    MutableCorrection(MutableSignal(spec, experiment, key), kind).set_value(value);
  }
  double Least() const {
    return kind == CorrectionKind::kSlack || kind == CorrectionKind::kCompliance ? 0 : -HUGE_VAL;
  }
};

std::vector<Unknown> UnknownsOf(v1::JobSpec& spec) {
  std::vector<Unknown> unknowns;
  const ResolvedJob job(spec);
  for (size_t position = 0; const int e : job.fitted()) {
    for (const StreamInfo& stream : StreamsOf(spec)) {
      if (stream.experiment == e && !stream.data_key.empty() &&
          FitsClock(spec.experiments(e).data().at(stream.data_key)))
        unknowns.push_back({.experiment = e,
                            .position = position,
                            .clock = stream,
                            .start = OffsetOf(spec, stream).start()});
    }
    const Columns& columns = job.experiment(e).columns;
    for (const ColumnUse& use : columns.uses()) {
      for (const CorrectionKind kind : kCorrectionKinds) {
        if (const v1::Correction* given = CorrectionOf(*use.signal, kind);
            given != nullptr && IsFitted(*given))
          unknowns.push_back(
              {e, position, std::nullopt, use.key, use.column(), kind, columns.ValueOf(use.column(), kind)});
      }
    }
    ++position;
  }
  return unknowns;
}

std::string NameOf(const v1::JobSpec& spec, const Unknown& unknown, std::span<const Unknown> all) {
  const auto is_clock = [](const Unknown& other) { return other.clock.has_value(); };
  if (unknown.clock)
    return std::ranges::count_if(all, is_clock) == 1 ? "clock_offset"
                                                     : "clock_offset[" + unknown.clock->name + "]";
  const std::string experiment =
      spec.experiments_size() > 1 ? ExperimentName(spec, unknown.experiment) + "/" : "";
  return experiment + unknown.column + "." + KeyOf(unknown.kind);
}

// Whether the job states its equations itself, and its method lets them yield.
bool RelaxesStatedEquations(const v1::JobSpec& spec) {
  const Method& method = MethodFor(spec.method());
  return !KindOf(spec).has_material && method.runs_forward && !method.exact_model;
}

// Gauss-Newton steps in the corrections, with the parameters at their best after each.
class CorrectionSearch {
 public:
  CorrectionSearch(v1::JobSpec& spec, const JobData& data, Estimation& estimation)
      : spec_(spec),
        data_(data),
        estimation_(estimation),
        unknowns_(UnknownsOf(spec)),
        amounts_(unknowns_.size()) {
    found_.values = Vector::NullaryExpr(amounts_.size(), [&](Index k) { return unknowns_[k].start; });
    found_.limits.resize(amounts_.size());
    found_.dimensions.resize(unknowns_.size(), kTime);
    for (const Unknown& unknown : unknowns_) found_.names.push_back(NameOf(spec, unknown, unknowns_));
  }

  CorrectionFit Run() {
    constexpr int kMostSteps = 25;
    found_.converged = unknowns_.empty();
    bool by_equations =
        RelaxesStatedEquations(spec_) &&
        std::ranges::all_of(unknowns_, [&](const Unknown& unknown) { return ShiftsLoads(unknown); });
    for (int steps = 0;; ++steps) {
      for (Index k = 0; const Unknown& unknown : unknowns_) unknown.Set(spec_, found_.values[k++]);
      if (found_.converged || steps == kMostSteps) return found_;
      if (by_equations) Fit(spec_);
      by_equations = by_equations && !YieldingEquations(estimation_.outcome()).empty();
      Step(by_equations ? OfEquations() : OfResiduals());
    }
  }

 private:
  // A lag of a load does, and so does one of all measures.
  bool ShiftsLoads(const Unknown& unknown) const {
    const Columns columns(spec_, unknown.experiment);
    const auto lags = [&](const ColumnUse& use) {
      return unknown.clock ? ColumnName(use.column()).data == unknown.clock->data_key
                           : IsSameColumn(use.column(), unknown.column);
    };
    const auto moves = [&](const ColumnUse& use) { return use.is_load() || lags(use); };
    const auto is_lagging_load = [&](const ColumnUse& use) { return use.is_load() && lags(use); };
    return unknown.kind == CorrectionKind::kLag && (std::ranges::all_of(columns.uses(), moves) ||
                                                    std::ranges::any_of(columns.uses(), is_lagging_load));
  }

  void Fit(v1::JobSpec spec) {
    spec.mutable_solver()->set_tolerance(0.1);
    if (!estimation_.Run(ResolvedJob(std::move(spec)), Checkpoints::None(), parameters_)) RefuseStartValues();
    parameters_ = estimation_.values();
  }

  // A delay of a tenth of a sample gives the derivative, and one of a tenth of the record is the longest
  // step.
  void SizeDelay(Index k) {
    const Unknown& unknown = unknowns_[k];
    const Experiment& experiment = estimation_.fit().experiments()[unknown.position];
    double delay = HUGE_VAL, duration = 0;
    for (const auto& measure : experiment.measures()) {
      const std::vector<double>& times = measure->times();
      duration =
          std::max(duration, times.back() - std::fmax(experiment.span().begin, std::min(times.front(), 0.0)));
      if (!unknown.clock || measure->stream().name == unknown.clock->name)
        delay = std::min(delay, UsualGap(times) / 10);
    }
    amounts_[k] = std::clamp(delay, 1e-7 * duration, duration / 200);
    found_.limits[k] = duration / 10;
  }

  Evidence OfResiduals() {
    // Of a column's peak, in small amounts.
    constexpr double kLongestStep = 30;
    Fit(ByLeastSquares(spec_));
    JobFit& fit = estimation_.fit();
    Linearized linearized(fit.experiments(), fit.parameters(), estimation_.outcome());
    ColumnEffects effects(fit, linearized);
    std::vector<Linearized::OtherRun> runs;
    for (Index k = 0; k < amounts_.size(); ++k) {
      const Unknown& unknown = unknowns_[k];
      if (unknown.kind == CorrectionKind::kLag) SizeDelay(k);
      if (unknown.clock) {
        runs.push_back(LaterRun(fit, *unknown.clock, unknown.position, amounts_[k], data_, parameters_).run);
        continue;
      }
      const ColumnUse& use =
          *std::ranges::find(effects.columns(unknown.position).uses(), unknown.key, &ColumnUse::key);
      found_.dimensions[k] = effects.DimensionOf(unknown.position, use, unknown.kind);
      if (unknown.kind != CorrectionKind::kLag) {
        const double small = effects.SmallAmount(unknown.position, use, unknown.kind);
        amounts_[k] = small / 4;
        found_.limits[k] = kLongestStep * small;
      }
      const ColumnChange change{unknown.position, unknown.column, unknown.kind, amounts_[k]};
      std::optional<Linearized::OtherRun> run = effects.Under({&change, 1});
      if (!run) RefuseStartValues();
      runs.push_back(std::move(*run));
    }
    std::optional<Evidence> evidence = Evidence::Gather(linearized, runs);
    if (!evidence) RefuseStartValues();
    return std::move(*evidence);
  }

  Evidence OfEquations() {
    JobFit& fit = estimation_.fit();
    std::vector<LoadChange> changes;
    for (Index k = 0; k < amounts_.size(); ++k) {
      SizeDelay(k);
      const Unknown& unknown = unknowns_[k];
      const std::vector<LoadLabel>& labels = fit.setups()[unknown.experiment].load_labels;
      const auto is_own = [&unknown](const LoadLabel& label) {
        return !unknown.clock && IsSameColumn(label.column, unknown.column);
      };
      const bool of_load = std::ranges::any_of(labels, is_own);
      // Measures that are late are loads that are early, and a clock offset makes them later.
      const double ahead = of_load || unknown.clock ? amounts_[k] : -amounts_[k];
      changes.emplace_back(
          [&fit, &unknown, &labels, is_own, of_load, ahead](size_t e, size_t s, double time) {
            const Signal& load = fit.experiments()[e].loads()[s];
            const bool moves = e == unknown.position && (!of_load || is_own(labels[s]));
            return moves ? (load(time + ahead) - load(time - ahead)) / 2 : 0;
          });
    }
    return EquationEvidence(fit, estimation_.outcome(), changes);
  }

  // With the products over [r, J, Z]:
  //
  //     slopes = -(J'J)^-1 J'Z,     step = -(Z'Z + Z'J slopes)^-1 (Z'r + slopes' J'r)
  void Step(const Evidence& evidence) {
    const Index count = evidence.parameters, unknowns = amounts_.size();
    const Vector units =
        (Vector(1 + count + unknowns) << Vector::Ones(1 + count), amounts_.cwiseInverse()).finished();
    Matrix products = units.asDiagonal() * evidence.Total() * units.asDiagonal();
    products.diagonal().segment(1, count) += PriorPrecision(estimation_.outcome());
    const Matrix coupling = products.block(1, 1 + count, count, unknowns);
    found_.slopes =
        -RegularInverse(products.block(1, 1, count, count), products.diagonal().segment(1, count)) * coupling;
    const Matrix inverse =
        RegularInverse(products.bottomRightCorner(unknowns, unknowns) + coupling.transpose() * found_.slopes,
                       products.diagonal().tail(unknowns));
    const double values = std::accumulate(evidence.counts.begin(), evidence.counts.end(), 0.0);
    found_.covariance =
        products(0, 0) / std::max(values - static_cast<double>(count + unknowns), 1.0) * inverse;
    const Vector step = -inverse * (products.col(0).tail(unknowns) +
                                    found_.slopes.transpose() * products.col(0).segment(1, count));

    found_.converged = true;
    for (Index k = 0; k < unknowns; ++k) {
      const double deviation = std::sqrt(found_.covariance(k, k)), limit = found_.limits[k];
      // The parameters make up for it, so the data cannot say where it belongs.
      if (!(deviation < 10 * limit)) continue;
      const double next =
          std::max(found_.values[k] + std::clamp(step[k], -limit, limit), unknowns_[k].Least());
      found_.converged =
          found_.converged && std::abs(next - found_.values[k]) < std::max(0.2 * deviation, 1e-4 * limit);
      found_.values[k] = next;
    }
  }

  // A direction that is lost in the rounding of `diagonal` gets a very large inverse.
  static Matrix RegularInverse(const Matrix& matrix, const Vector& diagonal) {
    const Vector scales = (diagonal.array() > 0).select(diagonal.cwiseSqrt().cwiseInverse(), 1);
    const Svd svd(scales.asDiagonal() * matrix * scales.asDiagonal());
    return scales.asDiagonal() * svd.v * svd.values.cwiseMax(1e-12).cwiseInverse().asDiagonal() *
           svd.v.transpose() * scales.asDiagonal();
  }

  v1::JobSpec& spec_;
  const JobData& data_;
  Estimation& estimation_;
  std::vector<Unknown> unknowns_;
  Vector amounts_;  // That give the derivatives.
  std::vector<double> parameters_;
  CorrectionFit found_;
};

}  // namespace

CorrectionFit FitCorrections(v1::JobSpec& spec, const JobData& data, Estimation& estimation) {
  return CorrectionSearch(spec, data, estimation).Run();
}

void AddCorrectionSource(CorrectionFit& corrections, Outcome& outcome) {
  if (corrections.names.empty()) return;
  double widening = 1;
  for (const Estimate& estimate : outcome.estimates)
    widening = std::fmax(widening, estimate.std_dev / estimate.textbook);
  corrections.covariance *= widening * widening;
  const bool clocks = std::ranges::all_of(
      corrections.names, [](const std::string& name) { return name.starts_with("clock_offset"); });
  AddSource(outcome, clocks ? "clock_offset" : "corrections",
            corrections.slopes * corrections.covariance * corrections.slopes.transpose());
}

void AddCorrectionEstimates(const CorrectionFit& corrections, v1::Result& result) {
  const int count = result.parameters_size(), total = count + static_cast<int>(corrections.names.size());
  if (total == count) return;
  const Matrix border =
      (Matrix(total, total - count) << corrections.slopes * corrections.covariance, corrections.covariance)
          .finished();
  for (int k = 0; k < total - count; ++k) {
    v1::Estimate& estimate = *result.add_parameters();
    const double value = corrections.values[k], deviation = std::sqrt(corrections.covariance(k, k)),
                 reach = IntervalFactor(HUGE_VAL) * deviation;
    estimate.set_name(corrections.names[k]);
    estimate.set_value(value);
    estimate.set_std_dev(deviation);
    estimate.set_textbook_std_dev(deviation);
    estimate.set_unit(UnitSystem(result.units()).Label(corrections.dimensions[k]));
    estimate.set_determined(corrections.converged && deviation < corrections.limits[k]);
    estimate.set_interval_low(value - reach);
    estimate.set_interval_high(value + reach);
    result.add_covariance();
    result.add_correlation();
  }
  for (int i = 0; i < total; ++i) {
    for (int j = i < count ? count : 0; j < total; ++j) {
      const double covariance = border(std::min(i, j), std::max(i, j) - count);
      result.mutable_covariance(i)->add_values(covariance);
      result.mutable_correlation(i)->add_values(covariance / result.parameters(i).std_dev() /
                                                result.parameters(j).std_dev());
    }
  }
  if (corrections.converged) return;
  result.set_converged(false);
  result.set_stop_reason(v1::STOP_REASON_STALLED);
  result.set_stop_message(
      fmt::format("{} did not settle; give a start, as in '{{start: 3}}' in place of 'fit'",
                  Printable(Join(corrections.names), 200)));
}

}  // namespace matident
