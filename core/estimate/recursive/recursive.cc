#include "core/estimate/recursive/recursive.h"

#include <algorithm>
#include <utility>

#include "core/base/thinned.h"
#include "core/estimate/recursive/last_replay.h"
#include "core/estimate/recursive/posterior.h"
#include "core/estimate/recursive/update_schedule.h"

namespace matident {
namespace {

class Filter {
 public:
  Filter(std::span<Experiment> experiments, std::span<const Parameter> parameters,
         const RecursiveOptions& options)
      : experiments_(experiments),
        options_(options),
        space_(parameters),
        channels_(ChannelsOf(experiments)),
        posterior_(space_, channels_, options),
        z_(Vector::Zero(space_.size())),
        solved_z_(z_),
        next_replay_(options.replay.first) {}

  std::optional<Outcome> Run() {
    const Checkpoints::Keeper keep = [this](Archive& archive) { Keep(archive); };
    std::vector<double> partition;
    for (Experiment& experiment : experiments_) partition.push_back(experiment.model().partition_hash());
    bool resumes = options_.checkpoints->Restore(keep, partition);
    for (size_t e = cursor_.experiment; e < experiments_.size(); ++e) {
      if (!std::exchange(resumes, false))
        cursor_ = {.experiment = e, .next_samples = std::vector<size_t>(experiments_[e].measures().size())};
      while (const std::optional<double> time = AwaitUpdate()) {
        const bool assimilated = Assimilate(*time) || (RestartWeakest() && Assimilate(*time));
        if (!assimilated && updates_ == 0) return std::nullopt;
        if (!assimilated) return Finish(Stop::kStalled);
        Record();
        ReplayIfDue();
        options_.checkpoints->Snapshot(keep, partition);
      }
    }
    if (HasProcessNoise() || updates_ == 0) return Finish(Stop::kEndOfData);
    while (NeedsReplay() || (final_replays_ == 0 && HasStaleScatter())) {
      if (final_replays_++ == options_.max_iterations) return Finish(Stop::kIterationLimit);
      if (!Replay(false) && !RestartWeakest()) return Finish(Stop::kStalled);
      Record();
      options_.checkpoints->Snapshot(keep, partition);
    }
    SettleBorderline();
    return Finish(Stop::kEndOfData);
  }

 private:
  // How far the model has been taken.
  struct Cursor {
    size_t experiment = 0;
    double time = -HUGE_VAL;  // Until it has started.
    std::vector<size_t> next_samples;
    double next_step = HUGE_VAL;
    Stepper::Position position;
    Vector z;  // The parameters that the state belongs to.
  };

  void Keep(Archive& archive) {
    archive(posterior_, z_, solved_z_, may_take_coarse_steps_, took_coarse_steps_, updates_, replays_,
            next_replay_, final_replays_, innovations_, history_, last_replay_);
    archive(cursor_.experiment, cursor_.time, cursor_.next_samples, cursor_.next_step, cursor_.position,
            cursor_.z);
    Stepper& stepper = experiments_[cursor_.experiment].stepper();
    if (archive.reads()) stepper.SetParameters(space_.AllValues(z_), space_.free());
    archive(stepper);
  }

  bool HasProcessNoise() const { return options_.op_den_camp || options_.drift > 0; }
  bool HasStaleScatter() const {
    return std::ranges::any_of(posterior_.channels(), &ChannelMemory::HasStaleScatter);
  }

  bool NeedsReplay() const {
    return took_coarse_steps_ || posterior_.CommittedError(z_) > options_.tolerance;
  }
  // The parameters have yet to move so far that a linearisation here will not last.
  bool IsStillMoving() const { return posterior_.ExpectedError(z_) > options_.tolerance; }

  std::optional<double> AwaitUpdate() {
    Experiment& experiment = experiments_[cursor_.experiment];
    while (true) {
      const NextUpdate next(experiment, cursor_.time, cursor_.next_samples, options_.schedule);
      if (next.waiting_for.empty()) return next.time;
      options_.await_data(next.waiting_for);
      experiment.Update();
    }
  }

  // Early in a record the strain is tiny beside the noise, and not worth resolving to the job's tolerance.
  double WantedStepTolerance(double job_tolerance) const {
    double precision = options_.accuracy.loosest_steps;
    for (const ChannelMemory& channel : posterior_.channels())
      precision = std::min(precision, channel.Precision());
    return std::max(job_tolerance, precision);
  }

  // For time steps with the tolerance `taken`, which is above the `wanted` one while they are coarse.
  Stepper::Tolerances SolveTolerances(double wanted, double taken) const {
    const FilterAccuracyOptions& accuracy = options_.accuracy;
    // Op den Camp's recursion keeps no sensitivities beyond one update, so they need no corrections.
    if (options_.op_den_camp)
      return {.residual = accuracy.residual_fraction * taken, .sensitivity = HUGE_VAL, .any_step = true};
    // Coarse steps may turn out to be good enough, so their solves stay nearly as fine as the wanted ones.
    const double residual =
        std::max(accuracy.residual_fraction * wanted, accuracy.coarse_residual_fraction * taken);
    return {
        .residual = residual, .sensitivity = std::min(taken, accuracy.loosest_sensitivity), .any_step = true};
  }

  // Takes the model from `from` to `time` with the parameters `z`, and gives the samples on the way to the
  // channels.
  std::optional<Cursor> Advance(const Cursor& from, double time, const Vector& z) {
    Experiment& experiment = experiments_[from.experiment];
    const Vector slopes = space_.Slopes(z);
    std::vector<Weight> weights;
    for (ChannelMemory& channel : posterior_.channels()) {
      channel.BeginUpdate();
      weights.push_back(channel.weight());
    }
    // The loads are judged only as far as the filter has come, so that live data gives the result of whole
    // files.
    const bool has_ended = from.experiment < cursor_.experiment;
    StepControl control = experiment.Control(has_ended ? HUGE_VAL : std::max(time, cursor_.time));
    const double wanted = WantedStepTolerance(control.tolerance);
    control.tolerance = std::max(wanted, may_take_coarse_steps_ ? kCoarseTolerance : 0);
    const bool has_started = !std::isinf(from.time);
    if (has_started && (from.z != z || HasProcessNoise()))
      control.shortest_fraction = options_.accuracy.shortest_fraction;
    control.first_step = from.next_step;
    const Experiment::ResidualVisitor add = [&](size_t c, double at, const Residuals& residuals) {
      posterior_.channels()[c].Add(at, residuals, slopes);
    };
    const auto first = std::ranges::find(channels_, &experiment, &ChannelRef::experiment) - channels_.begin();
    const Experiment::Visitor compare = experiment.Comparing(first, weights, add);
    const Experiment::Visitor visit = [&](size_t measure, size_t sample, const RowMatrix& selected) {
      last_replay_.Add(from.experiment, measure, sample, selected);
      compare(measure, sample, selected);
    };

    Stepper& stepper = experiment.stepper();
    stepper.SetParameters(space_.AllValues(z), space_.free());
    stepper.SetTolerances(SolveTolerances(wanted, control.tolerance));
    if (!has_started) {
      if (!experiment.Start(experiment.follows_path() ? experiment.span().begin : time, visit))
        return std::nullopt;
    } else {
      // To first order, this is the state that these parameters would have led to.
      State& state = (stepper.position() = from.position).state;
      space_.Extrapolate(from.z, z, state.value, state.sensitivity.leftCols(z.size()));
      experiment.next_samples() = from.next_samples;
    }
    const std::optional<MarchReport> report =
        experiment.March(experiment.Plan(std::array{stepper.time(), time}, control), control, visit);
    if (!report) return std::nullopt;
    const double step_error = report->worst_error * control.tolerance;
    if (may_take_coarse_steps_ && step_error > options_.accuracy.harmless_error * wanted)
      took_coarse_steps_ = true;
    return Cursor{from.experiment, time, experiment.next_samples(), report->next_step, stepper.position(), z};
  }

  // Where the model has no solution, `z` retreats toward the last parameters that had one.
  template <typename Attempt>
  bool RetreatUntilSolved(Vector& z, const Attempt& attempt) {
    for (int retreat = 0; !attempt(); ++retreat) {
      if (retreat > options_.update.max_halvings || z == solved_z_) return false;
      z = retreat == options_.update.max_halvings ? solved_z_ : Vector((z + solved_z_) / 2);
    }
    solved_z_ = z;
    return true;
  }

  // The filter's time update.
  void AddProcessNoise(double time) {
    const Vector variances =
        options_.op_den_camp
            ? Vector(options_.op_den_camp_process_noise * posterior_.prior_std_devs().cwiseAbs2())
            : Vector::Constant(z_.size(), options_.drift * options_.drift * (time - cursor_.time));
    const Matrix regression = posterior_.AddProcessNoise(z_, variances);
    // The state has felt the old parameters. Op den Camp takes it as exact.
    const Vector slopes = space_.Slopes(cursor_.z);
    State& state = cursor_.position.state;
    auto sensitivity = state.sensitivity.leftCols(z_.size());
    if (options_.op_den_camp) {
      sensitivity.setZero();
    } else {
      state.value += sensitivity * slopes.cwiseProduct(z_ - cursor_.z);
      sensitivity *= Matrix(slopes.asDiagonal() * regression * space_.Slopes(z_).cwiseInverse().asDiagonal());
    }
    cursor_.z = z_;
  }

  // The time update, if there is process noise, and the iterated measurement update.
  bool Assimilate(double time) {
    const UpdateOptions& update = options_.update;
    if (HasProcessNoise() && !std::isinf(cursor_.time)) AddProcessNoise(time);
    const Matrix covariance = posterior_.UncertaintyAt(z_).covariance;
    if (HasProcessNoise()) {
      // No replay would mend coarse steps, but their error is small beside that of Op den Camp's recursion.
      may_take_coarse_steps_ = options_.op_den_camp;
    } else {
      // They do no harm while a replay is certain to come.
      may_take_coarse_steps_ = updates_ == 0 || NeedsReplay() || IsStillMoving();
    }
    std::optional<Cursor> reached;
    Vector z = z_;
    for (int round = 1;; ++round) {
      if (!RetreatUntilSolved(z, [&] { return (reached = Advance(cursor_, time, z)).has_value(); }))
        return false;
      for (ChannelMemory& channel : posterior_.channels()) channel.Screen(z, z_, covariance);
      const Vector at = std::exchange(z, posterior_.Solve(z));
      const bool hardly_moved = (z - at).lpNorm<Eigen::Infinity>() <= update.least_move;
      const double allowed_error = std::max(update.least_error, posterior_.CommittedError(z));
      if (hardly_moved || posterior_.CurrentError(z) <= allowed_error) break;
      if (options_.op_den_camp || round == update.max_linearizations) break;
    }
    for (ChannelMemory& channel : posterior_.channels()) channel.Commit(z);
    z_ = z;
    cursor_ = std::move(reached).value_or(Cursor{});
    ++updates_;
    innovations_.resize(std::ssize(channels_));
    for (Index c = 0; c < innovations_.size(); ++c) innovations_[c] = posterior_.channels()[c].innovation();
    return true;
  }

  // Linearises all samples so far at `z`. That is one Gauss-Newton step.
  bool Relinearize(const Vector& z, const Matrix& covariance) {
    for (ChannelMemory& channel : posterior_.channels()) channel.Restart();
    Cursor cursor;
    for (size_t e = 0; e <= cursor_.experiment; ++e) {
      cursor = {.experiment = e, .next_samples = std::vector<size_t>(experiments_[e].measures().size())};
      while (e < cursor_.experiment || cursor.next_samples != cursor_.next_samples) {
        const std::optional<double> time =
            NextUpdate(experiments_[e], cursor.time, cursor.next_samples, options_.schedule).time;
        if (!time) break;
        std::optional<Cursor> reached = Advance(cursor, *time, z);
        if (!reached) return false;
        cursor = std::move(*reached);
        for (ChannelMemory& channel : posterior_.channels()) {
          channel.Screen(z, z, covariance);
          channel.Weigh(z);
          channel.Commit(z);
        }
      }
    }
    cursor_ = std::move(cursor);
    return true;
  }

  // If the model cannot follow the record at the current estimate, all stays as it was.
  bool Replay(bool may_take_coarse_steps) {
    const bool took_coarse_steps = std::exchange(took_coarse_steps_, false);
    may_take_coarse_steps_ = may_take_coarse_steps;
    const std::vector<ChannelMemory> before = posterior_.channels();
    ++replays_;
    if (final_replays_ > 0) last_replay_ = {experiments_.size(), z_, options_.replay.kept_bytes};
    if (!Relinearize(z_, posterior_.UncertaintyAt(z_).covariance)) {
      last_replay_ = {};
      posterior_.channels() = before;
      took_coarse_steps_ = took_coarse_steps;
      return false;
    }
    solved_z_ = z_;
    z_ = posterior_.Solve(z_);
    return true;
  }

  void ReplayIfDue() {
    if (HasProcessNoise() || updates_ < next_replay_ || !(NeedsReplay() || HasStaleScatter())) return;
    const ReplayOptions& replay = options_.replay;
    // Between rare replays, a start that is far off can drive a parameter to where it is lost.
    const bool eager = options_.watched || experiments_[cursor_.experiment].model().traits().small;
    next_replay_ = eager ? updates_ + 1 + updates_ / replay.eager_parts : replay.growth * updates_;
    for (int left = eager ? replay.eager_count : 1; left > 0; --left) {
      const bool another_follows = IsStillMoving() || posterior_.CommittedError(z_) > replay.lasting_error;
      if (!Replay(another_follows)) return;
      Record();
      if (!NeedsReplay() || IsStillMoving()) return;
    }
  }

  // Those whose flag `determined` could go either way within their error bars.
  std::vector<Index> Borderline() const {
    const double least = Estimate::kDeterminedDeviation / options_.replay.borderline_factor;
    const double most = Estimate::kDeterminedDeviation * options_.replay.borderline_factor;
    std::vector<Index> found;
    for (Index k = 0; const Estimate& estimate : Estimates(CurrentUncertainty().StandardDeviations())) {
      const double relative = estimate.std_dev / estimate.size();
      if (relative > least && relative < most) found.push_back(k);
      ++k;
    }
    return found;
  }

  // The error bar of such a parameter changes much within a standard deviation, which is as near as the
  // replays have come. So they go on to the minimum itself, without the prior that the job did not give.
  void SettleBorderline() {
    const std::vector<Index> borderline = Borderline();
    if (borderline.empty()) return;
    for (const Index k : borderline) posterior_.DropDefaultPrior(k, z_[k]);
    for (int round = 0; round < options_.replay.max_borderline_replays; ++round) {
      const Vector before = z_;
      ++final_replays_;
      if (!Replay(false)) return;
      Record();
      const Vector steps = (z_ - before).cwiseQuotient(posterior_.UncertaintyAt(z_).StandardDeviations());
      if (steps.lpNorm<Eigen::Infinity>() < options_.replay.borderline_tolerance) return;
    }
  }

  // The bias of early samples can drive a weakly determined parameter to where the model has no solution. So
  // the weakest goes back to its start, and the record is read again.
  bool RestartWeakest() {
    if (updates_ == 0 || HasProcessNoise()) return false;
    Index weakest = 0;
    posterior_.UncertaintyAt(z_).StandardDeviations().maxCoeff(&weakest);
    const double before = std::exchange(z_[weakest], 0);
    if (Replay(false)) return true;
    z_[weakest] = before;
    return false;
  }

  Uncertainty CurrentUncertainty() const {
    Uncertainty uncertainty = posterior_.UncertaintyAt(z_);
    const Vector slopes = space_.Slopes(z_);
    uncertainty.covariance = slopes.asDiagonal() * uncertainty.covariance * slopes.asDiagonal();
    uncertainty.hessian_factor *= slopes.cwiseInverse().asDiagonal();
    return uncertainty;
  }

  std::vector<Estimate> Estimates(const Vector& std_devs) const {
    const Vector values = space_.FreeValues(z_);
    std::vector<Estimate> estimates;
    for (Index k = 0; k < values.size(); ++k)
      estimates.emplace_back(space_.parameter(k), values[k], std_devs[k]);
    return estimates;
  }

  void Record() {
    // Until a replay has mended them, the linearisations' errors can move an estimate by that many
    // deviations.
    const Vector std_devs = CurrentUncertainty().StandardDeviations() *
                            (HasProcessNoise() ? 1 : std::max(posterior_.CommittedError(z_), 1.0));
    history_.Add({cursor_.experiment, cursor_.time, space_.FreeValues(z_), std_devs, innovations_});
    innovations_.setConstant(NAN);
    if (options_.progress) options_.progress({updates_, 0, cursor_.time, Estimates(std_devs)});
  }

  // The scatter of an estimate about its weighted mean, in its own standard deviations.
  double Movement(Index k) const {
    const std::span<const Update> later =
        std::span(history_.items()).subspan(history_.items().size() / options_.movement_parts);
    double weight_sum = 0, mean = 0, square_sum = 0;
    for (const Update& update : later) {
      weight_sum += std::pow(update.std_devs[k], -2);
      mean += std::pow(update.std_devs[k], -2) * update.values[k];
    }
    for (const Update& update : later)
      square_sum += std::pow((update.values[k] - mean / weight_sum) / update.std_devs[k], 2);
    return std::sqrt(square_sum / static_cast<double>(later.size()));
  }

  Outcome Finish(Stop stop) {
    const Uncertainty uncertainty = CurrentUncertainty();
    Outcome outcome{.stop = stop,
                    .iterations = updates_,
                    .model_runs = 1 + replays_,
                    .estimates = Estimates(uncertainty.StandardDeviations()),
                    .covariance = uncertainty.covariance,
                    .correlation = uncertainty.Correlation(),
                    .degrees_of_freedom = HasProcessNoise() ? HUGE_VAL : uncertainty.TotalFreedom(),
                    .hessian = uncertainty.Hessian(),
                    .details = RecursiveDetails{history_.items()}};
    const auto lacks_samples = [](const ChannelRef& ref) { return ref.measure->times().empty(); };
    if (std::ranges::none_of(channels_, lacks_samples))
      outcome.observations = last_replay_.TakeAt(space_, z_);
    for (Index k = 0; k < z_.size() && options_.drift > 0; ++k) outcome.estimates[k].movement = Movement(k);
    double count = 0;
    for (size_t c = 0; c < channels_.size(); ++c) {
      const ChannelMemory& memory = posterior_.channels()[c];
      const ResidualSummary summary = memory.Summary();
      const double scatter = summary.rms / summary.spread_rms / memory.noise();
      outcome.channels.push_back({channels_[c].experiment->name(), channels_[c].measure, channels_[c].channel,
                                  memory.noise(), memory.downweighted(), scatter, summary,
                                  memory.set_aside()});
      if (summary.times.empty()) continue;
      outcome.reduced_chi_square += scatter * scatter * static_cast<double>(channels_[c].channel->used);
      count += static_cast<double>(channels_[c].channel->used);
    }
    outcome.reduced_chi_square /= std::max(count, 1.0);
    return outcome;
  }

  std::span<Experiment> experiments_;
  const RecursiveOptions& options_;
  SearchSpace space_;
  std::vector<ChannelRef> channels_;
  Posterior posterior_;
  Vector z_, solved_z_;
  Cursor cursor_;
  bool may_take_coarse_steps_ = false;
  bool took_coarse_steps_ = false;  // Since the last replay, and with an error that calls for another.
  int updates_ = 0, replays_ = 0, next_replay_;
  int final_replays_ = 0;  // Since the data has ended.
  LastReplay last_replay_;
  Vector innovations_;
  Thinned<Update> history_;
};

}  // namespace

std::optional<Outcome> EstimateRecursively(std::span<Experiment> experiments,
                                           std::span<const Parameter> parameters,
                                           const RecursiveOptions& options) {
  return Filter(experiments, parameters, options).Run();
}

}  // namespace matident
