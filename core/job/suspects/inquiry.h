// What the trials of all mistakes share. Each compares the best linearised step with a mistake mended against
// the best one without.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/estimate/error_bars/evidence.h"
#include "core/job/suspects/suspects.h"

namespace matident {

// The fit as it is.
class Baseline {
 public:
  // For each channel of the `evidence`: the fraction of its squares that is a pattern, and the redundancy of
  // its noise.
  Baseline(const Evidence& evidence, const StepLimits& limits, std::span<const double> patterns,
           std::vector<double> redundancies);

  const LinearStep& step() const { return step_; }
  double Gain(const LinearStep& mended) const { return step_.Square() - mended.Square(); }
  // What the noise alone would gain from one more unknown.
  double Chance(const LinearStep& mended) const;
  bool IsSignificant(const LinearStep& mended) const;
  // Its fraction of the pattern.
  double Explained(const LinearStep& mended) const;
  double MostExplainedOfChannel(const LinearStep& mended) const;
  // Whether it is significant, and explains most of the pattern.
  bool Accuses(const LinearStep& mended) const;

 private:
  LinearStep step_;
  std::vector<double> counts_, redundancies_;
  double pattern_ = 0;
};

struct Mistake {
  std::string cause;
  std::string what, mend;  // Sentences.
  std::vector<std::string> settings;
  std::optional<double> size;
  Dimension dimension;
  // Decides between mistakes that the data cannot tell apart, in multiples of Baseline::Chance.
  double credit = 0;
  v1::Grade best_grade = v1::GRADE_CLOSE;
};

class Inquiry {
 public:
  // `outcome` is that of the `fit` whose residuals are asked, and `reported` that of the job's own `method`.
  Inquiry(JobFit& fit, const Outcome& outcome, const Outcome& reported, const Method& method);

  JobFit& fit() const { return fit_; }
  const Outcome& outcome() const { return outcome_; }
  const Method& method() const { return method_; }
  // The position in the job of one of the fitted experiments.
  int JobIndex(size_t experiment) const { return fitted_[experiment]; }
  const ResolvedExperiment& resolved(size_t experiment) const {
    return fit_.job().experiment(fitted_[experiment]);
  }
  const ExperimentSetup& setup(size_t experiment) const { return fit_.setups()[fitted_[experiment]]; }
  // Among the channels of all.
  size_t FirstChannel(size_t experiment, size_t measure) const;

  // Within the bounds. Unless `far`, also within a few times each parameter's size.
  StepLimits Limits(bool far = false) const;
  Baseline BaselineOf(const Evidence& evidence) const;
  // Of all parameters.
  std::vector<double> ValuesAfter(const LinearStep& step) const;
  // Gives a step the `correction` that was found from its end.
  LinearStep Continued(const LinearStep& step, const Evidence& there, const Evidence::Choice& choice,
                       StepLimits limits) const;
  // Whether mending it would move a parameter beyond its error bar, or the grade is not "noise" anyway.
  bool Matters(const Baseline& baseline, const LinearStep& mended) const;

  // "0.41 mm"
  std::string Amount(double value, Dimension dimension) const;
  Suspect Accuse(const Mistake& mistake, const Baseline& baseline, const LinearStep& mended) const;
  // For a mistake that the job or its files show by themselves. It comes first.
  Suspect Accuse(const Mistake& mistake) const;
  // For one without which a whole fit ends as `mended`, with the fraction `left` of the squared residuals.
  Suspect Accuse(const Mistake& mistake, const Outcome& mended, double left) const;

 private:
  std::string DescribeShift(const Vector& shift) const;
  void SetShift(Vector shift, Suspect& suspect) const;

  JobFit& fit_;
  const Outcome& outcome_;
  const Outcome& reported_;
  const Method& method_;
  std::vector<int> fitted_;
  UnitSystem units_;
};

// "Write 'key: value' in place." Each of `settings` is "place.key=value".
std::string WriteSettings(std::span<const std::string> settings);
std::string Setting(const std::string& place, const std::string& key, const std::string& value);
// The setting that turns the sign of a column.
std::string TurnedSign(const ColumnUse& use);

// Each adds the suspects that it finds.
// Offsets, preload, slack, compliance and lags. It spends at most so many runs with sensitivities.
void AskColumns(const Inquiry& inquiry, Linearized& linearized, double spare_runs,
                std::vector<Suspect>& suspects);
// Signs, axes, rigid motion and rupture.
void AskGrossMistakes(const Inquiry& inquiry, Linearized& linearized, std::vector<Suspect>& suspects);
// An offset, a lag or a sign, in the equations of a mechanism that have yielded.
void AskEquations(const Inquiry& inquiry, std::vector<Suspect>& suspects);
// A sign, in a fit that has failed altogether.
void AskByRefits(Estimation& estimation, std::vector<Suspect>& suspects);
// Bounds, units and coarse clocks.
void AskJob(const Inquiry& inquiry, std::vector<Suspect>& suspects);

}  // namespace matident
