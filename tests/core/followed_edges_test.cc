// Boundaries that move as the frames show.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/core/waisted_plate.h"

namespace matident {
namespace {

class FollowedEdges : public WaistedPlate {
 protected:
  // Only the middle two thirds of the plate are meshed.
  LocalJob Following(bool solid, std::vector<std::string> settings = {}) {
    const auto middle = [](const Point& unit) { return Place({(1 + 4 * unit[0]) / 6, unit[1], unit[2]}); };
    folder_.Write("mesh.msh",
                  GridMesh{solid ? "hexahedron20" : "quadrilateral8", solid ? 3 : 5, middle}.Msh22());
    settings.insert(settings.begin(),
                    {"experiments.0.boundary=[{at: x0, follow: dic}, {at: x1, follow: dic}]",
                     fmt::format("experiments.0.measure=[{{displacement: dic, rigid_motion: fit{}}}, "
                                 "{{reaction: m.force, at: x1, component: x}}]",
                                 solid ? ", at: z1" : "")});
    return Job(job_, settings);
  }
};

double BudgetOf(const v1::Estimate& estimate, const std::string& source) {
  for (const auto& part : estimate.budget()) {
    if (part.source() == source) return part.std_dev();
  }
  return 0;
}

TEST(FollowedPlasticPlate, GivesTheResultOfFinishedFilesAsItsFramesArrive) {
  LocalJob job(ProjectFile("examples/plastic-plate/middle.yaml"), {"method=recursive"});
  const v1::Result finished = job.Fit(), live = job.FitLive(40, 1);
  EXPECT_NEAR(EstimateOf(finished, "sigma_y").value() / 280, 1, 0.02);
  for (const v1::Estimate& estimate : finished.parameters())
    EXPECT_EQ(EstimateOf(live, estimate.name()).value(), estimate.value());
  EXPECT_GE(job.reports_before_the_end(), 5);
}

TEST_F(FollowedEdges, BendASolidAlongZ) {
  Make({"", "isotropic_elastic", {{"E", 70000}}, "nu: 0.3", 500, true}, 1e-4);
  // The meshes of the whole and of its middle differ by over a per cent.
  const double unbent = EstimateOf(Following(true).Fit(), "E").value();
  EXPECT_NEAR(unbent / 70000, 1, 0.03);
  Simulate(job_,
           {"parameters={E: 70000, nu: 0.3}",
            "experiments.0.boundary.1.force={x: m.force, z: {column: m.force, factor: 0.002}}"},
           1e-4);
  const v1::Result result = Following(true).Fit();
  EXPECT_NEAR(EstimateOf(result, "E").value() / unbent, 1, 0.003);
  for (const v1::ChannelFit& channel : result.channels()) {
    if (channel.name().ends_with("uz")) {
      EXPECT_LT(channel.residual_rms(), 2e-3);
      return;
    }
  }
  ADD_FAILURE() << "uz is not measured";
}

TEST_F(FollowedEdges, HaveTheirNoiseInTheBudget) {
  Make({"", "isotropic_elastic", {{"E", 70000}}, "nu: 0.3", 500}, 0.02);
  const v1::Result result = Following(false).Fit();
  ExpectValue(result, "E", 70000);
  EXPECT_GT(BudgetOf(EstimateOf(result, "E"), "load_noise"), 0);
}

// The stress stays at 0.85 of the yield stress.
TEST_F(FollowedEdges, DoNotYieldFromTheirNoise) {
  Make({"", "von_mises", {{"E", 70000}}, "nu: 0.3, sigma_y: 200, h: 500", 1100}, 0.02);
  const double elastic = EstimateOf(Following(false, {"parameters.sigma_y=1e6"}).Fit(), "E").value();
  const v1::Result result = Following(false).Fit();
  ExpectValue(result, "E", 70000);
  EXPECT_NEAR(EstimateOf(result, "E").value(), elastic, 0.2 * EstimateOf(result, "E").std_dev());
}

TEST_F(FollowedEdges, PassOverALiveFrameThatHasLostThem) {
  Make({"", "isotropic_elastic", {{"E", 70000}}, "nu: 0.3", 500}, 1e-3);
  const std::string frame = folder_.Read("frame_3.csv");
  folder_.Write("frame_3.csv", frame.substr(0, frame.find('\n', frame.size() / 2) + 1));
  EXPECT_THAT(Refusal([&] { Following(false).Fit(); }), testing::HasSubstr("too few points around"));
  const v1::Result result = Following(false, {"method=recursive"}).FitLive(10, 1);
  EXPECT_NEAR(EstimateOf(result, "E").value() / 70000, 1, 0.01);
  EXPECT_THAT(result.DebugString(), testing::HasSubstr("1 frame(s) have too few points"));
}

}  // namespace
}  // namespace matident
