#include "core/base/error.h"
#include "core/estimate/mcre/inner_problem.h"
#include "core/estimate/mcre/solid/solid_noise.h"
#include "core/estimate/mcre/solid/solid_reconstruction.h"
#include "core/estimate/mcre/solid/solid_steps.h"
#include "core/estimate/mcre/solid/solid_weights.h"
#include "core/estimate/mcre/solid/step_errors.h"
#include "core/model/continuum.h"

namespace matident {
namespace {

std::unique_ptr<Measure> FramesUnder(const ContinuumSetup& solid, const DicSetup& dic,
                                     const std::string& key) {
  std::unique_ptr<Measure> measure = MakeMeasure(dic);
  measure->Update(CommonSpan(solid.signals), true);
  if (measure->times().empty())
    RefuseKey(key, "no frame shows a deformation within the load record. Check the frames and the load.");
  return measure;
}

Index RigidMotionsOf(const DicSetup& dic) { return dic.rigid_motion ? 3 * (dic.components - 1) : 0; }

class SolidProblem final : public InnerProblem {
 public:
  SolidProblem(SolidTest test, std::unique_ptr<Material> material, const InnerOptions& options)
      : solid_(std::move(test.solid)),
        options_(options),
        measure_(FramesUnder(solid_, test.dic, options.key)),
        share_(solid_.body, test.communicator),
        law_(share_, ForElements(std::move(material), solid_), solid_.layout, test.two_stages),
        tangent_(share_, law_.traits().components),
        loads_(solid_, test.labels, measure_->times(), options.solid.load_fit),
        spaces_(solid_, share_, loads_, RigidMotionsOf(test.dic)),
        frames_(RowsOf(test.dic)),
        between_(SolidWeights::FurtherRows(spaces_, spaces_.between_frames)),
        weights_(test.dic, *measure_, frames_, loads_, spaces_, options.balance, law_.traits().finite,
                 options_.solid),
        steps_(loads_, spaces_, frames_, measure_->times(), between_),
        relaxed_(share_, spaces_, law_, tangent_, options_.solid),
        latin_(options.solid.latin),
        step_tolerance_(options.solid.step_error_factor * test.time_tolerance) {
    // Constant loads act from time 0.
    const double loaded = CommonSpan(solid_.signals).begin;
    begin_ = std::isinf(loaded) ? std::min(measure_->times().front(), 0.0) : loaded;
    LaySteps(law_.states() == 0 ? measure_->times()
                                : steps_.Plan(begin_, test.longest_step, options.solid.most_steps));
  }

  Coarseness coarseness() const override {
    if (law_.traits().linear) return {};
    // A smooth law has no kinks, but LATIN may drift along a soft mode of a slender body, which hides as
    // much.
    const double last_step = law_.traits().yields ? kRoundingDeviations : 0;
    return {options_.solid.far_tolerance, last_step, options_.solid.hidden_step};
  }

  std::optional<InnerMinimum> Solve(std::span<const double> values, std::span<const int> free,
                                    double tolerance) override {
    if (!Prepare(values, free)) return std::nullopt;
    relaxed_.ForgetFactors();
    if (unknowns_.size() == 0 && !Begin(tolerance)) return std::nullopt;
    if (!latin_.Solve(relaxed_, StartFor(values, free), tolerance)) return std::nullopt;
    const std::optional<RelaxedSolid::Fields> slopes = relaxed_.Slopes(slopes_, tolerance);
    if (!slopes) return std::nullopt;
    const RelaxedSolid::Fields& fields = relaxed_.global();
    values_.assign(values.begin(), values.end());
    // Where the tangent is nearly flat, a step that gains next to nothing may still go beyond the law's
    // range.
    unknowns_ = (relaxed_.IsSmooth() ? fields : relaxed_.local()).unknowns;
    slopes_ = slopes->unknowns;

    const Index count = std::ssize(free);
    InnerMinimum minimum = TermsOf(Reached(tolerance), count);
    const Matrix imbalances = slopes->imbalances.leftCols(count), misfits = slopes->misfits.leftCols(count);
    minimum.gradient =
        imbalances.transpose() * Vector(fields.gaps) + misfits.transpose() * Vector(fields.misfits);
    minimum.hessian =
        imbalances.transpose() * Matrix(slopes->gaps.leftCols(count)) + misfits.transpose() * misfits;
    if (latin_.indicators().back() > tolerance) minimum.unresolved = latin_.indicators().back();
    const SolidNoise noise = Noise();
    noise.AddCovariances(misfits, minimum);
    if (near_ && std::isinf(departure_of_noise_))
      departure_of_noise_ = noise.DepartureOfNoise(relaxed_, 1).value_or(HUGE_VAL);
    minimum.excess_cost = noise.Excess(Reached(tolerance), departure_of_noise_, 1, options_.solid) / 2;
    return minimum;
  }

  std::optional<InnerMinimum> Probe(std::span<const double> values, std::span<const int> free,
                                    double /*tolerance*/) override {
    if (!Prepare(values, free) ||
        !latin_.Solve(relaxed_, StartFor(values, free), options_.solid.curve_tolerance))
      return std::nullopt;
    return TermsOf(relaxed_.global(), std::ssize(free));
  }

  // Far from the minimum, the residuals and the edges show the wrong parameters more than the test.
  bool Renew(bool near) override {
    near_ = near;
    if (!near || renewals_ >= options_.solid.max_renewals) return false;
    law_.SetParameters(values_, {});
    const bool reshaped = RenewNorm(), reweighted = weights_.Renew(FrameResiduals()),
               turned = RenewAlignment();
    const bool stepped = RenewSteps() || RenewEdges();
    if (!(reshaped || reweighted || turned || stepped)) return false;
    ++renewals_;
    ResetStages();
    return true;
  }

  void Keep(Archive& archive) override {
    archive(first_values_, first_shape_, values_, unknowns_, slopes_, latin_, relaxed_);
    if (archive.reads() && !norm_ && !first_values_.empty() && Prepare(first_values_, {})) {
      Vector unused = Vector::Zero(steps_.unknowns());
      if (first_shape_.size() > 0) steps_.ShapeEdges(first_shape_, unused);
    }
    archive(departure_of_noise_);
  }

  Reconstruction Describe(std::vector<ChannelOutcome>& channels) override {
    law_.SetParameters(values_, {});
    relaxed_.LocalStage(unknowns_);
    const RelaxedSolid::Fields& fields = relaxed_.local();
    Reconstruction found{.experiment = options_.experiment,
                         .balance = weights_.balance(),
                         .relative_error = std::sqrt(fields.imbalances.cwiseProduct(fields.gaps).sum()),
                         .latin_iterations = latin_.iterations(),
                         .latin_indicators = latin_.indicators(),
                         .time_steps = static_cast<int>(steps_.all().size()),
                         .krylov_iterations = relaxed_.krylov_iterations()};
    AddSolidFields(Solution(), options_.solid.reported_values, found);
    AddChannels(channels);
    Noise().JudgeModelError(relaxed_, std::span(channels).last(weights_.noise().size()), options_.solid,
                            found);
    return found;
  }

  const std::vector<double>& frame_times() const { return measure_->times(); }
  bool yields() const { return law_.traits().yields; }

  // From the last solution of the same test with other frames.
  void StartFrom(const SolidProblem& other) {
    unknowns_ = steps_.UnknownsAlong(other.steps_.times(), other.relaxed_.DisplacementsOf(other.unknowns_));
    if (Prepare(other.values_, {})) steps_.ShapeEdges(FrameDisplacements(unknowns_), unknowns_);
  }

 private:
  std::vector<FrameRows> RowsOf(const DicSetup& dic) const {
    std::vector<FrameRows> frames;
    const SparseMatrix further = SolidWeights::FurtherRows(spaces_, spaces_.at_frames);
    for (const double time : measure_->times()) {
      const Vector given = loads_.Displacements(time, share_.rows);
      frames.emplace_back(dic, *measure_, frames.size(), spaces_.at_frames, given, law_.traits().finite)
          .Append(further);
    }
    if (std::ranges::none_of(frames, [](const FrameRows& frame) { return frame.deviation() > 0; }))
      RefuseUnloaded();
    return frames;
  }

  [[noreturn]] void RefuseUnloaded() const {
    RefuseKey(options_.key,
              "no frame shows a deformation under a known force, so nothing tells the stiffness. Check the "
              "frames, and give the measured force on the boundary where it acts, as in {{at: GROUP, "
              "unknown: true, force: {{x: COLUMN}}}}.");
  }

  void LaySteps(const std::vector<double>& times) {
    steps_.Lay(begin_, times);
    law_.SetSteps(begin_, times);
  }

  void ResetStages() {
    for (SolidStep& step : steps_.all()) step.roots = weights_.RootsOf(step);
    relaxed_.Reset(steps_.all(), *norm_, weights_.precision());
    departure_of_noise_ = HUGE_VAL;
  }

  // At the law's parameters. Null if it is unstable at rest.
  std::unique_ptr<ErrorNorm> MakeNorm() {
    std::optional<StepJacobians> rest = law_.AtRest();
    if (!rest) return nullptr;
    Matrix forces(share_.rows, std::ssize(frames_));
    for (Index f = 0; f < forces.cols(); ++f) forces.col(f) = steps_.AtFrame(f).loads;
    auto norm = std::make_unique<ErrorNorm>(share_, tangent_, spaces_.tests, std::move(*rest), forces);
    if (norm->valid() && !(norm->work() > 0)) RefuseUnloaded();
    return norm->valid() ? std::move(norm) : nullptr;
  }

  bool Prepare(std::span<const double> values, std::span<const int> free) {
    law_.SetParameters(values, free);
    if (norm_) return true;
    norm_ = MakeNorm();
    if (!norm_) return false;
    first_values_ = std::vector<double>(values.begin(), values.end());
    ResetStages();
    return true;
  }

  Matrix FrameDisplacements(const Vector& unknowns) const {
    const Matrix all = relaxed_.DisplacementsOf(unknowns);
    Matrix at_frames(all.rows(), std::ssize(frames_));
    for (Index f = 0; f < at_frames.cols(); ++f) at_frames.col(f) = all.col(steps_.IndexOf(f));
    return at_frames;
  }

  // One global stage from rest, under a balance that follows the frames, gives the edges their shape between
  // them.
  bool Begin(double tolerance) {
    Vector unknowns = Vector::Zero(steps_.unknowns());
    if (!relaxed_.LocalStage(unknowns)) return false;
    if (law_.states() > 0) {
      const std::optional<LatinStages::Global> elastic = relaxed_.GlobalStage(tolerance);
      if (!elastic) return false;
      unknowns = elastic->inputs;
      steps_.ShapeEdges(first_shape_ = FrameDisplacements(unknowns), unknowns);
    }
    // At finite strain, the linear answer may crush a cell.
    constexpr int kMostHalvings = 10;
    for (int halving = 0; halving < kMostHalvings && !relaxed_.LocalStage(unknowns); ++halving) unknowns /= 2;
    unknowns_ = std::move(unknowns);
    return true;
  }

  // The last solution, carried to the new values by its slopes if that lowers the cost.
  Vector StartFor(std::span<const double> values, std::span<const int> free) {
    if (slopes_.size() == 0 || std::ranges::equal(values, values_)) return unknowns_;
    Vector carried = unknowns_;
    for (Index k = 0; const int i : free) carried += (values[i] - values_[i]) * slopes_.col(k++);
    const auto cost_of = [&](const Vector& unknowns) {
      return relaxed_.LocalStage(unknowns) ? relaxed_.LocalCost().value_or(HUGE_VAL) : HUGE_VAL;
    };
    return law_.traits().linear || cost_of(carried) <= cost_of(unknowns_) ? carried : unknowns_;
  }

  // The global stage is the more accurate, unless it has promised more than the law's kinks allow.
  const RelaxedSolid::Fields& Reached(double tolerance) const {
    return latin_.indicators().back() <= tolerance ? relaxed_.global() : relaxed_.local();
  }

  static InnerMinimum TermsOf(const RelaxedSolid::Fields& fields, Index count) {
    InnerMinimum minimum(count);
    minimum.law_term = fields.imbalances.cwiseProduct(fields.gaps).sum() / 2;
    minimum.measurement_term = fields.misfits.squaredNorm() / 2;
    return minimum;
  }

  std::vector<Vector> FrameResiduals() const {
    std::vector<Vector> residuals;
    for (const FrameRows& frame : frames_)
      residuals.push_back(frame.ResidualsOf(&unknowns_[steps_.AtFrame(residuals.size()).first_unknown]));
    return residuals;
  }

  SolidNoise Noise() const { return {steps_, loads_, weights_, FrameResiduals()}; }

  // The size of the stiffness cancels in the error, so only a change of its shape matters.
  bool RenewNorm() {
    std::unique_ptr<ErrorNorm> norm = MakeNorm();
    if (!norm) return false;
    const Vector now = norm->work() * norm->stiffness(), before = norm_->work() * norm_->stiffness();
    if ((now - before).norm() <= options_.solid.norm_tolerance * now.norm()) return false;
    norm_ = std::move(norm);
    ResetStages();
    return true;
  }

  std::vector<Weight> ChannelWeights() const {
    std::vector<Weight> weights;
    for (const double noise : weights_.noise()) weights.push_back({noise, weights_.loss().threshold});
    return weights;
  }

  bool RenewAlignment() {
    if (!law_.traits().finite || spaces_.at_frames.first_rigid == spaces_.at_frames.size()) return false;
    const Matrix displacements = FrameDisplacements(unknowns_).topRows(share_.dofs);
    std::vector<FrameRows> aligned = frames_;
    double angle = 0;
    for (Index f = 0; FrameRows & frame : aligned) {
      angle = std::max(angle, frame.Align(displacements.col(f), &unknowns_[steps_.AtFrame(f).first_unknown],
                                          ChannelWeights()));
      ++f;
    }
    if (angle <= options_.solid.angle_tolerance) return false;
    std::ranges::move(aligned, frames_.begin());
    steps_.TakeTargets();
    return true;
  }

  bool RenewEdges() {
    const std::vector<SolidStep> before = steps_.all();
    const Matrix at_frames = FrameDisplacements(unknowns_);
    Vector unknowns = unknowns_;
    if (steps_.ShapeEdges(at_frames, unknowns) >
        options_.solid.edge_tolerance * at_frames.topRows(share_.dofs).cwiseAbs().maxCoeff()) {
      unknowns_ = std::move(unknowns);
      return true;
    }
    std::ranges::copy(before, steps_.all().begin());
    return false;
  }

  SolidSolution Solution() {
    return {solid_, share_, spaces_, steps_.all(), relaxed_, law_, tangent_, *norm_};
  }

  bool RenewSteps() {
    if (law_.states() == 0 || step_renewals_++ >= options_.solid.max_step_renewals) return false;
    if (!relaxed_.LocalStage(unknowns_)) return false;
    const std::vector<double> errors = StepErrors(Solution(), begin_);
    std::vector<double> times;
    for (size_t k = 0; const double time : steps_.times()) {
      const double from = times.empty() ? begin_ : times.back(), middle = (from + time) / 2;
      if (errors[k++] > step_tolerance_ && middle > from && middle < time) times.push_back(middle);
      times.push_back(time);
    }
    if (times.size() == errors.size() || static_cast<double>(times.size()) > options_.solid.most_steps) {
      step_renewals_ = options_.solid.max_step_renewals;
      return false;
    }
    const Matrix at_frames = FrameDisplacements(unknowns_);
    const std::vector<SolidStep> before = steps_.all();
    LaySteps(times);
    Vector unknowns = Vector::Zero(steps_.unknowns());
    for (const SolidStep& step : before) {
      if (step.frame < 0) continue;
      unknowns.segment(steps_.AtFrame(step.frame).first_unknown, step.space->size()) =
          unknowns_.segment(step.first_unknown, step.space->size());
    }
    steps_.ShapeEdges(at_frames, unknowns);
    unknowns_ = std::move(unknowns);
    slopes_ = {};
    return true;
  }

  void AddChannels(std::vector<ChannelOutcome>& channels) const {
    const std::vector<Vector> own = FrameResiduals();
    const std::vector<double> scatter = weights_.ScatterOf(own), found = weights_.NoiseAmong(own);
    std::vector<ResidualReview> reviews(scatter.size(), ResidualReview(*measure_));
    std::vector<Residuals> residuals(scatter.size());
    const Matrix displacements = FrameDisplacements(unknowns_).topRows(share_.dofs);
    for (Index f = 0; f < displacements.cols(); ++f) {
      measure_->Compare(f, displacements.col(f), ChannelWeights(), residuals);
      for (size_t c = 0; c < scatter.size(); ++c) reviews[c].Add(measure_->times()[f], residuals[c]);
    }
    for (size_t c = 0; c < scatter.size(); ++c) {
      const Channel& channel = measure_->channels()[c];
      const double noise = channel.rule == NoiseRule::kGiven ? channel.given_noise : found[c];
      channels.push_back({options_.experiment, measure_.get(), &channel, noise, weights_.Downweighted(c),
                          scatter[c] / noise, reviews[c].Summary()});
    }
  }

  ContinuumSetup solid_;
  InnerOptions options_;
  std::unique_ptr<Measure> measure_;
  CellShare share_;
  LawHistory law_;
  TangentLaw tangent_;
  SolidLoads loads_;
  SolidSpaces spaces_;
  std::vector<FrameRows> frames_;
  SparseMatrix between_;
  SolidWeights weights_;
  SolidSteps steps_;
  std::unique_ptr<ErrorNorm> norm_;
  RelaxedSolid relaxed_;
  Latin latin_;
  double step_tolerance_, begin_ = 0;
  // What the first solution has set up, for a checkpoint.
  std::vector<double> first_values_;
  Matrix first_shape_;
  // The last solution, and its slopes in the free parameters.
  std::vector<double> values_;
  Vector unknowns_;
  RowMatrix slopes_;
  bool near_ = false;
  double departure_of_noise_ = HUGE_VAL;  // As in SolidNoise, once the minimum is near.
  int renewals_ = 0, step_renewals_ = 0;
};

// It begins with a few of its frames.
class StagedProblem final : public InnerProblem {
 public:
  StagedProblem(std::unique_ptr<SolidProblem> few, std::unique_ptr<SolidProblem> all)
      : now_(std::move(few)), next_(std::move(all)) {}

  Coarseness coarseness() const override { return now_->coarseness(); }
  std::optional<InnerMinimum> Solve(std::span<const double> values, std::span<const int> free,
                                    double tolerance) override {
    return now_->Solve(values, free, tolerance);
  }
  std::optional<InnerMinimum> Probe(std::span<const double> values, std::span<const int> free,
                                    double tolerance) override {
    return now_->Probe(values, free, tolerance);
  }
  bool Renew(bool near) override { return !next_ && now_->Renew(near); }
  bool preliminary() const override { return next_ != nullptr; }
  void Refine() override {
    if (!next_) return;
    next_->StartFrom(*now_);
    now_ = std::move(next_);
  }
  void Keep(Archive& archive) override { now_->Keep(archive); }
  Reconstruction Describe(std::vector<ChannelOutcome>& channels) override { return now_->Describe(channels); }

 private:
  std::unique_ptr<SolidProblem> now_, next_;
};

}  // namespace

std::unique_ptr<InnerProblem> MakeSolidProblem(const SolidTest& test, const MaterialDescription& material,
                                               const InnerOptions& options) {
  auto all = std::make_unique<SolidProblem>(test, MakeMaterial(material), options);
  const std::vector<double>& times = all->frame_times();
  const size_t stride = times.size() / options.solid.first_frames;
  if (!all->yields() || stride < 2) return all;
  DicSetup fewer = test.dic;
  fewer.comparison.leaves_out = [times, stride](double time, double /*value*/) {
    const auto frame = std::ranges::find(times, time);
    return frame == times.end() || static_cast<size_t>(times.end() - frame - 1) % stride != 0;
  };
  const SolidTest first{test.solid,          test.labels,      fewer, test.communicator, test.two_stages,
                        test.time_tolerance, test.longest_step};
  return std::make_unique<StagedProblem>(
      std::make_unique<SolidProblem>(first, MakeMaterial(material), options), std::move(all));
}

}  // namespace matident
