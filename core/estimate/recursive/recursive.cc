#include "core/estimate/recursive/recursive.h"

#include <algorithm>
#include <utility>

#include "core/base/thinned.h"
#include "core/estimate/recursive/belief.h"
#include "core/estimate/recursive/last_replay.h"
#include "core/estimate/recursive/update_schedule.h"

namespace matident {
namespace {

// An update is linearised again while a parameter moves by more than this share, and that matters beside the
// noise and beside the error of the earlier updates.
constexpr int kMostLinearizations = 5;
constexpr double kLeastMove = 0.01;
constexpr double kLeastCurrentError = 0.3;
constexpr double kUpdateRadius = 0.7;
// The record must grow by this factor between replays, so that together they cost at most 4/3 runs.
constexpr int kReplayGrowth = 4;
constexpr int kEagerReplays = 3;

// A replay that mends a larger error, in standard deviations, moves the parameters so far that another
// follows.
constexpr double kLastingError = 10;
// The thesis adds this share of the prior's variance at each sample.
constexpr double kThesisWidening = 0.01;

class Filter {
 public:
  Filter(std::span<Experiment> experiments, std::span<const Parameter> parameters,
         const RecursiveOptions& options)
      : experiments_(experiments),
        options_(options),
        space_(parameters),
        slots_(ChannelsOf(experiments)),
        belief_(space_, slots_),
        z_(Vector::Zero(space_.size())),
        solved_z_(z_) {}

  std::optional<Outcome> Run() {
    const Checkpoints::Keeper keep = [this](Archive& archive) { Keep(archive); };
    std::vector<double> share;
    for (Experiment& experiment : experiments_) share.push_back(experiment.model().share_mark());
    bool resumes = options_.checkpoints->Restore(keep, share);
    for (size_t e = place_.experiment; e < experiments_.size(); ++e) {
      if (!std::exchange(resumes, false))
        place_ = {.experiment = e, .next_samples = std::vector<size_t>(experiments_[e].measures().size())};
      while (const std::optional<double> time = AwaitUpdate()) {
        if (!Assimilate(*time) && !(Rescue() && Assimilate(*time)))
          return updates_ == 0 ? std::nullopt : std::optional(Finish(Stop::kStalled));
        Record();
        if (!Forgets() && updates_ >= next_replay_ && (NeedsReplay() || Tainted())) {
          // Between rare replays, a start that is far off can drive a parameter to where it is lost.
          const bool eager = options_.watched || experiments_[e].model().traits().small;
          next_replay_ = eager ? updates_ + 1 + updates_ / 4 : kReplayGrowth * updates_;
          for (int left = eager ? kEagerReplays : 1;
               left > 0 && Replay(Unsettled() || belief_.CommittedError(z_) > kLastingError); --left) {
            Record();
            if (!NeedsReplay() || Unsettled()) break;
          }
        }
        options_.checkpoints->Snapshot(keep, share);
      }
    }
    if (Forgets() || updates_ == 0) return Finish(Stop::kEndOfData);
    while (NeedsReplay() || (last_replays_ == 0 && Tainted())) {
      if (last_replays_++ == options_.max_iterations) return Finish(Stop::kIterationLimit);
      if (!Replay(false) && !Rescue()) return Finish(Stop::kStalled);
      Record();
      options_.checkpoints->Snapshot(keep, share);
    }
    SettleBorderline();
    return Finish(Stop::kEndOfData);
  }

 private:
  // How far the model has been taken.
  struct Place {
    size_t experiment = 0;
    double time = -HUGE_VAL;  // Until it has started.
    std::vector<size_t> next_samples;
    double next_step = HUGE_VAL;
    Stepper::Position position;
    Vector z;  // The parameters that the state belongs to.
  };

  void Keep(Archive& archive) {
    archive(belief_, z_, solved_z_, coarse_, crude_, updates_, replays_, next_replay_, last_replays_,
            innovations_, history_, last_replay_);
    archive(place_.experiment, place_.time, place_.next_samples, place_.next_step, place_.position, place_.z);
    Stepper& stepper = experiments_[place_.experiment].stepper();
    if (archive.reads()) stepper.SetParameters(space_.AllValues(z_), space_.free());
    archive(stepper);
  }

  bool Forgets() const { return options_.thesis || options_.drift > 0; }
  bool Tainted() const { return std::ranges::any_of(belief_.channels(), &ChannelMemory::Tainted); }

  bool NeedsReplay() const { return crude_ || belief_.CommittedError(z_) > options_.tolerance; }
  // The parameters have yet to move so far that a linearisation here will not last.
  bool Unsettled() const { return belief_.ExpectedError(z_) > options_.tolerance; }

  std::optional<double> AwaitUpdate() {
    Experiment& experiment = experiments_[place_.experiment];
    while (true) {
      const NextUpdate next(experiment, place_.time, place_.next_samples);
      if (next.waiting_for.empty()) return next.time;
      options_.await_data(next.waiting_for);
      experiment.Update();
    }
  }

  // Takes the model from `from` to `time` with the parameters `z`, and gives the samples on the way to the
  // channels.
  std::optional<Place> Advance(const Place& from, double time, const Vector& z) {
    Experiment& experiment = experiments_[from.experiment];
    const Vector slopes = space_.Slopes(z);
    std::vector<Weight> weights;
    StepControl control =
        experiment.Control(from.experiment < place_.experiment ? HUGE_VAL : std::max(time, place_.time));
    double precision = 0.1;
    for (ChannelMemory& channel : belief_.channels()) {
      channel.BeginUpdate();
      weights.push_back(channel.weight());
      precision = std::min(precision, channel.Precision());
    }
    // Early in a record the strain is tiny beside the noise, and not worth resolving.
    const double fine = std::max(control.tolerance, precision);
    control.tolerance = std::max(fine, coarse_ ? kCoarseTolerance : 0);
    // The error estimate also sees a change of the parameters, which no shorter step removes.
    if (!std::isinf(from.time) && (from.z != z || Forgets())) control.shortest_share = 1.0 / 64;
    control.first_step = from.next_step;
    const Experiment::ResidualVisitor add = [&](size_t c, double at, const Residuals& residuals) {
      belief_.channels()[c].Add(at, residuals, slopes);
    };
    const auto first = std::ranges::find(slots_, &experiment, &ChannelSlot::experiment) - slots_.begin();
    const Experiment::Visitor compare = experiment.Comparing(first, weights, add);
    const Experiment::Visitor visit = [&](size_t measure, size_t sample, const RowMatrix& selected) {
      last_replay_.Add(from.experiment, measure, sample, selected);
      compare(measure, sample, selected);
    };

    Stepper& stepper = experiment.stepper();
    stepper.SetParameters(space_.AllValues(z), space_.free());
    // No costs are compared here, so the solves need only stay well inside the error of the steps.
    stepper.SetTolerances(
        {.residual = std::max(1e-2 * (options_.thesis ? control.tolerance : fine), 1e-3 * control.tolerance),
         .sensitivity = options_.thesis ? HUGE_VAL : std::min(control.tolerance, 1e-2)});
    if (std::isinf(from.time)) {
      if (!experiment.Start(experiment.follows_path() ? experiment.span().begin : time, visit))
        return std::nullopt;
    } else {
      // To first order, this is the state that these parameters would have led to.
      State& state = (stepper.position() = from.position).state;
      state.value += state.sensitivity.leftCols(z.size()) * space_.Slopes(from.z).cwiseProduct(z - from.z);
      state.sensitivity.leftCols(z.size()) *= space_.Slopes(from.z).cwiseQuotient(slopes).asDiagonal();
      experiment.next_samples() = from.next_samples;
    }
    const std::optional<MarchReport> report =
        experiment.March(experiment.Plan(std::array{stepper.time(), time}, control), control, visit);
    if (!report) return std::nullopt;
    crude_ = crude_ || (coarse_ && report->worst_error * control.tolerance > 2 * fine);
    return Place{from.experiment, time, experiment.next_samples(), report->next_step, stepper.position(), z};
  }

  // Where the model has no solution, `z` retreats toward the last parameters that had one.
  template <typename Attempt>
  bool Retreating(Vector& z, const Attempt& attempt) {
    for (int retreat = 0; !attempt(); ++retreat) {
      if (retreat == 5 || z == solved_z_) return false;
      z = retreat == 4 ? solved_z_ : Vector((z + solved_z_) / 2);
    }
    solved_z_ = z;
    return true;
  }

  void Widen(double time) {
    const Vector variances =
        options_.thesis ? Vector(kThesisWidening * belief_.prior_std_devs().cwiseAbs2())
                        : Vector::Constant(z_.size(), options_.drift * options_.drift * (time - place_.time));
    const Matrix regression = belief_.Widen(z_, variances);
    // The state has felt the old parameters. The thesis takes it as exact.
    const Vector slopes = space_.Slopes(place_.z);
    State& state = place_.position.state;
    auto sensitivity = state.sensitivity.leftCols(z_.size());
    if (options_.thesis) {
      sensitivity.setZero();
    } else {
      state.value += sensitivity * slopes.cwiseProduct(z_ - place_.z);
      sensitivity *= Matrix(slopes.asDiagonal() * regression * space_.Slopes(z_).cwiseInverse().asDiagonal());
    }
    place_.z = z_;
  }

  bool Assimilate(double time) {
    if (Forgets() && !std::isinf(place_.time)) Widen(time);
    const Matrix covariance = belief_.UncertaintyAt(z_).covariance;
    coarse_ = Forgets() ? options_.thesis : updates_ == 0 || NeedsReplay() || Unsettled();
    std::optional<Place> reached;
    Vector z = z_;
    for (int round = 1;; ++round) {
      if (!Retreating(z, [&] { return (reached = Advance(place_, time, z)).has_value(); })) return false;
      for (ChannelMemory& channel : belief_.channels()) channel.Screen(z, z_, covariance);
      const Vector at = std::exchange(z, belief_.Solve(z, kUpdateRadius));
      const bool settled = (z - at).lpNorm<Eigen::Infinity>() <= kLeastMove ||
                           belief_.CurrentError(z) <= std::max(kLeastCurrentError, belief_.CommittedError(z));
      if (settled || round == (options_.thesis ? 1 : kMostLinearizations)) break;
    }
    for (ChannelMemory& channel : belief_.channels()) channel.Commit(z);
    z_ = z;
    place_ = std::move(reached).value_or(Place{});
    ++updates_;
    innovations_.resize(std::ssize(slots_));
    for (Index c = 0; c < innovations_.size(); ++c) innovations_[c] = belief_.channels()[c].innovation();
    return true;
  }

  // Linearises all samples so far at `z`. That is one step of Gauss and Newton.
  bool ReadAgain(const Vector& z, const Matrix& covariance) {
    for (ChannelMemory& channel : belief_.channels()) channel.Restart();
    Place place;
    for (size_t e = 0; e <= place_.experiment; ++e) {
      place = {.experiment = e, .next_samples = std::vector<size_t>(experiments_[e].measures().size())};
      while (e < place_.experiment || place.next_samples != place_.next_samples) {
        const std::optional<double> time = NextUpdate(experiments_[e], place.time, place.next_samples).time;
        if (!time) break;
        std::optional<Place> reached = Advance(place, *time, z);
        if (!reached) return false;
        place = std::move(*reached);
        for (ChannelMemory& channel : belief_.channels()) {
          channel.Screen(z, z, covariance);
          channel.Weigh(z);
          channel.Commit(z);
        }
      }
    }
    place_ = std::move(place);
    return true;
  }

  // If the model cannot follow the record at the current estimate, all stays as it was.
  bool Replay(bool coarse) {
    const bool was_crude = std::exchange(crude_, false);
    coarse_ = coarse;
    const std::vector<ChannelMemory> before = belief_.channels();
    ++replays_;
    if (last_replays_ > 0) last_replay_ = {experiments_.size(), z_};
    if (!ReadAgain(z_, belief_.UncertaintyAt(z_).covariance)) {
      last_replay_ = {};
      belief_.channels() = before;
      crude_ = was_crude;
      return false;
    }
    solved_z_ = z_;
    z_ = belief_.Solve(z_, kUpdateRadius);
    return true;
  }

  // Those whose flag `determined` could go either way within their error bars.
  std::vector<Index> Borderline() const {
    constexpr double kLeastShare = 0.1, kMostShare = 0.4;
    std::vector<Index> found;
    for (Index k = 0; const Estimate& estimate : Estimates(CurrentUncertainty().StandardDeviations())) {
      const double share = estimate.std_dev / estimate.size();
      if (share > kLeastShare && share < kMostShare) found.push_back(k);
      ++k;
    }
    return found;
  }

  // The error bar of such a parameter changes much within a standard deviation, which is as near as the
  // replays have come. So they go on to the minimum itself, without the prior that the job did not give.
  void SettleBorderline() {
    constexpr int kMostReplays = 8;
    constexpr double kLeastDeviations = 0.03;
    const std::vector<Index> borderline = Borderline();
    if (borderline.empty()) return;
    for (const Index k : borderline) belief_.DropDefaultPrior(k, z_[k]);
    for (int round = 0; round < kMostReplays; ++round) {
      const Vector before = z_;
      ++last_replays_;
      if (!Replay(false)) return;
      Record();
      const Vector steps = (z_ - before).cwiseQuotient(belief_.UncertaintyAt(z_).StandardDeviations());
      if (steps.lpNorm<Eigen::Infinity>() < kLeastDeviations) return;
    }
  }

  // The bias of early samples can drive a weakly determined parameter to where the model has no solution. So
  // the weakest goes back to its start, and the record is read again.
  bool Rescue() {
    if (updates_ == 0 || Forgets()) return false;
    Index weakest = 0;
    belief_.UncertaintyAt(z_).StandardDeviations().maxCoeff(&weakest);
    const double before = std::exchange(z_[weakest], 0);
    if (Replay(false)) return true;
    z_[weakest] = before;
    return false;
  }

  Uncertainty CurrentUncertainty() const {
    Uncertainty uncertainty = belief_.UncertaintyAt(z_);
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
                            (Forgets() ? 1 : std::max(belief_.CommittedError(z_), 1.0));
    history_.Add({place_.experiment, place_.time, space_.FreeValues(z_), std_devs, innovations_});
    innovations_.setConstant(NAN);
    if (options_.progress) options_.progress({updates_, 0, place_.time, Estimates(std_devs)});
  }

  // The scatter of an estimate about its weighted mean, in its own standard deviations. The first quarter of
  // the record, in which it leaves its start, does not count.
  double Movement(Index k) const {
    const std::span<const Update> later = std::span(history_.items()).subspan(history_.items().size() / 4);
    double weight_sum = 0, mean = 0, square_sum = 0;
    for (const Update& update : later) {
      weight_sum += std::pow(update.std_devs[k], -2);
      mean += std::pow(update.std_devs[k], -2) * update.values[k];
    }
    for (const Update& update : later)
      square_sum += std::pow((update.values[k] - mean / weight_sum) / update.std_devs[k], 2);
    return std::sqrt(square_sum / static_cast<double>(later.size()));
  }

  Outcome Finish(Stop stop) const {
    const Uncertainty uncertainty = CurrentUncertainty();
    Outcome outcome{.stop = stop,
                    .iterations = updates_,
                    .model_runs = 1 + replays_,
                    .estimates = Estimates(uncertainty.StandardDeviations()),
                    .covariance = uncertainty.covariance,
                    .correlation = uncertainty.Correlation(),
                    .history = history_.items(),
                    .degrees_of_freedom = Forgets() ? HUGE_VAL : uncertainty.TotalFreedom(),
                    .hessian = uncertainty.Hessian()};
    outcome.runs = last_replay_.RunsAt(experiments_, space_, z_);
    for (Index k = 0; k < z_.size() && options_.drift > 0; ++k) outcome.estimates[k].movement = Movement(k);
    double count = 0;
    for (size_t c = 0; c < slots_.size(); ++c) {
      const ChannelMemory& memory = belief_.channels()[c];
      const ResidualSummary summary = memory.Summary();
      const double scatter = summary.rms / summary.spread_rms / memory.noise();
      outcome.channels.push_back({slots_[c].experiment->name(), slots_[c].measure, slots_[c].channel,
                                  memory.noise(), memory.downweighted(), scatter, summary,
                                  memory.set_aside()});
      if (summary.times.empty()) continue;
      outcome.reduced_chi_square += scatter * scatter * static_cast<double>(slots_[c].channel->used);
      count += static_cast<double>(slots_[c].channel->used);
    }
    outcome.reduced_chi_square /= std::max(count, 1.0);
    return outcome;
  }

  std::span<Experiment> experiments_;
  const RecursiveOptions& options_;
  SearchSpace space_;
  std::vector<ChannelSlot> slots_;
  Belief belief_;
  Vector z_, solved_z_;
  Place place_;
  bool coarse_ = false;  // Steps may be coarse now.
  bool crude_ = false;   // Some of those so far were.
  int updates_ = 0, replays_ = 0, next_replay_ = 2;
  int last_replays_ = 0;  // Since the data has ended.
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
