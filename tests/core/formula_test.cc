#include <fmt/core.h>
#include <gmock/gmock.h>

#include <random>

#include "core/formula/bound_formula.h"
#include "core/formula/dimensions.h"
#include "core/material/math/dual.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

using testing::HasSubstr;

// Random formulas in x, y and a, each with the function that it stands for.
class RandomFormulas {
 public:
  using Point3 = std::array<double, 3>;
  struct Drawn {
    std::string text;
    std::function<double(const Point3&)> value;
  };

  explicit RandomFormulas(unsigned seed) : random_(seed) {}

  Drawn Draw(int depth) {
    const auto choice = random_() % 16;
    if (depth == 0 && choice % 4 == 3) return {"1.25", [](const Point3& /*at*/) { return 1.25; }};
    if (depth == 0)
      return {std::array{"x", "y", "a"}[choice % 4], [=](const Point3& at) { return at[choice % 4]; }};
    const Drawn u = Draw(depth - 1), v = Draw(static_cast<int>(random_() % depth));
    // Each stays within its domain.
    const std::array<std::pair<const char*, double (*)(double, double)>, 16> forms = {{
        {"({0} + {1})", [](double p, double q) { return p + q; }},
        {"({0} - -{1}^2)", [](double p, double q) { return p + q * q; }},
        {"({0} * {1} / 2 * 3)", [](double p, double q) { return p * q * 1.5; }},
        {"({0} / (2 + sin({1})))", [](double p, double q) { return p / (2 + std::sin(q)); }},
        {"((1 + {0}**2)^cos({1}))", [](double p, double q) { return std::pow(1 + p * p, std::cos(q)); }},
        {"(sqrt(1 + {0}^2) - {1})", [](double p, double q) { return std::sqrt(1 + p * p) - q; }},
        {"(exp(tanh({0})) * {1})", [](double p, double q) { return std::exp(std::tanh(p)) * q; }},
        {"(ln(2 + erf({0})) - {1})", [](double p, double q) { return std::log(2 + std::erf(p)) - q; }},
        {"min({0}, {1} + 0.37)", [](double p, double q) { return std::min(p, q + 0.37); }},
        {"max({0} - 0.21, {1})", [](double p, double q) { return std::max(p - 0.21, q); }},
        {"(abs({0} - 0.013) * sign({1} + 0.017))",
         [](double p, double q) { return std::copysign(p - 0.013, q + 0.017); }},
        {"(sinh(atan({0})) + {1})", [](double p, double q) { return std::sinh(std::atan(p)) + q; }},
        {"(cosh(sin({0})) * asinh({1}))",
         [](double p, double q) { return std::cosh(std::sin(p)) * std::asinh(q); }},
        {"(tan(cos({0})) + {1})", [](double p, double q) { return std::tan(std::cos(p)) + q; }},
        {"(log10(1 + {0}^2) + {1})", [](double p, double q) { return std::log10(1 + p * p) + q; }},
        {"((1 + {0}^2)^-3 + pow(2 + sin({1}), 1/3))",
         [](double p, double q) { return std::pow(1 + p * p, -3) + std::cbrt(2 + std::sin(q)); }},
    }};
    const auto function = forms[choice].second;
    return {fmt::format(fmt::runtime(forms[choice].first), u.text, v.text),
            [=](const Point3& at) { return function(u.value(at), v.value(at)); }};
  }

 private:
  std::mt19937 random_;
};

BoundFormula InXYA(const std::string& text) {
  Formula formula(text, "key");
  std::vector<BoundFormula::Source> sources;
  for (const std::string& name : formula.variables()) sources.push_back({name != "a", name == "y" ? 1 : 0});
  return {std::move(formula), std::move(sources)};
}

TEST(RandomFormula, HasItsValueAndItsFirstAndSecondDerivatives) {
  constexpr double kStep = 1e-6;
  const std::array<double, 3> at = {0.7, -0.4, 1.9};
  for (unsigned seed = 0; seed < 500; ++seed) {
    const auto [text, value] = RandomFormulas(seed).Draw(1 + static_cast<int>(seed % 4));
    const BoundFormula formula = InXYA(text);
    const std::array<Dual, 3> dual = {Dual(at[0], 0), Dual(at[1], 1), Dual(at[2], 2)};
    std::array<Dual, 2> slopes;
    const Dual found = formula.Gradient<Dual>({dual.data(), 2}, {&dual[2], 1}, slopes);
    ASSERT_NEAR(found.a, value(at), 1e-12 * (1 + std::abs(found.a))) << text;
    for (int k = 0; k < 3; ++k) {
      std::array<std::array<double, 2>, 2> moved_slopes{};
      double difference = 0;
      for (const int side : {0, 1}) {
        std::array<double, 3> moved = at;
        moved[k] += (2 * side - 1) * kStep;
        difference +=
            (2 * side - 1) * formula.Gradient<double>({moved.data(), 2}, {&moved[2], 1}, moved_slopes[side]);
      }
      ASSERT_NEAR(found.v[k], difference / (2 * kStep), 1e-6 * (1 + std::abs(found.v[k]))) << text;
      for (int i = 0; i < 2; ++i) {
        ASSERT_NEAR(slopes[i].a, found.v[i], 1e-12 * (1 + std::abs(found.v[i]))) << text;
        ASSERT_NEAR(slopes[i].v[k], (moved_slopes[1][i] - moved_slopes[0][i]) / (2 * kStep),
                    1e-5 * (1 + std::abs(slopes[i].v[k])))
            << text;
      }
    }
  }
}

TEST(RandomFormula, IsRefusedWithItsPlaceWhenABracketIsLost) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::string text = RandomFormulas(seed).Draw(3).text;
    text.erase(text.find_first_of("()", seed % text.size()), 1);
    EXPECT_THAT(Refusal([&] { Formula(text, "key"); }),
                testing::ContainsRegex("at (character [0-9]+|its end)"))
        << text;
  }
}

TEST(FormulaText, IsRefusedByItsStatedLimits) {
  const auto refusal = [](const std::string& text) { return Refusal([&] { Formula(text, "key"); }); };
  EXPECT_THAT(refusal(std::string(60, '(') + "x" + std::string(60, ')')),
              HasSubstr("nested 50 deep at most"));
  EXPECT_THAT(refusal(std::string(60, '-') + "x"), HasSubstr("nested 50 deep at most"));
  EXPECT_THAT(refusal(std::string(2001, 'x')), HasSubstr("2000 characters at most"));
  EXPECT_THAT(refusal("µ * (x + * 2)"), HasSubstr("at character 10, before '* 2)'"));
  EXPECT_THAT(refusal("log(x)"), HasSubstr("Write ln or log10"));
  EXPECT_EQ(Formula("2·x − 3×x", "key")(std::array{5.0}), -5);
}

TEST(FormulaPower, HasAValueAndFiniteSlopesWhereItsBaseVanishes) {
  for (const double base : {0.0, -4e-16}) {
    const std::array<Dual, 3> at = {Dual(base, 0), Dual(0), Dual(1.5, 1)};
    std::array<Dual, 2> slopes;
    EXPECT_EQ(InXYA("x^a").Gradient<Dual>({at.data(), 2}, {&at[2], 1}, slopes).a, 0);
    EXPECT_NEAR(slopes[0].a, 0, 1e-12);
    EXPECT_TRUE(slopes[0].v.allFinite());
  }
}

TEST(FormulaDimensions, FollowFromUse) {
  using Form = DimensionSolver::Form;
  const Formula formula("k * x^3 + c * v * exp(-x / reach) + 0", "key");
  const std::vector forms = {Form::Unknown(0), Form(kLength), Form::Unknown(1), Form(kLength / kTime),
                             Form::Unknown(2)};
  DimensionSolver solver(true);
  solver.Add(formula, forms, Form(kForce), "a force");
  EXPECT_EQ(solver.Of(forms[0]), (Dimension{.length = -3, .force = 1}));
  EXPECT_EQ(solver.Of(forms[2]), kForce * kTime / kLength);
  EXPECT_EQ(solver.Of(forms[4]), kLength);
}

}  // namespace
}  // namespace matident
