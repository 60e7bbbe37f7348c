#include "core/job/own/law_check.h"

#include <fmt/core.h>

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <numbers>

#include "core/job/verdict/plausibility.h"
#include "core/model/point.h"
#include "core/time/stepper.h"

namespace matident {
namespace {

using Gradient3 = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;
using Tangent9 = Eigen::Matrix<double, kSolidComponents, kSolidComponents>;

// One material point on its way along a path.
class CheckedPoint {
 public:
  CheckedPoint(const Material& material, std::span<const double> values)
      : material_(material), values_(values), state_(material.traits().internal_count) {}

  // The nominal stress, or NaN where the law has no answer.
  Gradient3 Step(const Gradient3& gradient, double step) {
    const std::vector<double> start = state_;
    Gradient3 stress;
    if (!material_.Update(PointBatch<double>{
            1, values_, {step}, gradient.data(), start.data(), state_.data(), stress.data()}))
      stress.setConstant(NAN);
    return stress;
  }

  // Of an instant step.
  Tangent9 Tangent(const Gradient3& gradient) const {
    const std::vector<Dual> values(values_.begin(), values_.end()), start(state_.begin(), state_.end());
    std::vector<Dual> internal = start;
    Tangent9 tangent;
    for (int column = 0; column < kSolidComponents; ++column) {
      std::array<Dual, kSolidComponents> h, stress;
      for (int k = 0; k < kSolidComponents; ++k)
        h[k] = k == column ? Dual(gradient(k), 0) : Dual(gradient(k));
      const bool solved = material_.Update(
          PointBatch<Dual>{1, values, {}, h.data(), start.data(), internal.data(), stress.data()});
      for (int row = 0; row < kSolidComponents; ++row) tangent(row, column) = solved ? stress[row].v[0] : NAN;
    }
    return tangent;
  }

 private:
  const Material& material_;
  std::span<const double> values_;
  std::vector<double> state_;
};

class LawChecks {
 public:
  explicit LawChecks(const ResolvedJob& job)
      : job_(job),
        law_(job.experiment(0).material),
        values_(ValuesOf(job.parameters())),
        material_(MakeMaterial(law_)) {
    constexpr double kOfRubber = 1, kOfMetal = 0.05, kOfOthers = 0.01;
    reach_ = law_.info.finite ? kOfRubber : kOfOthers;
    if (law_.info.yields) reach_ = kOfMetal;
  }

  v1::Result Run() {
    result_.set_name(job_.spec().name());
    result_.set_units(UnitSystem(job_.spec().units()).name());
    result_.set_law(law_.law);
    result_.set_converged(true);
    CheckRest();
    if (law_.info.finite) CheckObjectivity();
    if (!law_.info.yields && !law_.info.viscous()) CheckEnergy();
    CheckDissipation();
    if (law_.info.hyperelastic()) CheckStability();
    for (const PointTest test : {PointTest::kUniaxial, PointTest::kEquibiaxial, PointTest::kPlanar})
      AddResponse(test);
    return result_;
  }

 private:
  // Relative. It leaves room for the differences and the iterations of a UMAT.
  static constexpr double kTolerance = 1e-4;

  v1::LawCheck& Add(const char* name, bool passed, const std::string& message) {
    v1::LawCheck& check = *result_.add_law_checks();
    check.set_name(name);
    check.set_passed(passed);
    check.set_message(message);
    return check;
  }

  CheckedPoint AtRest() const { return {*material_, values_}; }

  // A closed path from rest that keeps the volume, and does not come back the way that it went.
  Gradient3 LoopAt(double fraction) const {
    const double angle = 2 * std::numbers::pi * fraction,
                 stretch = std::exp(reach_ * (1 - std::cos(angle)) / 4);
    const double across = 1 / std::sqrt(stretch) - 1, shear = reach_ * std::sin(angle) / 3;
    return Gradient3{{stretch - 1, shear, 0}, {0, across, shear / 2}, {0, 0, across}};
  }

  void CheckRest() {
    const Tangent9 tangent = AtRest().Tangent(Gradient3::Zero());
    const double stress = AtRest().Step(Gradient3::Zero(), 0).norm();
    constexpr double kNegligibleStrain = 1e-10;
    Add("stress_at_rest", stress <= kNegligibleStrain * tangent.norm(),
        fmt::format("The stress at rest is {:.2g}.", stress));
    // The columns are the symmetric strains, of which the last changes the volume.
    Eigen::Matrix<double, kSolidComponents, 6> modes;
    modes.transpose() << 1, 0, 0, 0, -1, 0, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, -2, 0, 1, 0, 1, 0, 0, 0, 0,
        0,  //
        0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1;
    Eigen::Matrix<double, 6, 6> work = modes.transpose() * (tangent + tangent.transpose()) * modes;
    if (job_.incompressible()) work(5, 5) = 1 / kTolerance * work.norm();
    const bool stiff = work.allFinite() && work.llt().info() == Eigen::Success;
    Add("stiffness", stiff,
        stiff ? "Every small strain from rest takes work." : "Some small strain from rest takes no work.");
  }

  // Under a superposed rotation Q, the nominal stress is Q P. It comes in steps of its own.
  void CheckObjectivity() {
    constexpr int kSteps = 10;
    CheckedPoint plain = AtRest(), turned = AtRest();
    Gradient3 rotation = Gradient3::Identity();
    double error = 0;
    for (int k = 1; k <= kSteps; ++k) {
      const Gradient3 gradient = LoopAt(0.4 * k / kSteps), deformation = Gradient3::Identity() + gradient;
      plain.Step(gradient, 1);
      turned.Step(rotation * deformation - Gradient3::Identity(), 1);
      rotation = Eigen::AngleAxisd(0.1 * k, Eigen::Vector3d(1, 2, 3).normalized()).toRotationMatrix();
      const Gradient3 stress = plain.Step(gradient, 1);
      const double own =
          (turned.Step(rotation * deformation - Gradient3::Identity(), 1) - rotation * stress).norm() /
          stress.norm();
      if (!(own <= error)) error = own;
    }
    Add("objectivity", error <= kTolerance,
        fmt::format("A superposed rotation changes the stress by {:.2g} of itself.", error));
  }

  // A stress that has an energy has a symmetric tangent.
  void CheckEnergy() {
    const Tangent9 tangent = AtRest().Tangent(LoopAt(0.3));
    const double asymmetry = (tangent - tangent.transpose()).norm() / tangent.norm();
    Add("energy", asymmetry <= kTolerance,
        fmt::format("The tangent departs from that of an energy by {:.2g}.", asymmetry));
  }

  // No closed path from rest gives work back, at any pace and in either sense.
  void CheckDissipation() {
    constexpr int kSteps = 1000;
    double least = HUGE_VAL;
    for (const double duration : {-1e3, -1.0, -1e-3, 1e-3, 1.0, 1e3}) {
      CheckedPoint point = AtRest();
      Gradient3 gradient = Gradient3::Zero(), stress = point.Step(gradient, 0);
      double work = 0, turnover = 0;
      for (int k = 1; k <= kSteps; ++k) {
        const Gradient3 next = LoopAt(std::copysign(static_cast<double>(k) / kSteps, duration));
        const Gradient3 next_stress = point.Step(next, std::abs(duration) / kSteps);
        const double own = (stress + next_stress).cwiseProduct(next - gradient).sum() / 2;
        work += own;
        turnover += std::abs(own);
        gradient = next;
        stress = next_stress;
      }
      if (!std::isnan(least) && !(work / turnover >= least)) least = work / turnover;
    }
    Add("dissipation", least >= -kTolerance,
        std::isnan(least) ? "The law has no answer on a part of a closed path."
                          : fmt::format("A closed path loses {:.2g} of its work at least.", least));
  }

  void CheckStability() {
    std::string places;
    for (const Instability& found : StandardTestsOf(job_, values_).instabilities)
      places += fmt::format("{} {} at {:.2f}", places.empty() ? "" : ",", EnumWord(TestOf(found.test)),
                            found.stretch);
    Add("stability", places.empty(),
        places.empty() ? "Drucker's condition holds between the stretches 0.1 and 10."
                       : "Drucker's condition fails beyond these stretches:" + places + ".")
        .set_advisory(true);
  }

  static v1::Test TestOf(PointTest test) {
    return static_cast<v1::Test>(v1::TEST_UNIAXIAL + static_cast<int>(test));
  }

  void AddResponse(PointTest test) {
    constexpr int kSteps = 100;  // Each way.
    PointSetup setup{.incompressible = job_.incompressible()};
    setup.Arrange(test, {PointQuantity::kTrueStrain, 0});
    setup.signals = {Signal(std::array{0.0, 1.0, 2.0}, std::array{0.0, reach_, 0.0})};
    const std::unique_ptr<Model> point = MakePoint(std::move(setup), MakeMaterial(law_));
    Stepper stepper(*point, Scheme::kBackwardEuler);
    stepper.SetParameters(values_, {});
    RowMatrix outputs(point->output_count(), 1);
    v1::LawResponse& response = *result_.add_law_responses();
    response.set_test(TestOf(test));
    for (int step = 0; step <= 2 * kSteps; ++step) {
      if (step == kSteps + 1 && law_.info.yields) stepper.DoubtPredictor();
      if (step == 0 ? !stepper.Start(0) : !stepper.Try(static_cast<double>(step) / kSteps)) break;
      if (step > 0) stepper.Accept();
      point->Outputs(stepper.state(0), outputs);
      response.add_strain(outputs(PointSetup::Output(PointQuantity::kStrain, 0), 0));
      response.add_nominal_stress(outputs(PointSetup::Output(PointQuantity::kNominalStress, 0), 0));
    }
  }

  const ResolvedJob& job_;
  const MaterialDescription& law_;
  std::vector<double> values_;
  std::unique_ptr<Material> material_;
  double reach_;  // The largest logarithmic strain.
  v1::Result result_;
};

}  // namespace

v1::Result CheckLaw(const ResolvedJob& job) { return LawChecks(job).Run(); }

}  // namespace matident
