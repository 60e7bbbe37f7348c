#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/estimate/error_bars/linearized.h"
#include "core/job/run/job_fit.h"
#include "core/job/spec/columns.h"

namespace matident {

// More of one correction of a column, or for a lag also of frames.
struct ColumnChange {
  size_t experiment;  // Among those that are fitted.
  std::string column;
  CorrectionKind kind;
  double amount;
};

// What such changes do to the residuals of a fit. The change of a measured column is taken from the model's
// values and not from its own, whose noise would seem to explain that of the residuals. Collective.
class ColumnEffects {
 public:
  // Both must outlive it.
  ColumnEffects(JobFit& fit, Linearized& linearized);

  // A run whose residuals are those under the changes. With `values`, the parameters have these and a lag
  // counts in full. Without, it is for a derivative. Nothing if the model has no solution.
  std::optional<Linearized::OtherRun> Under(std::span<const ColumnChange> changes,
                                            std::span<const double> values = {});

  const Columns& columns(size_t experiment) const { return columns_[experiment]; }
  // A column as the experiment has it.
  Signal SignalOf(size_t experiment, const ColumnUse& use) const;
  // An amount that changes its column by about a hundredth of its peak. For a lag, a tenth of a sample.
  double SmallAmount(size_t experiment, const ColumnUse& use, CorrectionKind kind) const;
  Dimension DimensionOf(size_t experiment, const ColumnUse& use, CorrectionKind kind) const;

 private:
  const ExperimentSetup& SetupOf(size_t experiment) const { return fit_.setups()[fitted_[experiment]]; }
  // The force of a compliance, as in Corrections::Apply, over time.
  Signal ForceOn(size_t experiment, const std::string& travel, const std::vector<Matrix>& samples) const;
  void ChangeLoads(const ColumnChange& change, const std::vector<Matrix>& samples, bool exact,
                   std::span<const Signal> loads, std::vector<std::vector<double>>& sums) const;
  void ChangeMeasures(const ColumnChange& change, bool exact, std::vector<Matrix>& samples) const;

  JobFit& fit_;
  Linearized& linearized_;
  std::vector<int> fitted_;
  std::vector<Columns> columns_;
  std::vector<std::optional<std::vector<Matrix>>> samples_;  // Of the fit itself, once they are needed.
};

// The column or the frames that it compares.
const std::string& SourceOf(const MeasureSetup& measure);

}  // namespace matident
