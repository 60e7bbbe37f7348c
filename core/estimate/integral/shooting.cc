#include <algorithm>
#include <numeric>

#include "core/estimate/integral/block_solver.h"
#include "core/estimate/integral/smoother.h"
#include "core/material/math/dual.h"

namespace matident {
namespace {

// In usual intervals between samples.
constexpr double kLeastGap = 10;

// Over many swings, the end of a stage would be far from linear in the parameters. So a gap in the samples,
// as where rows are left out, gets stages of about the `usual` length too, but not many more than there are.
std::vector<double> WithGapsFilled(std::span<const double> times, double usual) {
  constexpr double kMostAdded = 2;
  const double spacing =
      std::max(usual, (times.back() - times.front()) / (kMostAdded * static_cast<double>(times.size())));
  std::vector<double> filled = {times.front()};
  for (const double time : times.subspan(1)) {
    const double begin = filled.back(), parts = std::floor((time - begin) / spacing);
    for (int k = 1; parts >= kLeastGap && k < parts; ++k) filled.push_back(std::lerp(begin, time, k / parts));
    filled.push_back(time);
  }
  return filled;
}

// A stage goes from one sample to the next. Its state is the model's history, then the offset of each
// parameter that drifts, then the mean of that offset so far. A shooting interval is a run of stages through
// which the state is integrated, and it ends at a node, where the state is an unknown of its own.
class Shooting final : public Smoother {
 public:
  Shooting(Experiment& experiment, std::vector<LoadLabel> labels, const SearchSpace& space,
           const SmootherOptions& options)
      : Smoother(experiment, std::move(labels), space, options),
        shooting_(options.shooting),
        stepper_(experiment.stepper()),
        control_(experiment.Control()),
        finest_(control_.tolerance),
        history_(constraints_.history_size()),
        problem_(solver_.problem) {
    times_ = {experiment.span().begin};
    for (const auto& measure : experiment.measures())
      times_.insert(times_.end(), measure->times().begin(), measure->times().end());
    std::ranges::sort(times_);
    times_.erase(std::unique(times_.begin(), times_.end()), times_.end());
    if (experiment.model().traits().inertia) times_ = WithGapsFilled(times_, sample_gap_);
    plan_ = experiment.Plan(times_, control_);
    problem_ = {.controls = std::ssize(entries_) + drifting(),
                .states = history_ + 2 * drifting(),
                .parameters = space.size()};
    // The sensitivities are those in the slack, the history and the parameters. An offset acts as its
    // parameter.
    const Index slack = std::ssize(entries_), first_parameter = slack + history_;
    for (const auto& [first, count] : {std::pair<Index, Index>{0, slack},
                                       {first_parameter, drifting()},
                                       {slack, history_},
                                       {first_parameter, drifting()},
                                       {-1, drifting()},
                                       {first_parameter, space.size()}}) {
      for (Index i = 0; i < count; ++i) columns_.push_back(first < 0 ? -1 : first + i);
    }
    stepper_.SetDisturbance([](double /*begin*/, double /*end*/) { return true; });
    constraints_.SetSlack(&slack_);
  }
  ~Shooting() override {
    stepper_.SetDisturbance(nullptr);
    constraints_.SetSlack(nullptr);
  }
  Shooting(const Shooting&) = delete;
  Shooting& operator=(const Shooting&) = delete;

  bool Begin(const Vector& z) override {
    z_ = z;
    now_ = {Matrix::Zero(problem_.controls, stages()), Matrix::Zero(problem_.states, stages())};
    control_.tolerance =
        std::max(finest_, std::min(shooting_.loosest_factor * finest_, shooting_.loosest_tolerance));
    // A run that goes far beyond the data starts again from rest.
    double peak = 0;
    for (const Channel* channel : channels_) peak = std::max(peak, channel->peak);
    const auto diverges = [&](Index stage, const Vector& /*gap*/) {
      const Index first = problem_.first_rows[stage];
      return now_.residuals.segment(first, samples() - first).lpNorm<Eigen::Infinity>() >
             shooting_.diverged_peaks * peak;
    };
    if (!Shoot(z_, now_, diverges, {.adapts = true})) return false;
    now_.residuals.conservativeResize(samples() + drifting());
    problem_.first_rows.push_back(now_.residuals.size());
    SizeControls(stepper_.position().peak);
    StartLevels();
    return Linearize();
  }

  Matrix Eliminate() override {
    Spreads(problem_.spreads);
    problem_.weights.setConstant(samples() + drifting(), shooting_.mean_weight);
    problem_.weights.head(samples()) = RowWeights(now_.residuals);
    return solver_.Eliminate();
  }

  Direction Substitute(const Vector& step) override {
    solver_.Substitute(step, change_);
    return {change_.slope, change_.square};
  }

  void Weigh() override {
    const BlockSolver::Variances variances = solver_.Spread();
    WeighChannels(now_.residuals + change_.residuals, variances.residuals);
    for (const Control& control : controls_) {
      const auto rows = [&](const Matrix& all) {
        return all.middleRows(control.first, control.count()).array();
      };
      Level& level = levels_[control.level];
      level.squares = (rows(problem_.spreads) > 0)
                          .select((rows(now_.controls) + rows(change_.controls)) / rows(problem_.spreads), 0)
                          .square()
                          .sum();
      level.freedom = (1 - rows(variances.controls)).sum();
    }
  }

  double Cost() const override { return CostOf(now_); }
  double Merit() const override { return MeritOf(now_); }

  // A node goes wherever the integration has strayed from the linear prediction by more than the noise, or by
  // a fair part of the step.
  std::optional<double> Try(const Vector& z, double step_length) override {
    trial_z_ = z;
    trial_.controls = now_.controls + step_length * change_.controls;
    trial_.states = now_.states + step_length * change_.states;
    trial_.residuals.resize(now_.residuals.size());
    const double allowed = std::min(
        shooting_.stray_fraction * step_length * step_length * change_.square / static_cast<double>(stages()),
        1.0);
    const auto strays = [&](Index stage, const Vector& gap) {
      return !(solver_.Distance(stage, gap) <= allowed);
    };
    return Shoot(z, trial_, strays, {}) ? std::optional(MeritOf(trial_)) : std::nullopt;
  }

  // The Jacobian is kept after a whole step that was short, for as long as the steps shrink fast.
  void Accept(double step_length) override {
    const bool was_short = (trial_z_ - z_).lpNorm<Eigen::Infinity>() < shooting_.kept_jacobian_change &&
                           change_.square < static_cast<double>(samples());
    const bool contracts = fresh_ || change_.square < shooting_.kept_jacobian_contraction * last_square_;
    const bool keeps = step_length == 1 && was_short && contracts;
    last_square_ = change_.square;
    std::swap(now_, trial_);
    z_ = trial_z_;
    most_nodes_ = std::max(most_nodes_, now_.nodes);
    fresh_ = false;
    if (keeps || !Linearize()) LoadIterate();
    LowerFloors();
  }

  bool RenewJacobian() override {
    LowerFloors();
    return !fresh_ && Linearize();
  }

  bool AdaptAccuracy(double square) override {
    const double factor = shooting_.tolerance_factor * square / static_cast<double>(samples());
    const double wanted = finest_ * std::clamp(factor, 1.0, shooting_.loosest_factor);
    const bool worth_it = wanted == finest_ || wanted < control_.tolerance / shooting_.least_tightening;
    const bool tighter = wanted < control_.tolerance && worth_it;
    // Steps that have to follow a turn of the friction move with the iterate.
    const bool outdated = now_.worst_error > shooting_.worst_error && plans_ < shooting_.max_plans;
    if (!tighter && !outdated) return false;
    ++plans_;
    control_.tolerance = std::min(control_.tolerance, wanted);
    const std::vector<double> before = steps_;
    trial_ = now_;
    now_.worst_error = 0;
    if (!Shoot(z_, trial_, nullptr, {.adapts = true}) || steps_ == before) return false;
    std::swap(now_, trial_);
    now_.worst_error = 0;
    if (!Linearize()) LoadIterate();
    return true;
  }

  void Keep(Archive& archive) override {
    Smoother::Keep(archive);
    archive(now_.controls, now_.states, now_.gaps, now_.residuals, now_.nodes, now_.worst_error,
            problem_.moves, problem_.measured, control_.tolerance, steps_, fresh_, last_square_, plans_,
            most_nodes_);
    if (archive.reads()) LoadIterate();
  }

 private:
  struct Iterate {
    Matrix controls, states, gaps;  // A column for each stage. The next one starts from its state.
    Vector residuals;
    size_t nodes = 0;
    double worst_error = 0;
  };
  struct Pass {
    bool adapts = false;  // It chooses the steps anew.
    bool differentiates = false;
    std::function<void()> visit;  // After each stage.
  };
  using NodeRule = std::function<bool(Index stage, const Vector& gap)>;

  Index stages() const { return std::ssize(times_); }

  bool BeginsUnseen() const {
    const auto is_late = [&](const auto& measure) {
      return measure->times().front() > times_[0] + kLeastGap * sample_gap_;
    };
    return std::ranges::all_of(experiment_.measures(), is_late);
  }

  // Damping hides an initial state from later samples, so that any size of it would seem likely. It is taken
  // to be no larger than what the record shows.
  void LimitInitialLevel(const Slack& slack, Level& level) const {
    level.most = slack.size;
    for (const Channel* channel : channels_) {
      if (channel->dimension == slack.dimension) level.most = std::min(level.most, channel->peak);
    }
    level.value = std::min(level.value, level.most);
    level.least = std::min(level.least, level.most);
  }

  // The equations start loose, so that the first states follow the data whatever the parameters are.
  void StartLevels() {
    bool known = true;  // The noise of each measure.
    for (size_t c = 0; c < channels_.size(); ++c) {
      Level& level = levels_[c];
      if (!level.estimated()) continue;
      const double white = channels_[c]->relative ? 0 : channels_[c]->white_noise;
      known = known && white > level.least;
      if (white > level.least) {
        level.value = white;
        level.least = shooting_.least_noise * white;
        level.most = shooting_.most_noise * white;
      } else {
        level.value *= shooting_.first_noise;
      }
    }
    for (const Control& control : controls_) {
      Level& level = levels_[control.level];
      if (!level.estimated()) continue;
      // Nothing tells such a residual from a measure's noise, which is the likelier of the two.
      const bool ambiguous = control.slack.instant && !known;
      level.value =
          (ambiguous ? shooting_.first_ambiguous_residual : shooting_.first_residual) * control.slack.size;
      level.least = kLeastNoise * control.slack.size;
      if (control.slack.kind == Slack::Kind::kInitial && BeginsUnseen())
        LimitInitialLevel(control.slack, level);
    }
    LowerFloors();
  }

  void LowerFloors() {
    for (const Control& control : controls_) {
      if (control.slack.kind != Slack::Kind::kInitial)
        levels_[control.level].floor = levels_[control.level].value / shooting_.level_fall;
    }
  }

  double CostOf(const Iterate& iterate) const {
    return MisfitCost(iterate.residuals) +
           (shooting_.mean_weight * iterate.residuals.tail(drifting())).squaredNorm() / 2 +
           (problem_.spreads.array() > 0)
                   .select(iterate.controls.array() / problem_.spreads.array(), 0)
                   .square()
                   .sum() /
               2;
  }

  // A gap g between two intervals is priced at what it would cost to close:
  //
  //     merit = cost + sum of (co-state . g + Distance(g) / 2)
  double MeritOf(const Iterate& iterate) const {
    double merit = CostOf(iterate) + change_.costates.cwiseProduct(iterate.gaps).sum();
    for (Index k = 0; k < stages(); ++k) merit += solver_.Distance(k, iterate.gaps.col(k)) / 2;
    return merit;
  }

  void LoadIterate() {
    problem_.residuals = now_.residuals;
    problem_.gaps = now_.gaps;
    problem_.values = now_.controls;
  }

  bool Linearize() {
    problem_.moves.resize(stages() * problem_.states, problem_.width());
    problem_.measured.resize(now_.residuals.size(), problem_.width());
    trial_ = now_;
    if (!Shoot(z_, trial_, nullptr, {.differentiates = true})) return false;
    trial_.worst_error = now_.worst_error;
    std::swap(now_, trial_);
    problem_.measured.bottomRows(drifting()) = problem_.moves.bottomRows(drifting());
    LoadIterate();
    ++jacobians_;
    fresh_ = true;
    return true;
  }

  void SetParameters(const Vector& z, Index directions) {
    Matrix mix = Matrix::Zero(space_.size(), directions);
    if (directions > 0) mix.rightCols(space_.size()).diagonal() = space_.Slopes(z);
    stepper_.SetParameters(space_.AllValues(z), space_.free(), mix);
  }

  // Integrates stage `k` from the state before it, and leaves its end in `end`.
  bool Integrate(const Vector& z, Iterate& iterate, Index k, const Pass& pass,
                 const Experiment::Visitor& collect, Vector& end) {
    const Index slack = std::ssize(entries_), drifts = drifting();
    for (Index j = 0; j < slack; ++j) slack_.value[entries_[j]] = iterate.controls(j, k);
    if (k == 0) {
      end.setZero(problem_.states);
    } else {
      end = iterate.states.col(k - 1);
    }
    if (drifts > 0) {
      end.segment(history_, drifts) += iterate.controls.col(k).tail(drifts);
      end.tail(drifts) += TimeFraction(k) * end.segment(history_, drifts);
      SetParameters(z + end.segment(history_, drifts), stepper_.directions());
    }
    State& state = stepper_.position().state;
    if (k == 0) {
      if (!experiment_.Start(times_[0], collect)) return false;
    } else {
      stepper_.position().time = times_[k - 1];
      state.value.tail(history_) = end.head(history_);
      if (pass.differentiates) {
        state.sensitivity.setZero();
        state.sensitivity.bottomRows(history_).middleCols(slack, history_).setIdentity();
      }
      const std::vector<double>& all = pass.adapts ? plan_ : steps_;
      const auto first = std::ranges::lower_bound(all, times_[k - 1]);
      control_.adapt = pass.adapts;
      const std::optional<MarchReport> report =
          experiment_.March({first, std::find(first, all.end(), times_[k]) + 1}, control_, collect);
      if (!report) return false;
      iterate.worst_error = std::max(iterate.worst_error, report->worst_error);
      if (pass.adapts) taken_.insert(taken_.end(), report->times.begin() + 1, report->times.end());
    }
    end.head(history_) = state.value.tail(history_);
    return end.allFinite();
  }

  double TimeFraction(Index k) const {
    return k == 0 ? 0 : (times_[k] - times_[k - 1]) / (times_.back() - times_.front());
  }

  void StoreMoves(Index k) {
    auto moves = problem_.moves.middleRows(k * problem_.states, problem_.states);
    const auto sensitivity = stepper_.position().state.sensitivity.bottomRows(history_);
    moves.setZero();
    for (Index j = 0; j < problem_.width(); ++j) {
      if (columns_[j] >= 0) moves.col(j).head(history_) = sensitivity.col(columns_[j]);
    }
    for (Index j = 0, drifts = drifting(); j < drifts; ++j) {
      moves(history_ + j, std::ssize(entries_) + j) = moves(history_ + j, problem_.controls + history_ + j) =
          1;
      moves.row(history_ + drifts + j) = TimeFraction(k) * moves.row(history_ + j);
      moves(history_ + drifts + j, problem_.controls + history_ + drifts + j) = 1;
    }
  }

  // Goes through the record. The states of `iterate` are where each node would be, and those that `is_node`
  // refuses are replaced by what the integration gives. Without a rule, all stay.
  bool Shoot(const Vector& z, Iterate& iterate, const NodeRule& is_node, const Pass& pass) {
    ++runs_;
    const Index directions = pass.differentiates ? std::ssize(entries_) + history_ + space_.size() : 0;
    SetParameters(z, directions);
    slack_ = {Vector::Zero(slack_size_),
              RowMatrix::Zero(slack_size_, PadToLanes(static_cast<int>(directions)))};
    for (Index j = 0; j < std::ssize(entries_) && pass.differentiates; ++j)
      slack_.sensitivity(entries_[j], j) = 1;
    const Experiment::Visitor collect = pass.differentiates
                                            ? Collecting(iterate.residuals, &problem_.measured, columns_)
                                            : Collecting(iterate.residuals);
    iterate.gaps.setZero(problem_.states, stages());
    iterate.worst_error = 0;
    if (is_node) iterate.nodes = 0;
    taken_ = {times_[0]};
    Vector end, gap;
    for (Index k = 0; k < stages(); ++k) {
      if (std::ssize(problem_.first_rows) == k) problem_.first_rows.push_back(samples());
      if (!Integrate(z, iterate, k, pass, collect, end)) {
        // The interval has diverged, and is split before this stage.
        if (k == 0 || !is_node || gap.isZero(0) || !iterate.gaps.col(k - 1).isZero(0)) return false;
        iterate.gaps.col(k - 1) = gap;
        iterate.states.col(k - 1) -= gap;
        ++iterate.nodes;
        if (!Integrate(z, iterate, k, pass, collect, end)) return false;
      }
      if (pass.differentiates) StoreMoves(k);
      if (pass.visit) pass.visit();
      gap = end - iterate.states.col(k);
      if (k + 1 < stages() && (!is_node || is_node(k, gap))) {
        iterate.gaps.col(k) = gap;
        iterate.nodes += is_node ? 1 : 0;
      } else {
        iterate.states.col(k) = end;
      }
    }
    iterate.residuals.conservativeResize(samples() + drifting());
    iterate.residuals.tail(drifting()) = end.tail(drifting());
    if (pass.adapts) steps_ = taken_;
    return true;
  }

  Matrix ControlsAfter(const Vector& step) override {
    BlockSolver::Solution solution;
    solver_.Substitute(step, solution);
    return solution.controls;
  }

  Histories Replay(Trajectory& trajectory) override {
    const std::vector<NamedOutput> states = constraints_.NamedStates();
    for (const NamedOutput& state : states)
      trajectory.tracks.push_back({Trajectory::Kind::kState, state.name, state.dimension});
    trial_ = now_;
    Shoot(z_, trial_, nullptr, {.visit = [&] {
            const RowMatrix& outputs = experiment_.Outputs();
            for (size_t i = 0; i < states.size(); ++i)
              trajectory.tracks[i].values.push_back(outputs(states[i].output, 0));
          }});
    trajectory.steps = steps_.size() - 1;
    trajectory.intervals = most_nodes_ + 1;
    return {now_.controls, now_.states.middleRows(history_, drifting()),
            drifting() > 0 ? Matrix(solver_.Spread().states.middleRows(history_, drifting())) : Matrix()};
  }

  const ShootingOptions& shooting_;
  Stepper& stepper_;
  StepControl control_;
  double finest_;
  Index history_;
  BlockSolver solver_;
  BlockSolver::Problem& problem_;
  BlockSolver::Solution change_;
  std::vector<Index> columns_;  // Among the sensitivities, for each of the problem's.
  std::vector<double> plan_, steps_, taken_;
  State slack_;
  Iterate now_, trial_;
  Vector trial_z_;
  bool fresh_ = false;  // The Jacobian is that of this iterate.
  double last_square_ = HUGE_VAL;
  int plans_ = 0;
  size_t most_nodes_ = 0;
};

}  // namespace

std::unique_ptr<Smoother> MakeShooting(Experiment& experiment, std::vector<LoadLabel> labels,
                                       const SearchSpace& space, const SmootherOptions& options) {
  return std::make_unique<Shooting>(experiment, std::move(labels), space, options);
}

}  // namespace matident
