// The optimiser and its error bars on NIST's Statistical Reference Datasets for nonlinear regression.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <fstream>
#include <map>
#include <numbers>
#include <sstream>

#include "core/estimate/statistics.h"
#include "core/material/math/dual.h"
#include "core/optimize/dense.h"
#include "core/optimize/trust_region.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

// b counts from 1, as in the files.
using Formula = Dual (*)(const Dual* b, double x, double x2);

const std::map<std::string, Formula>& Formulas() {
  using B = const Dual*;
  constexpr double kPi = std::numbers::pi;
  constexpr Formula kRise = [](B b, double x, double) { return b[1] * (1.0 - exp(-b[2] * x)); };
  constexpr Formula kChwirut = [](B b, double x, double) { return exp(-b[1] * x) / (b[2] + b[3] * x); };
  constexpr Formula kGauss = [](B b, double x, double) {
    return b[1] * exp(-b[2] * x) + b[3] * exp(-(x - b[4]) * (x - b[4]) / (b[5] * b[5])) +
           b[6] * exp(-(x - b[7]) * (x - b[7]) / (b[8] * b[8]));
  };
  constexpr Formula kLanczos = [](B b, double x, double) {
    return b[1] * exp(-b[2] * x) + b[3] * exp(-b[4] * x) + b[5] * exp(-b[6] * x);
  };
  constexpr Formula kCubics = [](B b, double x, double) {
    return (b[1] + x * (b[2] + x * (b[3] + x * b[4]))) / (1.0 + x * (b[5] + x * (b[6] + x * b[7])));
  };
  static const std::map<std::string, Formula> formulas = {
      {"Bennett5", [](B b, double x, double) { return b[1] * pow(b[2] + x, -1.0 / b[3]); }},
      {"BoxBOD", kRise},
      {"Chwirut1", kChwirut},
      {"Chwirut2", kChwirut},
      {"DanWood", [](B b, double x, double) { return b[1] * pow(x, b[2]); }},
      {"ENSO",
       [](B b, double x, double) {
         const auto wave = [&](const Dual& period, B c) {
           return c[0] * cos(2 * kPi * x / period) + c[1] * sin(2 * kPi * x / period);
         };
         return b[1] + wave(Dual(12), b + 2) + wave(b[4], b + 5) + wave(b[7], b + 8);
       }},
      {"Eckerle4", [](B b, double x,
                      double) { return b[1] / b[2] * exp(-0.5 * (x - b[3]) * (x - b[3]) / (b[2] * b[2])); }},
      {"Gauss1", kGauss},
      {"Gauss2", kGauss},
      {"Gauss3", kGauss},
      {"Hahn1", kCubics},
      {"Kirby2",
       [](B b, double x, double) { return (b[1] + x * (b[2] + x * b[3])) / (1.0 + x * (b[4] + x * b[5])); }},
      {"Lanczos1", kLanczos},
      {"Lanczos2", kLanczos},
      {"Lanczos3", kLanczos},
      {"MGH09", [](B b, double x, double) { return b[1] * (x * x + x * b[2]) / (x * x + x * b[3] + b[4]); }},
      {"MGH10", [](B b, double x, double) { return b[1] * exp(b[2] / (x + b[3])); }},
      {"MGH17", [](B b, double x, double) { return b[1] + b[2] * exp(-x * b[4]) + b[3] * exp(-x * b[5]); }},
      {"Misra1a", kRise},
      {"Misra1b", [](B b, double x, double) { return b[1] * (1.0 - pow(1.0 + b[2] * x / 2.0, -2.0)); }},
      {"Misra1c", [](B b, double x, double) { return b[1] * (1.0 - pow(1.0 + 2.0 * b[2] * x, -0.5)); }},
      {"Misra1d", [](B b, double x, double) { return b[1] * b[2] * x / (1.0 + b[2] * x); }},
      {"Nelson", [](B b, double x, double x2) { return b[1] - b[2] * x * exp(-b[3] * x2); }},
      {"Rat42", [](B b, double x, double) { return b[1] / (1.0 + exp(b[2] - b[3] * x)); }},
      {"Rat43", [](B b, double x, double) { return b[1] / pow(1.0 + exp(b[2] - b[3] * x), 1.0 / b[4]); }},
      {"Roszman1", [](B b, double x, double) { return b[1] - b[2] * x - atan(b[3] / (x - b[4])) / kPi; }},
      {"Thurber", kCubics}};
  return formulas;
}

class NistProblem final : public LeastSquaresProblem {
 public:
  struct Certified {
    std::array<double, 2> starts;
    double value, std_dev;
  };

  explicit NistProblem(const std::string& name) : formula_(Formulas().at(name)) {
    std::ifstream file(SharedFolder("cases/nist") / (name + ".dat"));
    int number = 1;
    for (std::string line; std::getline(file, line); ++number) {
      std::istringstream words(number < 61 ? line.substr(line.find('=') + 1) : line);
      Certified row{};
      std::array<double, 3> point{};
      if (number > 40 && number < 61 && words >> row.starts[0] >> row.starts[1] >> row.value >> row.std_dev)
        certified_.push_back(row);
      if (number < 61 || !(words >> point[0] >> point[1])) continue;
      if (words >> point[2]) point[0] = std::log(point[0]);
      data_.push_back(point);
    }
  }

  const std::vector<Certified>& certified() const { return certified_; }

  std::optional<Linearization> Evaluate(const Vector& x) override {
    const Index count = x.size();
    RowReducer reducer(count + 1);
    for (const auto& [y, x1, x2] : data_) {
      Matrix::RowXpr row = reducer.NextRow();
      for (Index k = 0; k < count; ++k) {
        std::array<Dual, 10> b;
        for (Index i = 0; i < count; ++i) b[i + 1] = i == k ? Dual(x[i], 0) : Dual(x[i]);
        const Dual value = formula_(b.data(), x1, x2);
        row[k] = value.v[0];
        row[count] = value.a - y;
      }
    }
    const Matrix triangle = reducer.Triangle();
    const double squares = triangle.col(count).squaredNorm();
    return Linearization{squares / 2, triangle.topLeftCorner(count, count), triangle.col(count).head(count),
                         squares / size()};
  }

  Vector StandardDeviations(const Vector& x) {
    const Linearization model = Evaluate(x).value();
    const std::array<Information, 1> information = {{{model.factor, size(), 0, 2 * model.cost, size()}}};
    return Uncertainty(information, x.cwiseAbs()).StandardDeviations();
  }

 private:
  double size() const { return static_cast<double>(data_.size()); }

  Formula formula_;
  std::vector<Certified> certified_;
  std::vector<std::array<double, 3>> data_;
};

TEST(Nist, ReachesTheCertifiedValuesAndDeviations) {
  if (!std::filesystem::exists(SharedFolder("cases/nist"))) GTEST_SKIP() << "../shared/cases/nist is absent";
  int solved = 0;
  for (const auto& [name, formula] : Formulas()) {
    NistProblem problem(name);
    for (const int start : {0, 1}) {
      std::vector<Variable> variables;
      for (const NistProblem::Certified& row : problem.certified()) variables.push_back({row.starts[start]});
      // Four digits of a value lie far inside its error bar, where a fit normally stops.
      const SearchSummary summary =
          Minimize(problem, variables, {.max_iterations = 1000, .tolerance = 1e-6}).value();
      const Vector deviations = problem.StandardDeviations(summary.x);
      double value_error = 0;
      double deviation_error = 0;
      for (Index k = 0; k < summary.x.size(); ++k) {
        value_error = std::max(value_error, std::abs(summary.x[k] / problem.certified()[k].value - 1));
        deviation_error =
            std::max(deviation_error, std::abs(deviations[k] / problem.certified()[k].std_dev - 1));
      }
      // The residual of Lanczos1 is rounding error.
      const bool holds =
          Converged(summary.stop) && value_error <= 1e-4 && (deviation_error <= 1e-3 || name == "Lanczos1");
      solved += holds ? 1 : 0;
      fmt::print("{:9} start {}: {:3} iterations, {:4.1f} digits, deviations {:4.1f} digits{}\n", name,
                 start + 1, summary.iterations, -std::log10(value_error), -std::log10(deviation_error),
                 holds ? "" : "  MISSED");
    }
  }
  fmt::print("{} of 54 starts reach the certified values\n", solved);
  EXPECT_EQ(solved, 54);
}

}  // namespace
}  // namespace matident
