#include <gtest/gtest.h>

#include "core/estimate/mcre/mcre.h"

namespace matident {
namespace {

// Its least cost is at 1. Like LATIN's global stage, a loose solution promises a lower cost than there is.
class PromisingProblem final : public InnerProblem {
 public:
  static constexpr double kDeviation = 2e-4;

  Coarseness coarseness() const override { return {.far_tolerance = 0.06}; }
  std::optional<InnerMinimum> Solve(std::span<const double> values, std::span<const int> /*free*/,
                                    double tolerance) override {
    const double miss = values[0] - 1;
    InnerMinimum minimum(1);
    minimum.measurement_term = 0.01 + (miss * miss - tolerance * tolerance / 4) / 2;
    minimum.gradient[0] = miss;
    minimum.hessian(0, 0) = 1;
    minimum.gradient_covariance(0, 0) = kDeviation * kDeviation;
    return minimum;
  }
  bool Renew(bool /*near*/) override { return false; }
  void Keep(Archive& /*archive*/) override {}
  Reconstruction Describe(std::vector<ChannelOutcome>& /*channels*/) override { return {}; }
};

TEST(McreSearch, ALooseIterateThatNoFineTrialBeatsIsSolvedAgain) {
  std::vector<std::unique_ptr<InnerProblem>> problems;
  problems.push_back(std::make_unique<PromisingProblem>());
  for (const double start : {0.9, 0.95, 1.02, 1.05, 1.1}) {
    const std::vector<Parameter> parameters = {{.info = {.name = "E"}, .value = start, .free = true}};
    const Outcome outcome =
        FitByMcre(problems, parameters, McreOptionsFor(problems)).value_or(Outcome{.stop = Stop::kStalled});
    ASSERT_TRUE(Converged(outcome.stop)) << start;
    EXPECT_NEAR(outcome.estimates[0].value, 1, 0.1 * PromisingProblem::kDeviation) << start;
  }
}

}  // namespace
}  // namespace matident
