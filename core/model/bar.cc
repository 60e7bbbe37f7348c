#include "core/model/bar.h"

#include <algorithm>
#include <numbers>

#include "core/base/error.h"
#include "core/model/bar_model.h"

namespace matident {
namespace {

// The radians of a wave that one element may span: then its strain is within 1.5 % at the edge of the band.
double PhasePerElement(int order) {
  return 2 * std::pow(0.015 * std::tgamma(order + 1) * std::pow(2, order - 1), 1.0 / order);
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
    probes_.push_back(kind == BarSetup::Gauge::kReaction
                          ? SparseVector{{static_cast<int>(EndNode(x > 0 ? 1 : 0)), 1}}
                          : elements_.Probe(x, kind == BarSetup::Gauge::kStrain));
  }
}

// Damping has no effect on this under gamma = 1/2.
bool BarModel::IsStable(double step) {
  if (beta_ >= 0.25 || step <= stable_step_) return true;
  if (step >= unstable_step_) return false;
  const bool stable = Tangent((beta_ - 0.25) * step * step * modulus_).Factorize();
  (stable ? stable_step_ : unstable_step_) = step;
  return stable;
}

double BarModel::StepLimit() {
  if (IsStable(1e6 * longest_step())) return HUGE_VAL;
  double step = 1e6 * longest_step();
  while (step > 1e-9 * longest_step() && !IsStable(step)) step /= 1.01;
  return step;
}

double BarModel::longest_step() const {
  // A quarter of a radian at the edge of the band.
  return setup_.time_step.value_or(0.25 / (2 * std::numbers::pi * setup_.bandwidth));
}

bool BarModel::Resolve(std::span<const double> values, double bandwidth) {
  constexpr double kFewest = 8, kMost = 5000;
  const RowMatrix none(values.size(), 0);
  const int before = nodes_ > 0 ? elements_.count() : 0;
  const double beta_before = beta_;
  // Where points yield and unload at random, waves that are too short for the steps grow, and the derivatives
  // with them. So such a bar has none: its elements are linear, and longer than a wave travels in a step.
  const bool sharp = law_.traits().rate_independent && !setup_.order;
  const int usual_order = setup_.order.value_or(sharp ? 1 : 4);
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
  const int count = setup_.elements.value_or(
      needed < 1.1 * before && before < 1.5 * needed ? before : static_cast<int>(needed));
  if (count != before) {
    Remesh(count, order);
    SetParameters(values, none);
  }
  // 1/12 is of fourth order in the period, and 1/4 stable at any step. The margin is for a stiffer bar.
  for (const double beta : {1.0 / 12, 1.0 / 6, 0.25}) {
    beta_ = setup_.beta.value_or(beta);
    stable_step_ = 0;
    unstable_step_ = HUGE_VAL;
    if (IsStable(1.25 * step)) break;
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
    RefuseKey(given ? "model.bar.time_step" : "model.bar.newmark_beta",
              "a step of {:.3g} is beyond the stability limit of Newmark's method, which is {:.3g} on this "
              "mesh at the start values. Give a "
              "shorter 'time_step', fewer 'elements', or 'newmark_beta: 0.25'.",
              step, limit);
  }
  return bar;
}

}  // namespace matident
