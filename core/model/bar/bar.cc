#include "core/model/bar/bar.h"

#include <algorithm>
#include <numbers>

#include "core/base/error.h"
#include "core/model/bar/bar_model.h"

namespace matident {
namespace {

// The radians of a wave that one element may span: then its strain is within 1.5 % at the edge of the band.
double PhasePerElement(int order) {
  constexpr double kStrainError = 0.015;
  return 2 * std::pow(kStrainError * std::tgamma(order + 1) * std::pow(2, order - 1), 1.0 / order);
}

}  // namespace

void BarModel::Remesh(int count, int order) {
  elements_ = BarElements(setup_.length, setup_.area, count, order);
  nodes_ = elements_.nodes();
  std::vector<LocalParameters::Site> sites;
  for (Index point = 0; point < elements_.points(); ++point)
    sites.push_back({0, {elements_.Position(point)}});
  parameters_ = LocalParameters(setup_.layout, sites);
  probes_.clear();
  for (const auto& [kind, x] : setup_.gauges) {
    if (kind == BarSetup::Gauge::kAxialForce) {
      probes_.push_back(elements_.PointProbe(x));
    } else if (kind == BarSetup::Gauge::kReaction) {
      probes_.push_back({{static_cast<int>(EndNode(x > 0 ? 1 : 0)), 1}});
    } else {
      probes_.push_back(elements_.Probe(x, kind == BarSetup::Gauge::kStrain));
    }
  }
}

// Damping has no effect on this under gamma = 1/2.
bool BarModel::IsStable(double step) {
  if (beta_ >= 0.25 || step <= stable_step_) return true;
  if (step >= unstable_step_) return false;
  const bool stable = Tangent((beta_ - 0.25) * step * step * modulus_).Factorize();
  if (stable) {
    stable_step_ = step;
  } else {
    unstable_step_ = step;
  }
  return stable;
}

double BarModel::StepLimit() {
  // The search covers these multiples of the usual step, beyond which the answer makes no difference.
  constexpr double kLongest = 1e6, kShortest = 1e-9, kStepRatio = 1.01;
  if (IsStable(kLongest * longest_step())) return HUGE_VAL;
  double step = kLongest * longest_step();
  while (step > kShortest * longest_step() && !IsStable(step)) step /= kStepRatio;
  return step;
}

double BarModel::longest_step() const {
  // In radians at the edge of the band. Even with beta = 1/4, the period there is then within about 0.5 %.
  constexpr double kPhasePerStep = 0.25;
  return setup_.time_step.value_or(kPhasePerStep / (2 * std::numbers::pi * setup_.bandwidth));
}

bool BarModel::Resolve(std::span<const double> values, double bandwidth) {
  // These are choices. The fewest elements still show a field along the bar, the most bound the work at a
  // start far off, and a high order carries waves on few nodes.
  constexpr double kFewest = 8, kMost = 5000;
  constexpr int kSmoothOrder = 4;
  const RowMatrix none(values.size(), 0);
  const int before = nodes_ > 0 ? elements_.count() : 0;
  const double beta_before = beta_;
  // Where points yield and unload at random, waves that are too short for the steps grow, and the derivatives
  // with them. So such a bar has none: its elements are linear, and longer than a wave travels in a step.
  const bool sharp = law_.traits().rate_independent && !setup_.order;
  const int usual_order = setup_.order.value_or(sharp ? 1 : kSmoothOrder);
  if (before == 0) Remesh(setup_.elements.value_or(kFewest), usual_order);
  SetParameters(values, none);
  // Without inertia of its own the bar is a spring.
  const bool spring = density_.isZero(0);
  const int order = spring && setup_.layout.varying.empty() ? setup_.order.value_or(1) : usual_order;
  const double step = std::min(longest_step(), setup_.interval);
  const double transit = std::sqrt(density_.cwiseQuotient(modulus_).maxCoeff()) * setup_.length;
  const double phase = 2 * std::numbers::pi * std::min(bandwidth, setup_.bandwidth) * transit;
  double needed = std::clamp(std::ceil(phase / PhasePerElement(order)), kFewest, kMost);
  if (sharp)
    needed = std::clamp(std::ceil(transit / (std::numbers::sqrt2 * step)),
                        setup_.layout.varying.empty() ? 1 : kFewest, kMost);
  if (spring && order == 1 && setup_.layout.varying.empty()) needed = 1;
  // A mesh that nearly suits is kept, so that a fit can come to rest.
  constexpr double kTooCoarse = 1.1, kTooFine = 1.5;
  const bool suits = needed < kTooCoarse * before && before < kTooFine * needed;
  const int count = setup_.elements.value_or(suits ? before : static_cast<int>(needed));
  if (count != before) {
    Remesh(count, order);
    SetParameters(values, none);
  }
  // 1/12 is of fourth order in the period, and 1/4 stable at any step. The margin on the step is for a bar
  // that the search makes half as stiff again.
  constexpr double kStabilityMargin = 1.25;
  for (const double beta : {1.0 / 12, 1.0 / 6, 0.25}) {
    beta_ = setup_.beta.value_or(beta);
    stable_step_ = 0;
    unstable_step_ = HUGE_VAL;
    if (IsStable(kStabilityMargin * step)) break;
  }
  return count != before || beta_ != beta_before;
}

std::unique_ptr<Model> MakeBar(BarSetup setup, std::unique_ptr<Material> material,
                               std::span<const double> values) {
  const std::optional<double> given = setup.time_step;
  const double interval = setup.interval;
  auto bar = std::make_unique<BarModel>(std::move(setup), std::move(material));
  bar->Resolve(values, HUGE_VAL);
  if (const double limit = bar->StepLimit(), step = std::min(bar->longest_step(), interval); step > limit) {
    RefuseKey(
        given ? "model.bar.time_step" : "model.bar.newmark_beta",
        "a step of {:.3g} is beyond the stability limit of Newmark's method, which is {:.3g} on this mesh at "
        "the start values. Give a shorter 'time_step', fewer 'elements', or 'newmark_beta: 0.25'.",
        step, limit);
  }
  return bar;
}

}  // namespace matident
