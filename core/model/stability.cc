#include "core/model/stability.h"

#include <numbers>

#include "core/model/point.h"
#include "core/time/stepper.h"

namespace matident {
namespace {

// They find a stretch to half a per cent.
constexpr int kPathSteps = 500;

// Nothing where the law has no answer. `outputs` are those of a point model.
std::optional<bool> IsStable(const Material& material, std::span<const double> values,
                             const RowMatrix& outputs, bool incompressible) {
  // Two changes of shape, and one of volume.
  constexpr std::array<std::array<double, 3>, 3> kModes = {{{1, -1, 0}, {1, 1, -2}, {1, 1, 1}}};
  std::array<Dual, kSolidComponents> h{}, stress{};
  for (size_t i = 0; i < 3; ++i) {
    Dual strain(outputs(PointSetup::Output(PointQuantity::kTrueStrain, static_cast<int>(i)), 0));
    for (int mode = 0; mode < 3; ++mode) strain.v[mode] = kModes[mode][i];
    h[4 * i] = expm1(strain);
  }
  const std::vector<Dual> parameters(values.begin(), values.end());
  const std::vector<Dual> rest(material.traits().internal_count);
  std::vector<Dual> internal = rest;
  if (!material.Update(PointBatch<Dual>{
          1, parameters, {.step = kForever}, h.data(), rest.data(), internal.data(), stress.data()}))
    return std::nullopt;
  const auto work = [&](int a, int b) {
    double sum = 0;
    for (size_t i = 0; i < 3; ++i) sum += kModes[a][i] * (stress[4 * i] * (1.0 + h[4 * i])).v[b];
    return sum;
  };
  const Symmetric<double> tangent = {work(0, 0), work(1, 1), work(2, 2), work(0, 1), work(1, 2), work(0, 2)};
  const Symmetric<double> minors = Cofactors(tangent);
  // Where one direction has stiffened a millionfold, the others are lost in rounding, and in the error of the
  // solve.
  constexpr double kLeastStiffnessRatio = 1e-6;
  const double stiffest = std::max(std::abs(tangent[kXX]), std::abs(tangent[kYY]));
  if (std::abs(minors[kZZ]) < kLeastStiffnessRatio * stiffest * stiffest) return std::nullopt;
  return tangent[kXX] > 0 && minors[kZZ] > 0 && (incompressible || Determinant(tangent, minors) > 0);
}

// Out to the logarithmic strain `end`. It appends to `points`, and returns the first unstable stretch.
std::optional<double> FollowPath(std::unique_ptr<Material> material, PointSetup setup,
                                 std::span<const double> parameters, double end,
                                 std::vector<std::array<double, 2>>& points) {
  constexpr int kStepsPerPoint = 4, kUnstableSteps = 60;
  const Material& law = *material;
  const bool incompressible = setup.incompressible;
  setup.signals = {Signal(std::array{0.0, 1.0}, std::array{0.0, end})};
  const std::unique_ptr<Model> point = MakePoint(std::move(setup), std::move(material));
  Stepper stepper(*point, Scheme::kRelaxed);
  stepper.SetParameters(parameters, {});
  RowMatrix outputs(point->output_count(), 1);
  std::optional<double> doubted, unstable;
  for (int step = 0, last = kPathSteps; step <= last; ++step) {
    const double time = static_cast<double>(step) / kPathSteps;
    if (step == 0 ? !stepper.Start(0) : !stepper.Try(time)) break;
    if (step > 0) stepper.Accept();
    point->Outputs(stepper.state(0), outputs);
    if (step % kStepsPerPoint == 0)
      points.push_back(
          {std::exp(time * end), outputs(PointSetup::Output(PointQuantity::kNominalStress, 0), 0)});
    if (unstable) continue;
    const std::optional<bool> stable = IsStable(law, parameters, outputs, incompressible);
    if (stable == false) {
      unstable = std::exp(doubted.value_or(time) * end);
      last = std::min(step + kUnstableSteps, last);
    }
    // One doubtful step may lie just where the law turns unstable. After two, rounding has taken over.
    if (!stable && doubted) break;
    doubted = stable ? std::nullopt : std::optional(time);
  }
  return unstable;
}

}  // namespace

StandardTests RunStandardTests(const std::string& law, const LawOptions& options,
                               std::span<const double> parameters, bool incompressible) {
  StandardTests found;
  for (const PointTest test : {PointTest::kUniaxial, PointTest::kEquibiaxial, PointTest::kPlanar}) {
    PointSetup setup{.incompressible = incompressible};
    setup.Arrange(test, {PointQuantity::kTrueStrain, 0});
    std::vector<std::array<double, 2>>& points = found.paths.emplace_back(StandardPath{test}).points;
    for (const double end : {std::numbers::ln10, -std::numbers::ln10}) {
      if (const auto stretch = FollowPath(MakeMaterial(law, options), setup, parameters, end, points))
        found.instabilities.push_back({test, *stretch});
    }
    std::ranges::sort(points);
  }
  return found;
}

}  // namespace matident
