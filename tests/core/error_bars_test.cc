#include <random>

#include "core/estimate/residuals/variogram.h"
#include "core/mesh/formats/mesh_reader.h"
#include "core/mesh/refine.h"
#include "tests/core/job_text.h"
#include "tests/support/creep_strip.h"
#include "tests/support/grid_mesh.h"

namespace matident {
namespace {

using testing::Contains;

double SourceOf(const v1::Estimate& estimate, const std::string& source) {
  const auto found = std::ranges::find(estimate.budget(), source, &v1::ErrorSource::source);
  return found == estimate.budget().end() ? 0 : found->std_dev();
}

// A modulus of 100 from a line through the origin, whose error bars have closed forms.
class ErrorBar : public JobText {
 protected:
  static constexpr int kRows = 2000;
  static constexpr const char* kLine = R"(
model: {point: {test: uniaxial, area: 2}, material: isotropic_elastic}
parameters: {E: {start: 100}, nu: 0.3}
experiments: {data: {t: t.csv}, load: {strain: t.strain}, measure: {force: t.force}}
)";

  // Noise of 0.01 on the force, which fades by `decay` a row. Returns the textbook's error bar.
  double WriteLine(double decay, double strain_noise = 0) {
    double noise = 0;
    WriteTable("t.csv", "strain,force", kRows, 1, [&](double time) {
      noise = decay * noise + 0.01 * std::sqrt(1 - decay * decay) * normal_(random_);
      return fmt::format("{},{}", 0.01 * time + strain_noise * normal_(random_), 2 * time + noise);
    });
    return 0.01 / (0.02 * std::sqrt(kRows / 3.0));
  }

  std::mt19937 random_{1};
  std::normal_distribution<double> normal_;
};

TEST_F(ErrorBar, WhiteNoiseKeepsTheTextbooks) {
  const double textbook = WriteLine(0);
  const v1::Result result = Job(kLine).Fit();
  EXPECT_NEAR(result.parameters(0).std_dev() / textbook, 1, 0.05);
  EXPECT_EQ(result.parameters(0).budget_size(), 1);
  EXPECT_EQ(result.verdict().summary(), "The model describes the data, which determines each parameter.");
}

TEST_F(ErrorBar, NoiseThatFadesWidensItInEachMethod) {
  const double textbook = WriteLine(0.8);
  for (const std::string method : {"least_squares", "recursive", "adjoint", "integral"}) {
    const v1::Estimate estimate = Job(kLine, {"method=" + method}).Fit().parameters(0);
    EXPECT_NEAR(estimate.std_dev() / textbook / std::sqrt(1.8 / 0.2), 1, 0.3) << method;
  }
}

TEST_F(ErrorBar, ALoadsNoiseHasItsShare) {
  const double textbook = WriteLine(0, 1e-4);
  const v1::Estimate estimate = Job(kLine).Fit().parameters(0);
  // It shows in the residuals at once, and must not count twice.
  EXPECT_NEAR(SourceOf(estimate, "load_noise") / (2 * textbook), 1, 0.25);
  EXPECT_NEAR(estimate.std_dev() / (std::sqrt(5) * textbook), 1, 0.2);
}

// The small tolerance asks for a replay after the data has ended, which the error bars then start from.
TEST_F(ErrorBar, TheFilterGivesALoadsNoiseTheShareThatLeastSquaresDoes) {
  WriteLine(0, 1e-4);
  const v1::Result filtered = Job(kLine, {"method=recursive", "solver.tolerance=1e-6"}).Fit();
  EXPECT_NEAR(
      SourceOf(filtered.parameters(0), "load_noise") / SourceOf(Job(kLine).Fit().parameters(0), "load_noise"),
      1, 0.01);
}

TEST_F(ErrorBar, StatedUncertaintiesAddInSquares) {
  WriteLine(0);
  for (const std::string method : {"least_squares", "recursive", "adjoint", "integral"}) {
    const v1::Result result =
        Job(kLine, {"method=" + method, "uncertainty={area: 0.02, t.force: 0.005, nu: 0.05}"}).Fit();
    const v1::Estimate& estimate = result.parameters(0);
    EXPECT_NEAR(SourceOf(estimate, "area"), 1, 0.03) << method;
    EXPECT_NEAR(SourceOf(estimate, "t.force"), 0.5, 0.02) << method;
    EXPECT_LT(SourceOf(estimate, "nu"), 1e-3);
    EXPECT_NEAR(estimate.std_dev(), std::hypot(1, 0.5), 0.03);
    EXPECT_THAT(result.verdict().findings(), Contains("The error of E comes mostly from the area."));
  }
  ExpectRefusal(kLine, {"uncertainty={E: 1}"}, "uncertainty.E: 'E' is nothing that this job takes as given");
}

TEST_F(ErrorBar, AProfileFollowsTheCostWhereItBends) {
  // The strain is linear in 1 / E, so that has the symmetric interval.
  WriteTable("t.csv", "stress,strain", 9, 1, [](double /*time*/) { return "1,0.01"; });
  const v1::Result result = Job(kLine, {"model.point.area=", "experiments.0.load={nominal_stress: t.stress}",
                                        "experiments.0.measure={strain: t.strain, noise: 0.005}"})
                                .Fit();
  const v1::Estimate& estimate = result.parameters(0);
  const double reach = 2.262 * 0.005 / std::sqrt(10);
  EXPECT_TRUE(estimate.profile_interval());
  EXPECT_NEAR(estimate.interval_low() * (0.01 + reach), 1, 0.02);
  EXPECT_NEAR(estimate.interval_high() * (0.01 - reach), 1, 0.02);
}

TEST_F(ErrorBar, APlanPredictsItAndSaysWhenTheDataCounts) {
  const double textbook = WriteLine(0);
  const v1::Result plan =
      Job(kLine, {"simulation.plan=true", "experiments.0.measure.0.noise=0.01", "uncertainty.area=0.02"})
          .Fit();
  EXPECT_NEAR(SourceOf(plan.parameters(0), "noise") / textbook, 1, 0.01);
  EXPECT_NEAR(SourceOf(plan.parameters(0), "area"), 1, 0.02);
  // The information grows with the square of the time.
  EXPECT_NEAR(plan.information(0).shares(0).values(9), 1 - 0.9 * 0.9 * 0.9, 0.005);
}

TEST_F(ErrorBar, RefiningFindsTheErrorOfCoarseSteps) {
  const std::string job = CreepStrip{.noise = 1e-6}.Write(folder_);
  const v1::Result result =
      LocalJob(job, {"solver={time_tolerance: 0.01, integrator: backward_euler, refine: true}"}).Fit();
  const v1::Estimate& tau = EstimateOf(result, "tau1");
  EXPECT_NEAR(tau.discretization_shift() / (CreepStrip::kTau - tau.value()), 1, 0.35);
  // The field is linear, which any mesh holds.
  EXPECT_LT(SourceOf(tau, "mesh"), 0.01 * SourceOf(tau, "time_step"));
}

TEST(Variogram, FindsWhatFadesAndWhatLasts) {
  std::mt19937 random(2);
  std::normal_distribution<double> normal;
  std::vector<double> lasting(500), fading(500), sum(500);
  for (size_t i = 0; i < sum.size(); ++i)
    std::tie(lasting[i], fading[i]) = std::pair(normal(random), normal(random));
  Variogram variogram(sum.size(), 32);
  for (int sample = 0; sample < 80; ++sample) {
    for (size_t i = 0; i < sum.size(); ++i)
      sum[i] = lasting[i] + (fading[i] = 0.6 * fading[i] + 0.8 * normal(random)) + normal(random);
    variogram.Add(sum);
  }
  const NoiseMemory memory = variogram.WholeMemory();
  EXPECT_NEAR(memory.lasting, 1.0 / 3, 0.05);
  EXPECT_NEAR(memory.fading, 1.0 / 3, 0.05);
  EXPECT_NEAR(memory.decay, 0.6, 0.07);
}

TEST(Refinement, GivesTheNodesOfTheGridWithTwiceTheCells) {
  for (const Shape& shape : Shape::All()) {
    if (shape.dimension() < 2) continue;
    const Mesh coarse = ReadMesh(GridMesh{.shape = shape.name()}.Msh22(), "m"), fine = Refined(coarse);
    const Mesh wanted = ReadMesh(GridMesh{.shape = shape.name(), .cells = 4}.Msh22(), "m");
    EXPECT_EQ(fine.nodes.size(), wanted.nodes.size()) << shape.name();
    EXPECT_EQ(fine.FindGroup("x1", "").elements.UniqueNodes().size(),
              wanted.FindGroup("x1", "").elements.UniqueNodes().size());
    double volume = 0;
    for (int c = 0; c < fine.cells.size(); ++c) {
      for (const QuadraturePoint& point : shape.quadrature())
        volume +=
            point.weight *
            Jacobian(fine.nodes, fine.cells[c], fine.dimension, shape.Gradients(point.position)).determinant;
    }
    EXPECT_NEAR(volume, 1, 1e-12) << shape.name();
  }
}

TEST_F(ErrorBar, KeysThatWouldHaveNoEffectAreRefused) {
  WriteLine(0);
  ExpectRefusal(kLine, {"solver.seed=3"}, "two or more 'starts'");
  ExpectRefusal(kLine, {"simulation.seed=3"}, "the noise that a simulation adds");
  ExpectRefusal(kLine, {"method=adjoint", "solver.sensitivities=finite_differences"}, "least_squares");
  ExpectRefusal(kLine, {"model.point=", "model.solid={test: uniaxial, area: 2}"}, "Write 'point'");
  ExpectRefusal(kLine, {"solver.linear=direct"}, "a solid with a mesh");
  ExpectRefusal(kLine, {"model.point.gauge_length=50"}, "model.point.gauge_length: no load and no measure");
  ExpectRefusal(kLine, {"experiments.0.specimen.area=3"}, "model.point.area: no load and no measure");
  ExpectRefusal(kLine, {"experiments.0.specimen.gauge_length=3"}, "specimen.gauge_length: no load");
}

TEST_F(ErrorBar, WeightsThatAreNoNoiseAreRefusedByTheMethodsThatNeedOne) {
  WriteLine(0);
  for (const std::string method : {"recursive", "integral"})
    ExpectRefusal(kLine, {"method=" + method, "experiments.0.measure.0.noise=mean_magnitude"},
                  "weighs by the noise");
}

}  // namespace
}  // namespace matident
