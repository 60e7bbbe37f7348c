#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numeric>

#include "tests/core/mcre_gradient.h"
#include "tests/core/waisted_plate.h"

namespace matident {
namespace {

using testing::HasSubstr;

// A block whose end is bonded and whose load is a pressure, of which mCRE learns only the total.
class McreSolid : public JobText, public testing::WithParamInterface<bool> {
 protected:
  void SetUp() override {
    const bool solid = GetParam();
    folder_.Write("mesh.msh", GridMesh{solid ? "hexahedron20" : "quadrilateral8", solid ? 3 : 8,
                                       [](const Point& p) {
                                         return Point{3 * p[0], p[1], 0.5 * p[2]};
                                       }}
                                  .Msh22());
    std::string frame = solid ? "x,y,z,ux,uy,uz\n" : "x,y,ux,uy\n";
    for (int i = 0; i < 1500; ++i)
      frame +=
          fmt::format("{},{},{}1,1\n", 3 * (i + 0.5) / 1500, std::fmod(i * 0.618, 1), solid ? "0.5,1," : "");
    folder_.Write("frame.csv", frame);
    job_ = fmt::format(R"(
model: {{solid: {{mesh: mesh.msh{}}}, material: isotropic_elastic}}
parameters: {{E: {{start: 500}}, nu: {{start: 0.2}}}}
experiments:
  data: {{dic: {{frames: frame.csv}}}}
  boundary: [{{at: x0, unknown: true}}, {{at: x1, unknown: true, force: {{x: 2}}}}]
  measure: {{displacement: dic, rigid_motion: fit{}}}
method: mcre)",
                       solid ? "" : ", kinematics: plane_stress, thickness: 0.5", solid ? ", at: z1" : "");
    Simulate(job_,
             {"parameters={E: 1000, nu: 0.33}",
              fmt::format("experiments.0.boundary=[{{at: x0, fix: [x, y{}]}}, {{at: x1, pressure: -4}}]",
                          solid ? ", z" : "")},
             1e-3);
  }

  std::string job_;
};

TEST_P(McreSolid, NeedsOnlyTheForceOfItsBoundary) {
  const v1::Result result = Job(job_).Fit();
  ExpectValue(result, "E", 1000);
  ExpectValue(result, "nu", 0.33);
  EXPECT_LT(result.reconstructions(0).relative_error(), 0.01);
}

TEST_P(McreSolid, TheGradientIsThatOfDifferences) { ExpectGradientOfDifferences(Job(job_)); }

TEST_P(McreSolid, NamesBadInput) {
  ExpectRefusal(job_, {"experiments.0.boundary.1={at: x1, unknown: true}"}, "nothing loads the body");
  ExpectRefusal(job_, {"method=least_squares"}, "needs 'method: mcre'");
}

INSTANTIATE_TEST_SUITE_P(In3D, McreSolid, testing::Bool());

const PlateLaw kPlastic{
    "Plastic", "von_mises", {{"E", 70000}, {"sigma_y", 200}, {"h", 5000}}, "nu: 0.3", 1900};
const PlateLaw kViscoelastic{
    "Viscoelastic", "linear_viscoelastic", {{"E_inf", 900}, {"E1", 600}, {"tau1", 2}}, "nu: 0.35", 60};

PlateLaw In3D(PlateLaw law) {
  law.name += "In3D";
  law.solid = true;
  return law;
}

// It knows nothing of the plate's ends but the force.
class McrePlate : public WaistedPlate {
 protected:
  LocalJob Fitting(std::vector<std::string> settings = {}) {
    settings.insert(
        settings.begin(),
        {"method=mcre",
         "experiments.0.boundary=[{at: x0, unknown: true}, {at: x1, unknown: true, force: {x: m.force}}]"});
    return Job(job_, settings);
  }
};

std::string StartsOf(const PlateLaw& law, double factor) {
  std::string starts;
  for (const auto& [name, value] : law.truth)
    starts += fmt::format("{}: {{start: {}}}, ", name, factor * value);
  return "parameters={" + starts + law.fixed + "}";
}

class McreOfEachLaw : public McrePlate, public testing::WithParamInterface<PlateLaw> {};

TEST_P(McreOfEachLaw, FindsTheValuesThatMadeTheData) {
  Make(GetParam(), GetParam().solid && GetParam().law == "von_mises" ? 5e-3 : 5e-4);
  // These frames are so precise that the default time steps would show.
  const bool steps = GetParam().law == "von_mises" && !GetParam().solid;
  const v1::Result result = (steps ? Fitting({"solver.time_tolerance=3e-5"}) : Fitting()).Fit();
  for (const auto& [name, value] : GetParam().truth) ExpectValue(result, name, value);
  EXPECT_EQ(result.verdict().grade(), v1::GRADE_NOISE) << result.verdict().summary();
}

// In 3D, LATIN ends on a plateau before it has the digits that differences need.
class McreOfEachPlaneLaw : public McreOfEachLaw {};

TEST_P(McreOfEachPlaneLaw, TheGradientIsThatOfDifferences) {
  // Far from the data, the least cost of a law that yields lies on kinks, where it has no gradient.
  const bool yields = GetParam().law == "von_mises";
  Make(GetParam(), 5e-3);
  ExpectGradientOfDifferences(Fitting({StartsOf(GetParam(), yields ? 1.01 : 1.2)}), 1e-3);
}

const auto kPlaneLaws =
    testing::Values(kPlastic, kViscoelastic,
                    PlateLaw{"Viscoplastic",
                             "von_mises",
                             {{"E", 70000}, {"sigma_y", 150}, {"kv", 0.002}},
                             "nu: 0.3, h: 5000, nv: 2, sigma_ref: 50",
                             1900},
                    PlateLaw{"Rubber", "mooney_rivlin", {{"c10", 0.4}}, "c01: 0.1, K: 500", 8},
                    PlateLaw{"Foam", "compressible_neo_hooke", {{"E", 3}, {"nu", 0.25}}, "", 6});
const auto kNameOfLaw = [](const auto& test) { return test.param.name; };

INSTANTIATE_TEST_SUITE_P(Each, McreOfEachLaw, kPlaneLaws, kNameOfLaw);
INSTANTIATE_TEST_SUITE_P(Each, McreOfEachPlaneLaw, kPlaneLaws, kNameOfLaw);
INSTANTIATE_TEST_SUITE_P(Solid, McreOfEachLaw,
                         testing::Values(In3D(kPlastic),
                                         In3D({"Rubber", "neo_hooke", {{"c10", 0.4}}, "K: 500", 6})),
                         kNameOfLaw);

TEST_F(McrePlate, WithoutNoiseTheErrorFallsWithTheMesh) {
  Make(kPlastic, 0, 16);
  double last = HUGE_VAL;
  for (const int cells : {2, 4, 8}) {
    WriteMesh(cells);
    const v1::Result result = Fitting({"parameters={E: {start: 70000}, nu: 0.3, sigma_y: 200, h: 5000}",
                                       "solver={max_iterations: 0, balance: 10}"})
                                  .Fit();
    EXPECT_LT(result.reconstructions(0).relative_error(), last / 2) << cells;
    last = result.reconstructions(0).relative_error();
  }
}

TEST_F(McrePlate, WithoutNoiseTheErrorFallsWithTheStep) {
  Make(kViscoelastic, 0);
  double last = HUGE_VAL;
  for (const double step : {1.0, 0.5, 0.25}) {
    const v1::Result result =
        Fitting(
            {"parameters={E_inf: {start: 900}, E1: 600, tau1: 2, nu: 0.35}",
             fmt::format("solver={{max_iterations: 0, balance: 10, time_tolerance: 0.1, max_time_step: {}}}",
                         step)})
            .Fit();
    EXPECT_LT(result.reconstructions(0).relative_error(), last / 2) << step;
    last = result.reconstructions(0).relative_error();
  }
}

TEST_F(McrePlate, ReportsTheIndicatorTheStressAndTheForcesOnItsEdges) {
  Make(kPlastic, 5e-4);
  LocalJob job = Fitting();
  const v1::Result result = job.Fit();
  const v1::Reconstruction& found = result.reconstructions(0);
  ASSERT_EQ(found.latin_indicator_size(), found.latin_iterations());
  EXPECT_LT(std::ranges::min(found.latin_indicator()), 1e-2 * found.latin_indicator(0));
  EXPECT_EQ(result.identification_curves_size(), 3);

  constexpr int kAtPeak = kFrames - 2;
  ASSERT_EQ(found.edges_size(), 2);
  for (const v1::Reconstruction::Edge& edge : found.edges()) {
    const auto& forces = edge.force_x(kAtPeak).values();
    EXPECT_NEAR(std::reduce(forces.begin(), forces.end()), edge.at() == "x0" ? -1900 : 1900, 1);
  }
  // The cells of the middle column have one size, and carry the force over about 7.3 mm².
  ASSERT_EQ(found.stresses(0).component(), "xx");
  double sum = 0;
  for (int cell = 0; cell < found.x_size(); ++cell)
    sum += std::abs(found.x(cell) - 15) < 1 ? found.stresses(0).values(kAtPeak).values(cell) : 0;
  EXPECT_NEAR(sum / kCells / (1900 / 7.1), 1, 0.03);
  EXPECT_THAT(job.files().at("edge-1-2.csv"), HasSubstr("force x [N]"));
  EXPECT_THAT(job.files().at("error-1/0000.vtu"), HasSubstr("stress_xy"));
}

TEST_F(McrePlate, FitsAllOfManyFramesAfterItHasBegunWithAFew) {
  frames_ = 30;
  Make(kPlastic, 2e-3, 3);
  const v1::Result result = Fitting().Fit();
  for (const auto& [name, value] : kPlastic.truth) ExpectValue(result, name, value);
  EXPECT_GE(result.reconstructions(0).time_steps(), frames_);
}

TEST_F(McrePlate, ARecordThatNeverYieldsDeterminesNoFlow) {
  PlateLaw elastic = kPlastic;
  elastic.force = 700;
  Make(elastic, 5e-4);
  const v1::Result result = Fitting().Fit();
  ExpectValue(result, "E", 70000);
  EXPECT_FALSE(EstimateOf(result, "sigma_y").determined() || EstimateOf(result, "h").determined());
}

TEST_F(McrePlate, NamesAMissingForceAndAStall) {
  Make(kPlastic, 5e-4);
  const auto refusal = [&](const std::vector<std::string>& settings) {
    return Refusal([&] { Fitting(settings).Fit(); });
  };
  EXPECT_THAT(refusal({"experiments.0.boundary.1={at: x1, unknown: true}", "experiments.0.data.m="}),
              HasSubstr("force"));
  // A limit on the iterations keeps it from trying other starts.
  LocalJob hopeless(ProjectFile("examples/plastic-plate/mcre.yaml"),
                    {"parameters={E: 205000, nu: 0.3, sigma_y: {start: 0.01}}",
                     "solver={balance: 1e9, max_iterations: 5}"});
  EXPECT_THAT(Refusal([&] { hopeless.Fit(); }), HasSubstr("LATIN iteration stalls"));
}

}  // namespace
}  // namespace matident
