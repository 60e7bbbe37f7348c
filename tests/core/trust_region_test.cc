#include "core/optimize/trust_region.h"

#include <gtest/gtest.h>

#include "core/optimize/dense.h"

namespace matident {
namespace {

// Rosenbrock's valley, whose minimum is (1, 1). It has no value below the line y = floor.
struct Valley final : LeastSquaresProblem {
  double floor = -HUGE_VAL;
  int failures = 0;
  std::vector<Vector> visited;

  std::optional<Linearization> Evaluate(const Vector& x) override {
    visited.push_back(x);
    if (x[1] < floor) {
      ++failures;
      return std::nullopt;
    }
    RowReducer reducer(3);
    reducer.NextRow() << -20 * x[0], 10, 10 * (x[1] - x[0] * x[0]);
    reducer.NextRow() << -1, 0, 1 - x[0];
    const Matrix triangle = reducer.Triangle();
    return Linearization{triangle.col(2).squaredNorm() / 2, triangle.topLeftCorner(2, 2),
                         triangle.col(2).head(2), 1e-12};
  }
};

SearchSummary Solve(Valley& valley, const std::array<Variable, 2>& variables, int max_iterations = 100) {
  return Minimize(valley, variables, {.max_iterations = max_iterations})
      .value_or(SearchSummary{Vector::Zero(2)});
}

TEST(TrustRegion, EndsOnABoundAndNeverLooksBeyondIt) {
  Valley valley;
  const SearchSummary summary = Solve(valley, {{{.start = -1.2, .upper = 0.5}, {.start = 1}}});
  EXPECT_TRUE(Converged(summary.stop));
  EXPECT_EQ(summary.x[0], 0.5);
  EXPECT_NEAR(summary.x[1], 0.25, 1e-8);
  for (const Vector& x : valley.visited) EXPECT_LE(x[0], 0.5);
}

TEST(TrustRegion, ACostlySearchFollowsACurvedValleyInFewerTrials) {
  const std::array<Variable, 2> variables = {{{.start = -1.2}, {.start = 1}}};
  Valley plain, costly;
  Solve(plain, variables);
  const std::optional<SearchSummary> summary = Minimize(costly, variables, {.costly = true});
  ASSERT_TRUE(summary && Converged(summary->stop));
  EXPECT_LT((summary.value_or(SearchSummary{}).x - Vector::Ones(2)).norm(), 1e-7);
  EXPECT_LT(costly.visited.size(), plain.visited.size());
}

// The residual 1 / x - 1 / 800, as of a bulk modulus.
struct Compliance final : LeastSquaresProblem {
  std::optional<Linearization> Evaluate(const Vector& x) override {
    const double residual = 1 / x[0] - 1.0 / 800;
    return Linearization{residual * residual / 2, Matrix::Constant(1, 1, -1 / (x[0] * x[0])),
                         Vector::Constant(1, residual), 1e-20};
  }
};

TEST(TrustRegion, AReciprocalVariableFindsAComplianceInOneStepAndKeepsItsBounds) {
  const auto solve = [](double start, double lower, double upper) {
    Compliance problem;
    const Variable variable{start, lower, upper, true, 0, 1, true};
    return Minimize(problem, {&variable, 1}, {}).value_or(SearchSummary{Vector::Zero(1)});
  };
  EXPECT_NEAR(solve(100, 0, HUGE_VAL).x[0], 800, 1e-6);
  EXPECT_EQ(solve(100, 0, HUGE_VAL).iterations, 1);
  EXPECT_NEAR(solve(0.1, 0, HUGE_VAL).x[0], 800, 1e-3);
  EXPECT_EQ(solve(100, 0, 500).x[0], 500);
  EXPECT_EQ(solve(5000, 1000, HUGE_VAL).x[0], 1000);
}

TEST(TrustRegion, LeavesABoundThatItStartsOn) {
  Valley valley;
  const SearchSummary summary =
      Solve(valley, {{{.start = 3, .upper = 3}, {.start = 0.1, .lower = 0.1, .logarithmic = true}}});
  EXPECT_TRUE(Converged(summary.stop));
  EXPECT_LT((summary.x - Vector::Ones(2)).norm(), 1e-7);
}

TEST(TrustRegion, RejectsPointsWithoutSolutionAndGoesOn) {
  Valley valley;
  valley.floor = -0.05;
  const SearchSummary summary = Solve(valley, {{{.start = -1.2}, {.start = 1}}});
  ASSERT_GT(valley.failures, 0);
  EXPECT_TRUE(Converged(summary.stop));
  EXPECT_LT((summary.x - Vector::Ones(2)).norm(), 1e-7);
}

TEST(TrustRegion, DoesNotCallAnUnfinishedSearchConverged) {
  Valley valley;
  EXPECT_EQ(Solve(valley, {{{.start = -1.2}, {.start = 1}}}, 2).stop, Stop::kIterationLimit);
  valley.floor = 4;
  EXPECT_EQ(Solve(valley, {{{.start = 3}, {.start = 9}}}).stop, Stop::kStalled);
  EXPECT_FALSE(Minimize(valley, std::array<Variable, 2>{{{.start = 1}, {.start = 1}}}, {}));
}

// Its model has a minimum at 1.3, but the cost rises beyond a kink at 1.
struct Kink final : LeastSquaresProblem {
  explicit Kink(double deviations) : hidden(deviations) {}

  double hidden, blur = 0;
  int evaluations = 0;

  std::optional<Linearization> Evaluate(const Vector& x) override {
    ++evaluations;
    const double residual = x[0] - 1.3;
    return Linearization{residual * residual / 2 + std::max(x[0] - 1, 0.0),
                         Matrix::Ones(1, 1),
                         Vector::Constant(1, residual),
                         1,
                         hidden,
                         blur};
  }
};

TEST(TrustRegion, EndsAtOnceOnAKinkWithinTheErrorBar) {
  const std::array<Variable, 1> at_kink{{{.start = 1}}};
  const auto stop_of = [&](Kink& kink) { return Minimize(kink, at_kink, {}).value_or(SearchSummary{}).stop; };
  Kink allowed(0.5), too_far(0.2);
  EXPECT_TRUE(Converged(stop_of(allowed)));
  EXPECT_EQ(allowed.evaluations, 2);
  EXPECT_EQ(stop_of(too_far), Stop::kStalled);
}

TEST(TrustRegion, DoesNotTryAStepThatItsSlopesCannotResolve) {
  const std::array<Variable, 1> at_kink{{{.start = 1}}};
  Kink blurred(0);
  blurred.blur = 0.5;
  EXPECT_TRUE(Converged(Minimize(blurred, at_kink, {}).value_or(SearchSummary{}).stop));
  EXPECT_EQ(blurred.evaluations, 1);
}

// A constant is measured by two channels. Their weights are their precisions at the last iterate, and those
// and the constant approach their joint values by small steps.
struct TwoChannels final : LeastSquaresProblem {
  static constexpr std::array kMeans = {1.0, 1.004}, kScatters = {2.0e-3, 2.1e-3};
  std::array<double, 2> weights = {1, 1};
  double last = 0;
  bool extrapolates = false;
  int solves = 0;

  std::optional<Linearization> Evaluate(const Vector& x) override {
    if (!std::exchange(extrapolates, false) && x[0] != last) ++solves;
    last = x[0];
    RowReducer reducer(2);
    for (size_t c = 0; c < 2; ++c) reducer.NextRow() << weights[c], weights[c] * (x[0] - kMeans[c]);
    const Matrix triangle = reducer.Triangle();
    return Linearization{triangle.col(1).squaredNorm() / 2, triangle.topLeftCorner(1, 1),
                         triangle.col(1).head(1), 1e-4};
  }
  bool Accept() override {
    const std::array<double, 2> before = weights;
    for (size_t c = 0; c < 2; ++c) weights[c] = 1 / std::hypot(last - kMeans[c], kScatters[c]);
    return std::abs(weights[0] / before[0] - 1) > 1e-5;
  }
  void AllowExtrapolation() override { extrapolates = true; }
  void ForgetExtrapolation() override { last = 0; }
};

TEST(TrustRegion, ACostlySearchSettlesItsWeightsBetweenTwoSolves) {
  const std::array<Variable, 1> between{{{.start = 1.002}}};
  TwoChannels plain, costly;
  const auto end_of = [&](TwoChannels& problem, bool is_costly) {
    return Minimize(problem, between, {.costly = is_costly}).value_or(SearchSummary{Vector::Zero(1)}).x[0];
  };
  const double expected = end_of(plain, false);
  EXPECT_LT(expected, 1.0015) << "the weights have moved it";
  EXPECT_NEAR(end_of(costly, true), expected, 1e-6);
  EXPECT_LT(costly.solves, plain.solves - 10);
}

// Two residuals, each of which is 0 where its own variable is `goal`. The second is the weaker.
struct Bowl final : LeastSquaresProblem {
  Vector goal, slopes;

  Bowl(const Eigen::Vector2d& at, double weak) : goal(at), slopes(Eigen::Vector2d(1000, weak)) {}
  std::optional<Linearization> Evaluate(const Vector& x) override {
    const Vector residuals = slopes.cwiseProduct(x - goal);
    return Linearization{residuals.squaredNorm() / 2, slopes.asDiagonal(), residuals};
  }

  // A search that any step below `enough` standard deviations ends, or a full one for 0.
  Vector Search(double enough, bool gain_within_noise) {
    SearchControl control{.gain_within_noise = [=] { return gain_within_noise; }};
    if (enough > 0) control.within_model_error = [=](double step) { return step < enough; };
    return Minimize(*this, std::array<Variable, 2>{{{.start = 1}, {.start = 1}}}, control)
        .value_or(SearchSummary{Vector::Zero(2)})
        .x;
  }
};

TEST(TrustRegion, AWarmStartLeavesAWeakVariableNearItsStart) {
  Bowl bowl({1.1, 50}, 0.1);
  EXPECT_NEAR(bowl.Search(0, false)[1], 50, 0.1);
  const Vector warm = bowl.Search(10, true);
  EXPECT_NEAR(warm[0], 1.1, 0.01);
  EXPECT_NEAR(warm[1], 1, 0.3);
}

TEST(TrustRegion, AWarmStartGoesOnWhileItsStepsAreCutShortOfMuchGain) {
  // The first step gains only 45 deviations, of the 1000 that there are.
  Bowl bowl({1, 1000}, 1);
  EXPECT_GT(bowl.Search(50, false)[1], 2);
  EXPECT_EQ(bowl.Search(50, true)[1], 1);
}

}  // namespace
}  // namespace matident
