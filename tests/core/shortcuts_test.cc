// What saves runs or solves must give what the long way gives.
#include <gmock/gmock.h>

#include "core/mesh/quadratic.h"
#include "core/model/separable_solid.h"
#include "tests/core/rig.h"
#include "tests/core/waisted_plate.h"
#include "tests/support/creep_strip.h"

namespace matident {
namespace {

Rig RigOfModel(const ExperimentSetup& setup, std::unique_ptr<Model> model) {
  std::vector<std::unique_ptr<Measure>> measures;
  for (const MeasureSetup& measure : setup.measures)
    measures.push_back(std::visit([](const auto& kind) { return MakeMeasure(kind); }, measure));
  return Rig({"", std::move(model), std::move(measures), {.tolerance = 0.5, .max_step = 0.5}});
}

TEST(SeparableSolid, GivesTheResidualsAndSlopesOfTheWholeMesh) {
  const Scratch folder;
  const std::string path = CreepStrip{}.Write(folder);
  for (const std::string kinematics : {"plane_stress", "plane_strain"}) {
    const std::string boundary =
        "[{at: x0, fix: [x, y]}, {at: x1, displacement: {x: machine.travel}}, "
        "{at: y1, force: {y: {column: machine.force, factor: 0.02}}}]";
    const std::string measure = "[{displacement: dic}, {reaction: machine.force, at: x1, component: x}]";
    const LocalJob job(path,
                       {"model.solid.kinematics=" + kinematics, "parameters.E2=200", "parameters.tau2=20",
                        "experiments.0.boundary=" + boundary, "experiments.0.measure=" + measure});
    const ExperimentSetup setup = job.Setup();
    const MaterialDescription& material = job.job().experiment(0).material;
    ASSERT_TRUE(IsSeparable(setup.continuum(), material));
    Rig whole =
        RigOfModel(setup, MakeContinuum(setup.continuum(), MakeMaterial(material), Communicator::Self()));
    Rig separate = RigOfModel(
        setup, MakeSeparableSolid(setup.continuum(), material, Communicator::Self(), Solving::kDirect));
    for (const double poisson : {0.2, 0.45}) {
      const std::vector<double> values = {900, 600, 5, 200, 20, poisson};
      const std::vector<Matrix> expected = whole.Channels(values, {0, 1, 2, 4, 5});
      const std::vector<Matrix> found = separate.Channels(values, {0, 1, 2, 4, 5});
      ASSERT_EQ(found.size(), 3);
      for (size_t c = 0; c < found.size(); ++c) {
        for (Index k = 0; k < found[c].cols(); ++k)
          EXPECT_LT((found[c] - expected[c]).col(k).norm(), 1e-7 * expected[c].col(k).norm())
              << c << " " << k;
      }
    }
  }
}

class Shortcut : public WaistedPlate {
 protected:
  const PlateLaw rubber_{"", "neo_hooke", {{"c10", 1}}, "K: 500", 10};
};

TEST_F(Shortcut, ALoadsVariantGivesTheChangeOfATrueRunToFirstOrder) {
  Make(rubber_, 1e-4);
  for (const std::string drive :
       {"force: {x: m.force}", "displacement: {x: {column: m.force, factor: 0.3}}"}) {
    const LocalJob job = Job(job_, {"experiments.0.boundary.1={at: x1, " + drive + "}"});
    Rig rig(job);
    const std::vector<double> values = StartOf(job);
    ASSERT_GT(rig.Residuals(values).size(), 0);
    const auto last_frame = [&](int directions) {
      RowMatrix last;
      EXPECT_TRUE(rig.run.RunAside(
          values, [&](size_t, size_t, const RowMatrix& selected) { last = selected; }, directions));
      return last;
    };
    Signal& load = rig.experiment.model().loads()[0];
    Signal variant = load;
    const std::vector<double> changes(load.values().size(), 1e-4);
    variant.Disturb(changes);
    load.AddVariant(variant);
    const RowMatrix linear = last_frame(1);
    load.Restore();
    load.Disturb(changes);
    const Vector change = last_frame(0).col(0) - linear.col(0);
    EXPECT_LT((linear.col(1) - change).norm(), 1e-3 * change.norm()) << drive;
  }
}

TEST_F(Shortcut, AUsersParameterThatIsSearchedByItsLogarithmMayStillChangeItsSign) {
  Make(
      {"", "{hardening: \"s + h * p + q * p^2\"}", {{"q", -1e5}}, "E: 70000, nu: 0.3, s: 200, h: 9000", 1900},
      1e-5);
  const v1::Result result = Job(job_, {"parameters.q={start: 1e5}"}).Fit();
  EXPECT_TRUE(result.converged());
  EXPECT_NEAR(EstimateOf(result, "q").value() / -1e5, 1, 0.1);
}

TEST_F(Shortcut, AFarStartIsBroughtNearOnLinearElements) {
  const PlateLaw metal{"", "von_mises", {{"E", 70000}, {"sigma_y", 200}}, "nu: 0.3, h: 5000", 1700};
  Make(metal, 1e-4, 23);
  const LocalJob job = Job(job_, {});
  const Mesh linear = OnItsCorners(*job.Setup().mesh);
  EXPECT_EQ(linear.nodes.size(), 24 * 24);
  EXPECT_EQ(linear.FindGroup("x1", "").elements.UniqueNodes().size(), 24);
  EXPECT_EQ(job.RoughSetups().at(0).mesh->nodes.size(), linear.nodes.size());
  EXPECT_THAT(Job(job_, {"model.solid.kinematics=plane_strain"}).RoughSetups(), testing::IsEmpty());

  const v1::Result result = Job(job_, {"solver.time_tolerance=1e-5"}).Fit();
  for (const auto& [name, value] : metal.truth) ExpectValue(result, name, value);
}

TEST_F(Shortcut, AnExtrapolatedRunIsOffInTheSecondOrder) {
  Make(rubber_, 1e-4);
  const LocalJob job = Job(job_, {});
  Rig rig(job);
  WholeRun run(rig.experiment, kReplayMemory);
  const std::vector<int> free = {0};
  Vector last;
  const Experiment::Visitor keep = [&](size_t, size_t, const RowMatrix& selected) { last = selected.col(0); };
  std::vector<double> values = StartOf(job);
  ASSERT_TRUE(run.Run(values, free, keep));
  const Vector before = last;
  values[0] *= 1.001;
  run.Extrapolate(values, free, job.job().parameters());
  ASSERT_TRUE(run.Run(values, free, keep));
  EXPECT_EQ(run.count(), 1);
  const Vector extrapolated = last;
  run.Forget();
  ASSERT_TRUE(run.Run(values, free, keep));
  EXPECT_LT((extrapolated - last).norm(), 0.003 * (before - last).norm());
}

TEST_F(Shortcut, ABulkModulusIsExtrapolatedInItsReciprocal) {
  Make(rubber_, 1e-4);
  const LocalJob job = Job(job_, {});
  const std::vector<Parameter> parameters = job.job().parameters();
  const auto is_bulk = [](const Parameter& p) { return p.info.is_bulk_modulus(); };
  const std::vector<int> free = {
      static_cast<int>(std::ranges::find_if(parameters, is_bulk) - parameters.begin())};
  Rig rig(job);
  WholeRun run(rig.experiment, kReplayMemory);
  RowMatrix last;
  const Experiment::Visitor keep = [&](size_t, size_t, const RowMatrix& selected) { last = selected; };
  std::vector<double> values = StartOf(job);
  ASSERT_TRUE(run.Run(values, free, keep));
  const RowMatrix before = last;
  values.at(free[0]) *= 1.1;
  run.Extrapolate(values, free, parameters);
  ASSERT_TRUE(run.Run(values, free, keep));
  const RowMatrix extrapolated = last;
  run.Forget();
  ASSERT_TRUE(run.Run(values, free, keep));
  // A straight line in K would miss a tenth of the change, and all of that of the slope.
  EXPECT_LT((extrapolated - last).col(0).norm(), 0.01 * (before - last).col(0).norm());
  EXPECT_LT((extrapolated - last).col(1).norm(), 0.05 * (before - last).col(1).norm());
}

TEST_F(Shortcut, OneRunOnAFinerMeshMovesTheValuesAsAFitThereDoes) {
  Make(rubber_, 1e-4, 12);
  WriteMesh(6);
  const double fine = EstimateOf(Job(job_, {}).Fit(), "c10").value();
  WriteMesh(3);
  const v1::Estimate coarse = EstimateOf(Job(job_, {"solver.refine=true"}).Fit(), "c10");
  // Halving the cells keeps the coarse outline, so the other fit is on the same plate only nearly.
  EXPECT_NEAR(coarse.discretization_shift() / (fine - coarse.value()), 1, 0.5);
}

}  // namespace
}  // namespace matident
