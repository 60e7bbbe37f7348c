#include <gtest/gtest.h>

#include <Eigen/Cholesky>
#include <numbers>
#include <numeric>

#include "core/base/normal_noise.h"
#include "core/estimate/integral/backtracking.h"
#include "core/estimate/integral/block_solver.h"
#include "core/estimate/integral/swept_run.h"
#include "tests/core/job_text.h"

namespace matident {
namespace {

using testing::ElementsAre;

const v1::Trajectory::Track& TrackOf(const v1::Result& result, const std::string& name) {
  const auto& tracks = result.trajectories(0).tracks();
  const auto found = std::ranges::find(tracks, name, &v1::Trajectory::Track::name);
  if (found == tracks.end()) throw std::runtime_error("there is no track " + name);
  return *found;
}

TEST(Backtracking, TakesTheWholeStepOrFindsTheMinimumOfAParabola) {
  EXPECT_EQ(Backtrack(1, -2, [](double s) { return (1 - s) * (1 - s); }), 1);
  EXPECT_NEAR(Backtrack(1, -10, [](double s) { return (1 - 5 * s) * (1 - 5 * s); }).value_or(0), 0.2, 1e-12);
  EXPECT_LT(
      Backtrack(1, -1, [](double s) { return s > 0.2 ? std::nullopt : std::optional(1 - s); }).value_or(1),
      0.2);
  EXPECT_FALSE(Backtrack(1, -1, [](double s) { return 1 + s; }));
}

TEST(BlockSolver, AgreesWithDenseLeastSquares) {
  constexpr Index kStages = 6, kControls = 2, kStates = 3, kRows = 2, kUnknowns = kStages * kControls;
  NormalNoise noise(3);
  const auto random = [&](Index rows, Index columns) {
    return Matrix(Matrix::NullaryExpr(rows, columns, [&] { return noise(); }));
  };
  BlockSolver solver;
  BlockSolver::Problem& p = solver.problem;
  p = {kControls,
       kStates,
       1,
       {0, 2, 4, 6, 8, 10, 12},
       random(kStages * kStates, 6),
       random(kStages * kRows, 6),
       random(kStages * kRows, 1),
       random(kStages * kRows, 1).cwiseAbs(),
       random(kStates, kStages),
       random(kControls, kStages),
       random(kControls, kStages).cwiseAbs()};
  // Everything as a function of all controls, the parameter and 1.
  Matrix rows = Matrix::Zero(kUnknowns + kStages * kRows, kUnknowns + 2), at = Matrix::Zero(6, kUnknowns + 2);
  at(5, kUnknowns) = 1;
  for (Index k = 0; k < kStages; ++k) {
    at.topRows(kControls).setZero();
    at.block(0, k * kControls, kControls, kControls) = p.spreads.col(k).asDiagonal();
    rows.block(k * kControls, k * kControls, kControls, kControls).setIdentity();
    rows.col(kUnknowns + 1).segment(k * kControls, kControls) =
        p.values.col(k).cwiseQuotient(p.spreads.col(k));
    Matrix measured = p.measured.middleRows(k * kRows, kRows) * at,
           next = p.moves.middleRows(k * kStates, kStates) * at;
    measured.rightCols(1) += p.residuals.segment(k * kRows, kRows);
    rows.middleRows(kUnknowns + k * kRows, kRows) =
        p.weights.segment(k * kRows, kRows).asDiagonal() * measured;
    next.rightCols(1) += p.gaps.col(k);
    at.middleRows(kControls, kStates) = next;
  }
  const Matrix normal = rows.transpose() * rows;
  const Vector best = normal.topLeftCorner(kUnknowns + 1, kUnknowns + 1)
                          .llt()
                          .solve(-normal.topRightCorner(kUnknowns + 1, 1));
  const Matrix covariance =
      normal.topLeftCorner(kUnknowns, kUnknowns).llt().solve(Matrix::Identity(kUnknowns, kUnknowns));

  const Matrix triangle = solver.Eliminate();
  EXPECT_NEAR(-triangle(0, 1) / triangle(0, 0), best[kUnknowns], 1e-8);
  BlockSolver::Solution solution;
  solver.Substitute(best.tail(1), solution);
  EXPECT_LT((solution.controls.cwiseQuotient(p.spreads).reshaped() - best.head(kUnknowns)).norm(), 1e-8);
  // This holds only with the right co-states.
  EXPECT_NEAR(solution.slope / solution.square, -1, 1e-8);
  const BlockSolver::Variances variances = solver.Spread();
  EXPECT_LT((variances.controls.reshaped() - covariance.diagonal()).norm(), 1e-8);
  EXPECT_NEAR(variances.residuals.sum(), kUnknowns - covariance.trace(), 1e-8);
}

class Integral : public JobText {
 protected:
  // The force that moves a mass along a known path, whatever the stiffness over time.
  void Record(double mass, const std::function<double(double)>& stiffness, double noise,
              double force_noise = 0, unsigned seed = 1) {
    NormalNoise random(seed);
    WriteTable("r.csv", "u,s", 1000, 10, [&](double t) {
      double s = 0, a = 0;
      for (const double w : {1.0, 2.7}) {
        s += std::pow(std::sin(w * t), 3);
        a += w * w * (6 * std::sin(w * t) - 9 * std::pow(std::sin(w * t), 3));
      }
      const double u = mass * a + stiffness(t) * s + force_noise * random();
      return fmt::format("{},{}", u, s + noise * random());
    });
  }

  const std::string job_ = R"(
units: none
method: integral
model:
  mechanism:
    masses: {name: cart, mass: m}
    springs: {between: [cart, ground], value: k}
parameters: {m: {start: 3}, k: {start: 5}}
experiments:
  data: {r: r.csv}
  load: {force: r.u}
  measure: {displacement: r.s})";
};

// A free mass under white forces is a smoothing spline, which far from the ends only scales a sine.
TEST_F(Integral, SmoothsAsTheClosedFormDoes) {
  constexpr double kStep = 0.01, kFrequency = 12, kMass = 2, kForceNoise = 30, kNoise = 0.1;
  WriteTable("r.csv", "u,s", 1000, 1000 * kStep,
             [](double t) { return fmt::format("0,{}", std::sin(kFrequency * t)); });
  const double half = kFrequency * kStep / 2;
  const double response =
      std::pow(kForceNoise * kStep * kStep * std::cos(half) / (4 * kMass * std::pow(std::sin(half), 2)), 2);
  const double gain = response / (response + kNoise * kNoise);
  ASSERT_NEAR(gain, 0.5, 0.1);
  for (const char* integrator : {"runge_kutta", "sdirk"}) {
    const v1::Result result =
        Job(job_, {"model.mechanism.masses.0.velocity=v0", "parameters={m: 2, k: 0, v0: {start: 1}}",
                   "experiments.0.measure.0.noise=0.1",
                   fmt::format("solver={{equation_noise: {{cart: 30}}, integrator: {}}}", integrator)})
            .Fit();
    for (int k = 400; k < 600; ++k)
      ASSERT_NEAR(TrackOf(result, "cart_displacement").value(k), gain * std::sin(kFrequency * kStep * k),
                  1e-8)
          << integrator;
  }
}

TEST_F(Integral, FitsModesThatDefeatSingleShooting) {
  // An error grows by e^200.
  Record(
      1, [](double /*t*/) { return -400; }, 1e-4);
  const std::string start = "parameters={m: {start: 1.5}, k: {start: -300}}";
  const v1::Result result = Job(job_, {start}).Fit();
  EXPECT_TRUE(result.converged());
  EXPECT_NEAR(EstimateOf(result, "m").value(), 1, 0.02);
  EXPECT_NEAR(EstimateOf(result, "k").value(), -400, 0.4);
  EXPECT_GT(result.trajectories(0).intervals(), 10);
  EXPECT_LT(result.channels(0).residual_rms(), 2e-4);
  const v1::Result single =
      Job(job_, {"parameters={m: {start: 1}, k: {start: -400}}", "method=least_squares"}).Fit();
  EXPECT_GT(single.channels(0).residual_rms(), 0.1);
}

TEST_F(Integral, KeepsItsJacobianNearTheEnd) {
  Record(
      2, [](double /*t*/) { return 7; }, 1e-3, 0.01);
  const v1::Result result = Job(job_, {"solver.tolerance=1e-5"}).Fit();
  ExpectValue(result, "k", 7);
  // A Jacobian is a run, and each iteration has another for its trial.
  EXPECT_LT(result.trajectories(0).jacobians(), result.iterations() + 2);
}

TEST_F(Integral, ErrorBarsAllowForTheNoiseOfTheInput) {
  constexpr int kDraws = 16;
  double integral = 0, least_squares = 0, textbook = 0;
  const auto square = [](const v1::Result& result) {
    return std::pow((EstimateOf(result, "k").value() - 7) / EstimateOf(result, "k").std_dev(), 2) / kDraws;
  };
  for (unsigned seed = 0; seed < kDraws; ++seed) {
    Record(
        2, [](double /*t*/) { return 7; }, 1e-3, 0.3, seed);
    const v1::Result result = Job(job_).Fit();
    EXPECT_NEAR(TrackOf(result, "r.u").noise(), 0.3, 0.06);
    EXPECT_THAT(WarningCodes(result), ElementsAre());
    integral += square(result);
    const v1::Result plain =
        Job(job_, {"method=least_squares", "parameters={m: {start: 2}, k: {start: 7}}"}).Fit();
    least_squares += square(plain);
    textbook += square(plain) *
                std::pow(EstimateOf(plain, "k").std_dev() / EstimateOf(plain, "k").textbook_std_dev(), 2);
  }
  EXPECT_NEAR(std::sqrt(integral), 1, 0.5);
  EXPECT_NEAR(std::sqrt(least_squares), 1, 0.5);
  EXPECT_GT(std::sqrt(textbook), 3);
}

TEST_F(Integral, FollowsAStiffnessThatChanges) {
  Record(
      2, [](double t) { return 5 + 0.4 * t; }, 1e-3);
  const v1::Result result = Job(job_, {"solver={drift: 0.05, equation_noise: {cart: 0.01}}"}).Fit();
  EXPECT_TRUE(result.converged());
  EXPECT_NEAR(EstimateOf(result, "k").value(), 7, 0.2);
  for (const int k : {200, 500, 800}) {
    EXPECT_NEAR(TrackOf(result, "k").value(k), 5 + 0.004 * k, 0.2);
    EXPECT_NEAR(TrackOf(result, "m").value(k), 2, 0.05);
  }
  ASSERT_THAT(WarningCodes(result), ElementsAre("parameter_drift"));
  EXPECT_THAT(result.warnings(0).message(), testing::StartsWith("k keeps moving"));
}

TEST_F(Integral, FitsAnAccelerometerAloneFromAfar) {
  WriteTable("r.csv", "u,s", 1000, 10,
             [](double t) { return fmt::format("{},", std::sin(t) + std::sin(2.5 * t)); });
  const std::string measure = "experiments.0.measure={acceleration: r.s}";
  Simulate(job_, {measure, "parameters={m: 0.4, k: 1}"}, 1e-3);
  const v1::Result result = Job(job_, {measure}).Fit();
  ExpectValue(result, "m", 0.4);
  EXPECT_LT(EstimateOf(result, "m").std_dev(), 1e-3);
  EXPECT_LT(result.iterations(), 20);
}

TEST_F(Integral, SetsASpikeAside) {
  NormalNoise noise(1);
  WriteTable("r.csv", "u,s", 1000, 10, [&](double t) {
    return fmt::format("8,{}", 1 - std::cos(2 * t) + 1e-3 * noise() + (t == 5 ? 1 : 0));
  });
  const v1::Result result = Job(job_).Fit();
  ExpectValue(result, "m", 2);
  EXPECT_EQ(result.channels(0).set_aside(), 1);
  EXPECT_THAT(WarningCodes(result), ElementsAre("outliers"));
}

TEST_F(Integral, NamesBadWeights) {
  Record(
      2, [](double /*t*/) { return 7; }, 1e-2);
  ExpectRefusal(job_, {"solver.equation_noise.cart=0"}, "must be above 0");
  ExpectRefusal(job_, {"solver.initial_noise.cart_velocity=-1"}, "must be above 0");
  ExpectRefusal(job_, {"experiments.0.load.0.noise=0"}, "must be above 0");
  ExpectRefusal(job_, {"solver.equation_noise.kart=1"}, "nothing named 'kart'");
  ExpectRefusal(job_, {"solver.equation_noise.cart=1", "method=adjoint"}, "needs 'method: integral'");
  const v1::Result result =
      Job(job_, {"solver.equation_noise.cart=1", "experiments.0.measure.0.noise=1e-5"}).Fit();
  EXPECT_EQ(result.stop_reason(), v1::STOP_REASON_COLLAPSE);
  EXPECT_THAT(WarningCodes(result), testing::Contains("collapse"));
}

TEST_F(Integral, FitsAHomogeneousTestAndShowsWhatItsLawLacks) {
  WriteTable("r.csv", "strain,stress", 400, 8,
             [](double t) { return fmt::format("{},", 0.01 * std::pow(std::sin(t), 2)); });
  const std::string job = R"(
method: integral
model: {point: {test: uniaxial}, material: linear_viscoelastic}
parameters: {E_inf: 100, E1: 60, tau1: 0.7, nu: 0.3}
experiments: {data: {r: r.csv}, load: {strain: r.strain}, measure: {nominal_stress: r.stress}})";
  Simulate(job, {}, 0.003);
  for (const char* solver :
       {"solver={}", "solver={equation_noise: {flow: 1e-4}, initial_noise: {internal: 1e-4}}"}) {
    const v1::Result right =
        Job(job, {"parameters={E_inf: {start: 70}, E1: {start: 30}, tau1: {start: 2}, nu: 0.3}", solver})
            .Fit();
    ExpectValue(right, "E1", 60);
    ExpectValue(right, "tau1", 0.7);
    EXPECT_THAT(WarningCodes(right), ElementsAre());
    EXPECT_LT(TrackOf(right, "stress_x").rms(), right.channels(0).residual_rms());
  }
  const v1::Result wrong =
      Job(job, {"model.material=isotropic_elastic", "parameters={E: {start: 70}, nu: 0.3}"}).Fit();
  EXPECT_NE(wrong.verdict().grade(), v1::GRADE_NOISE);
  EXPECT_EQ(wrong.verdict().worst_channel(), "stress_x");
  EXPECT_GT(TrackOf(wrong, "stress_x").rms(), 0.05);
}

class IntegralMixture : public JobText {
 protected:
  void SetUp() override {
    WriteTable("r.csv", "load,answer", 60, 1,
               [](double t) { return fmt::format("{},", -0.1 * std::pow(std::sin(3 * t), 2)); });
  }

  const std::string job_ = R"(
units: none
method: integral
model: {mixture: {column: {height: 1, area: 1, elements: 6}}, material: st_venant_kirchhoff}
parameters: {C: {start: 2}, K0: {start: 1}}
experiments:
  data: {r: r.csv}
  boundary: [{at: bottom, fix: x}, {at: top, fluid: drained, force: {x: r.load}}]
  measure: {displacement: r.answer, point: 1, component: x})";
  const std::vector<std::string> relaxation_ = {
      "experiments.0.boundary.1={at: top, fluid: drained, displacement: {x: r.load}}",
      "experiments.0.measure={reaction: r.answer, at: top, component: x}"};
};

// For the load, each equation, the initial state and the parameters' wandering at once.
TEST_F(IntegralMixture, SweepsAreTheDerivativesOfARun) {
  for (const std::vector<std::string>& settings : {std::vector<std::string>(), relaxation_}) {
    Simulate(job_, settings);
    const LocalJob job = Job(job_, settings);
    const std::vector<Parameter> parameters = job.Parameters();
    const ExperimentSetup setup = job.Setup();
    Experiment experiment = AssembleExperiment({job.job(), 0, setup, parameters}, Communicator::World());
    experiment.stepper().SetTolerances({1e-12, 1e-10});
    const SearchSpace space(parameters);
    SweptRun run(experiment, space);
    NormalNoise noise(1);
    const auto random = [&](Index size) {
      return Vector(Vector::NullaryExpr(size, [&] { return noise(); }));
    };
    const Vector z = Vector::Zero(2), pull = random(61);
    Eigen::RowVector2d sums;  // Of the pulled outputs, and of their first derivatives.
    const Experiment::Visitor add = [&](size_t /*measure*/, size_t sample, const RowMatrix& selected) {
      sums = (sample == 0 ? Eigen::RowVector2d::Zero().eval() : sums) +
             pull[static_cast<Index>(sample)] * selected.leftCols(2);
    };
    ASSERT_TRUE(run.Forward(z, {}, Matrix(), add));

    const Slack last = experiment.weak_constraints().Slacks({}, 1).back();
    std::vector<int> entries(last.first + last.shape.size());
    std::iota(entries.begin(), entries.end(), 0);
    Matrix spreads = Matrix::Constant(std::ssize(entries) + 2, std::ssize(run.whole().times()), 1e-3);
    // A sudden change of the height would have no solution, as the fluid takes time to leave.
    spreads(0, 0) = 0;
    run.Relax(entries, std::ssize(entries), spreads);
    const Vector controls = 0.1 * random(spreads.size()), direction = random(spreads.size());
    ASSERT_TRUE(run.Forward(z, controls, direction, add));
    const double tangent = sums[1];
    ASSERT_TRUE(run.Forward(z, controls + 1e-3 * direction, direction, add));
    const double above = sums[0];
    ASSERT_TRUE(run.Forward(z, controls - 1e-3 * direction, direction, add));
    EXPECT_NEAR((above - sums[0]) / 2e-3 / tangent, 1, 1e-5);
    const std::optional<Vector> gradient =
        run.Backward(z, controls, [](size_t, size_t, const RowMatrix&) {}, {pull.transpose()});
    EXPECT_NEAR(gradient.value_or(Vector::Zero(direction.size())).dot(direction) / tangent, 1, 1e-7);
  }
}

TEST_F(IntegralMixture, ANoisyLoadWidensTheErrorBars) {
  Simulate(job_, relaxation_, 0.002);
  std::vector<std::string> settings = relaxation_;
  settings.emplace_back("parameters={C: {start: 3}, K0: {start: 2}}");
  LocalJob job = Job(job_, settings);
  const v1::Result exact = job.Fit();
  ExpectValue(exact, "K0", 1);
  EXPECT_THAT(job.files().at("smoothed-1/0000.vtu"), testing::HasSubstr("residual_fluid"));
  EXPECT_THAT(job.files().at("smoothed-1.csv"),
              testing::StartsWith("time,r.answer,r.load,residual_forces,residual_fluid\n"));
  settings.emplace_back("experiments.0.boundary.1.noise=5e-4");
  const v1::Result noisy = Job(job_, settings).Fit();
  ExpectValue(noisy, "K0", 1);
  EXPECT_GT(EstimateOf(noisy, "K0").textbook_std_dev(), 1.5 * EstimateOf(exact, "K0").textbook_std_dev());
}

}  // namespace
}  // namespace matident
