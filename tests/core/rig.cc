#include "tests/core/rig.h"

#include <gtest/gtest.h>

#include "core/job/run/assemble.h"

namespace matident {
namespace {

void Append(const Matrix& rows, Matrix& all) {
  all.conservativeResize(all.rows() + rows.rows(), rows.cols());
  all.bottomRows(rows.rows()) = rows;
}

}  // namespace

Rig::Rig(const LocalJob& job)
    : Rig(AssembleExperiment({job.job(), 0, job.Setup(), job.Parameters()}, Communicator::Self())) {}

std::vector<Matrix> Rig::Channels(const std::vector<double>& values, const std::vector<int>& free) {
  std::vector<Matrix> channels(experiment.channel_count());
  const std::vector<Weight> weights(channels.size());
  const Experiment::ResidualVisitor keep = [&](size_t c, double /*time*/,
                                               const matident::Residuals& residuals) {
    Append(residuals.rows, channels[c]);
  };
  return run.Run(values, free, experiment.Comparing(0, weights, keep)) ? channels : std::vector<Matrix>();
}

Matrix Rig::Residuals(const std::vector<double>& values, const std::vector<int>& free) {
  Matrix all;
  for (const Matrix& channel : Channels(values, free)) Append(channel, all);
  return all;
}

std::vector<double> StartOf(const LocalJob& job) { return ValuesOf(job.Parameters()); }

std::vector<Matrix> StartResiduals(const LocalJob& job) {
  std::vector<Matrix> channels = Rig(job).Channels(StartOf(job));
  if (channels.empty()) throw std::runtime_error("the model has no solution");
  return channels;
}

void ExpectLimitOfDifferences(Rig& rig, const std::vector<double>& values, const std::vector<int>& free) {
  const Matrix exact = rig.Residuals(values, free);
  ASSERT_GT(exact.rows(), 0);
  for (Index column = 1; const int k : free) {
    const Vector derivative = exact.col(column++);
    const auto error = [&](double share) {
      std::vector<double> above = values, below = values;
      above[k] *= 1 + share;
      below[k] *= 1 - share;
      const Vector difference = (rig.Residuals(above) - rig.Residuals(below)) / (above[k] - below[k]);
      return (difference - derivative).norm() / derivative.norm();
    };
    const double fine = error(0.01);
    EXPECT_LT(fine, 2e-3) << "parameter " << k;
    if (fine > 1e-7) {
      EXPECT_NEAR(error(0.02) / fine, 4, 0.1) << "parameter " << k;
    }
  }
}

}  // namespace matident
