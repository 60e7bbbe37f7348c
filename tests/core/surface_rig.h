#pragma once

#include "core/estimate/runs/whole_run.h"
#include "tests/core/job_text.h"
#include "tests/support/grid_mesh.h"

namespace matident {

// For a job whose table t has a load, and a column for what is measured.
class SurfaceRig : public JobText {
 protected:
  // Over 1 s, in 20 rows.
  void WriteLoad(const std::function<double(double)>& load) {
    WriteTable("t.csv", "load,out", 20, 1, [&](double time) { return fmt::format("{},1", load(time)); });
  }
  void WriteRamp(double end) {
    WriteLoad([=](double time) { return end * time; });
  }

  static std::string Text(const std::string& model, const std::string& parameters, const std::string& rest) {
    return fmt::format("model: {{{}}}\nparameters: {{{}}}\nexperiments: {{data: {{t: t.csv}}, {}}}\n", model,
                       parameters, rest);
  }

  // A row for each sample: its value, and its derivatives. Empty without a solution. `change` multiplies the
  // free parameter `changed`.
  Matrix Respond(const std::string& text, const std::vector<std::string>& settings = {}, Index changed = 0,
                 double change = 1) {
    const LocalJob job = Job(text, settings);
    const std::vector<Parameter> parameters = job.Parameters();
    const std::vector<int> free = FreeOf(parameters);
    const ExperimentSetup setup = job.Setup();
    Experiment experiment = AssembleExperiment({job.job(), 0, setup, parameters}, Communicator::Self());
    experiment.stepper().SetTolerances(tolerances_);
    std::vector<double> values = ValuesOf(parameters);
    Matrix rows(std::ssize(experiment.measures()[0]->times()), 1 + std::ssize(free));
    const auto collect = [&](size_t /*measure*/, size_t sample, const RowMatrix& selected) {
      rows.row(static_cast<Index>(sample)) = selected.row(0).head(rows.cols());
    };
    WholeRun run(experiment, 0);
    if (!run.Run(values, free, collect)) return {};
    // On the same time steps.
    values[free[changed]] *= change;
    if (change != 1 && !run.Run(values, free, collect)) return {};
    return rows;
  }

  double Last(const std::string& text, const std::vector<std::string>& settings = {}) {
    const Matrix rows = Respond(text, settings);
    return rows.size() == 0 ? NAN : rows(rows.rows() - 1, 0);
  }

  // The largest difference of the values, over the largest of the second's.
  static double Mismatch(const Matrix& ours, const Matrix& theirs) {
    if (ours.size() == 0 || theirs.size() == 0) return NAN;
    return (ours.col(0) - theirs.col(0)).lpNorm<Eigen::Infinity>() / theirs.col(0).lpNorm<Eigen::Infinity>();
  }

  void ExpectExactDerivatives(const std::string& text) {
    constexpr double kChange = 1e-6;
    tolerances_ = {1e-12, 1e-10};
    const Matrix exact = Respond(text);
    ASSERT_GT(exact.size(), 0);
    const std::vector<Parameter> parameters = Job(text).Parameters();
    for (Index k = 0; const int i : FreeOf(parameters)) {
      const Matrix difference = (Respond(text, {}, k, 1 + kChange) - Respond(text, {}, k, 1 - kChange)) /
                                (2 * kChange * parameters[i].value);
      EXPECT_LT(Mismatch(exact.col(1 + k++), difference), 1e-4) << parameters[i].info.name;
    }
  }

  Stepper::Tolerances tolerances_;
};

}  // namespace matident
