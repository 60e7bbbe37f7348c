#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "tests/core/job_text.h"
#include "tests/core/rig.h"

namespace matident {
namespace {

class Bar : public JobText {
 protected:
  static double Pulse(double time) {
    return time > 0 && time < 0.5 ? std::pow(std::sin(2 * std::numbers::pi * time), 4) : 0;
  }

  // d'Alembert's solution: a pulse enters at the right with a speed of 1, and is reflected at the fixed left
  // end.
  void WriteWave(int samples) {
    WriteTable("r.csv", "force,strain,reaction", samples, 1.9, [](double t) {
      return fmt::format("{},{},{}", Pulse(t), Pulse(t - 0.68) + Pulse(t - 1.32), -2 * Pulse(t - 1));
    });
  }

  double Error(const std::string& bar) {
    return StartResiduals(Job(job_, {"model.bar={length: 1, area: 1, " + bar + "}"}))[1]
        .cwiseAbs()
        .maxCoeff();
  }

  const std::string job_ = R"(
units: none
model: {bar: {length: 1, area: 1}, material: isotropic_elastic}
parameters: {E: {start: 1}, rho: 1}
experiments:
  data: {r: r.csv}
  boundary: [{at: left, fix: x}, {at: right, force: {x: r.force}}]
  measure: [{strain: r.strain, point: 0.32}, {reaction: r.reaction, at: left}])";
};

TEST_F(Bar, ChoosesAMeshThatCarriesTheWave) {
  WriteWave(400);
  for (const Matrix& residuals : StartResiduals(Job(job_))) EXPECT_LT(residuals.cwiseAbs().maxCoeff(), 0.01);
}

TEST_F(Bar, AForceGaugeReadsTheStrainTimesTheStiffness) {
  WriteWave(400);
  WriteTable("zero.csv", "zero", 50, 1, [](double) { return "0"; });
  const std::vector<Matrix> read = StartResiduals(
      Job(job_, {"experiments.0.data.z=zero.csv", "model.bar.area=3",
                 "experiments.0.measure=[{strain: z.zero, point: 0.3}, {force: z.zero, point: 0.3}]"}));
  EXPECT_GT(read[0].norm(), 0);
  EXPECT_LT((read[1] - 3 * read[0]).norm(), 1e-9 * read[1].norm());
}

TEST_F(Bar, ConvergesWithEachOrder) {
  WriteWave(4000);
  const auto error = [&](int order, int elements) {
    return Error(fmt::format("order: {}, elements: {}", order, elements));
  };
  EXPECT_NEAR(std::log2(error(1, 100) / error(1, 200)), 2, 0.1);
  EXPECT_GT(std::log2(error(2, 24) / error(2, 48)), 3);
  for (int order = 2; order < 6; ++order) EXPECT_LT(error(order + 1, 8), error(order, 8) / 2) << order;
}

TEST_F(Bar, NewmarksMethodIsOfSecondOrderAndFarBetterAtOneTwelfth) {
  const auto error = [&](int samples, const char* beta) {
    WriteWave(samples);
    return Error(fmt::format("order: 4, elements: 20, newmark_beta: {}", beta));
  };
  const double coarse = error(500, "0.25");
  EXPECT_NEAR(std::log2(coarse / error(1000, "0.25")), 2, 0.15);
  EXPECT_LT(error(500, "0.0833333"), coarse / 5);
}

TEST_F(Bar, AMassOnAMasslessBarSwingsWithKelvinVoigtDamping) {
  // k = 4, c = 0.4 and m = 1, under a sudden unit force.
  WriteTable("r.csv", "u", 2000, 5, [](double t) {
    const double w = std::sqrt(4 - 0.04);
    return fmt::format("{}", (1 - std::exp(-0.2 * t) * (std::cos(w * t) + 0.2 / w * std::sin(w * t))) / 4);
  });
  EXPECT_LT(StartResiduals(Job(job_, {"parameters={E: {start: 4}, G: 0.4, rho: 0}",
                                      "experiments.0.boundary.1={at: right, mass: 1, force: {x: 1}}",
                                      "experiments.0.measure={displacement: r.u, point: 1}"}))[0]
                .cwiseAbs()
                .maxCoeff(),
            1e-5);
}

TEST_F(Bar, ContinuationFindsTheSpeedFromAFarStart) {
  WriteWave(400);
  Simulate(job_, {}, 0.02);
  for (const std::string method : {"least_squares", "adjoint"})
    ExpectValue(Job(job_, {"parameters.E.start=6", "method=" + method}).Fit(), "E", 1);
  EXPECT_GT(
      EstimateOf(
          Job(job_, {"parameters.E.start=6", "solver={continuation: false, max_iterations: 100}"}).Fit(), "E")
          .value(),
      2)
      << "no cycle is skipped without it";
  ExpectValue(Job(job_, {"parameters.E.start=1.2", "method=recursive"}).FitLive(50, 1), "E", 1);
}

TEST_F(Bar, ConjugateGradientsStopAtTheNoise) {
  WriteWave(400);
  Simulate(job_, {"parameters.E={value: 1, field: {nodes: 2, values: [0.9, 1.2]}}"}, 0.02);
  const v1::Result result =
      Job(job_, {"method=adjoint", "solver.optimizer=conjugate_gradients", "parameters.E.field=5",
                 "experiments.0.measure.0.noise=0.022", "experiments.0.measure.1.noise=0.042"})
          .Fit();
  EXPECT_EQ(result.stop_reason(), v1::STOP_REASON_NOISE_LEVEL);
  ExpectRefusal(job_, {"method=adjoint", "solver={optimizer: conjugate_gradients, tolerance: 1}"},
                "stop at the noise level");
  ExpectRefusal(job_,
                {"method=adjoint", "solver.optimizer=conjugate_gradients",
                 "parameters.E.field={nodes: 5, penalty: curvature}"},
                "choose no weight");
  EXPECT_NEAR(result.fields(0).value(2), 1.05, 0.05);
}

TEST_F(Bar, NamesBadInput) {
  WriteWave(100);
  ExpectRefusal(job_, {"experiments.0.measure.0.point=1.2"}, "the gauge at 1.2 is outside the bar");
  ExpectRefusal(job_, {"model.bar={length: 1, area: 1, elements: 50, time_step: 0.01, newmark_beta: 0}"},
                "beyond the stability limit");
  ExpectRefusal(job_, {"experiments.0.boundary.0.at=rigth"}, "right");
  ExpectRefusal(job_, {"experiments.0.boundary.0.fix=y"}, "only along x");
  ExpectRefusal(job_, {"experiments.0.measure.1.at=right"}, "has no reaction");
  ExpectRefusal(job_, {"parameters.nu=0.3"}, "no effect on a bar");
  ExpectRefusal(job_, {"model.material=ogden"}, "a bar needs");
}

TEST_F(Bar, MeetsTheGradedBarsExactStrains) {
  const std::filesystem::path folder = SharedFolder("cases/graded-bar");
  if (!std::filesystem::exists(folder)) GTEST_SKIP() << "../shared is absent";
  const auto field = [](const std::array<double, 5>& values) {
    constexpr std::array kKnots = {0, 48, 98, 148, 203};
    std::string list;
    for (int node = 0, k = 0; node <= 203; ++node) {
      k += node > kKnots[k + 1] ? 1 : 0;
      list += fmt::format(
          "{},", std::lerp(values[k], values[k + 1], 1.0 * (node - kKnots[k]) / (kKnots[k + 1] - kKnots[k])));
    }
    return "={start: 1, field: {nodes: 204, values: [" + list + "]}}";
  };
  std::vector<std::string> settings = {"parameters.E" + field({113.8e9, 92.2e9, 72.8e9, 55.7e9, 40.9e9}),
                                       "parameters.G" + field({3710, 3180, 2650, 2120, 1590}),
                                       "experiments.0.data.exact=exact/strain.csv",
                                       "model.bar.time_step=2.5e-7"};
  for (int m = 0; m < 4; ++m)
    settings.push_back(fmt::format("experiments.0.measure.{}.strain=exact.strain{}", m, m + 1));
  const LocalJob job(ProjectFile("examples/graded-bar/job.yaml"), settings, folder);
  // The noise of the case, which is 3 % of the signal, is 3.9e-8 at the least.
  for (const Matrix& residuals : StartResiduals(job))
    EXPECT_LT(residuals.norm() / std::sqrt(residuals.size()), 3.9e-9);
}

}  // namespace
}  // namespace matident
