#include "core/job/suspects/inquiry.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "core/base/text.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/verdict/grade.h"

namespace matident {

Baseline::Baseline(const Evidence& evidence, const StepLimits& limits, std::span<const double> patterns,
                   std::vector<double> redundancies)
    : step_(evidence.Step({}, limits)), counts_(evidence.counts), redundancies_(std::move(redundancies)) {
  for (size_t c = 0; c < patterns.size(); ++c) pattern_ += patterns[c] * step_.squares[c];
}

// The variance of what is left, in the channels that the change acts on.
double Baseline::Chance(const LinearStep& mended) const {
  double sum = 0, weights = 0;
  for (size_t c = 0; c < counts_.size(); ++c) {
    const double weight = std::abs(step_.squares[c] - mended.squares[c]);
    sum += weight * redundancies_[c] * mended.squares[c] / counts_[c];
    weights += weight;
  }
  return weights > 0 ? sum / weights : HUGE_VAL;
}

bool Baseline::IsSignificant(const LinearStep& mended) const {
  // 3.5 standard deviations, which noise passes once in 2000 trials. Student's tail asks for more of few
  // values.
  constexpr double kLeastSquare = 12.25;
  const double values = std::accumulate(counts_.begin(), counts_.end(), 0.0);
  const double freedom = values - static_cast<double>(mended.parameters.size()) - 1;
  return freedom >= 3 &&
         Gain(mended) > kLeastSquare * std::pow(1 + 4 / freedom, 2) * values / freedom * Chance(mended);
}

double Baseline::Explained(const LinearStep& mended) const {
  return Gain(mended) > 0 ? Gain(mended) / std::max(pattern_, Gain(mended)) : 0;
}

double Baseline::MostExplainedOfChannel(const LinearStep& mended) const {
  double most = 0;
  for (size_t c = 0; c < counts_.size(); ++c) {
    if (step_.squares[c] > 0) most = std::max(most, 1 - mended.squares[c] / step_.squares[c]);
  }
  return most;
}

bool Baseline::Accuses(const LinearStep& mended) const {
  // A law's own error has only a few shapes, so any of several trials may well take up half of it.
  constexpr double kLeastExplained = 0.7;
  return IsSignificant(mended) && Explained(mended) >= kLeastExplained;
}

Inquiry::Inquiry(JobFit& fit, const Outcome& outcome, const Outcome& reported, const Method& method)
    : fit_(fit),
      outcome_(outcome),
      reported_(reported),
      method_(method),
      fitted_(fit.job().fitted()),
      units_(fit.spec().units()) {}

size_t Inquiry::FirstChannel(size_t experiment, size_t measure) const {
  const Measure* own = fit_.experiments()[experiment].measures()[measure].get();
  return std::ranges::find(outcome_.channels, own, &ChannelOutcome::measure) - outcome_.channels.begin();
}

StepLimits Inquiry::Limits(bool far) const {
  // No linearisation holds farther, and a parameter that the data hardly sees would take up any mistake out
  // there.
  constexpr double kFarthest = 3;
  const Index count = std::ssize(outcome_.estimates);
  StepLimits limits{Vector(count), Vector(count), PriorPrecision(outcome_)};
  for (Index k = 0; k < count; ++k) {
    const Estimate& estimate = outcome_.estimates[k];
    const Parameter& p = *estimate.parameter;
    const double reach = far ? HUGE_VAL : kFarthest * std::max(std::abs(estimate.value), p.info.typical);
    const double least = p.logarithmic() ? std::max(p.lower, estimate.value / 20) : p.lower;
    limits.lower[k] = std::clamp(least - estimate.value, -reach, 0.0);
    limits.upper[k] = std::clamp(p.upper - estimate.value, 0.0, reach);
  }
  return limits;
}

Baseline Inquiry::BaselineOf(const Evidence& evidence) const {
  std::vector<double> patterns, redundancies;
  for (const ChannelOutcome& channel : outcome_.channels) {
    const double error = ModelErrorOf(channel).rms;
    patterns.push_back(
        std::max(channel.residuals.lasting, error > 0 ? std::pow(error / channel.residuals.rms, 2) : 0));
    redundancies.push_back(channel.residuals.noise_redundancy);
  }
  return {evidence, Limits(), patterns, redundancies};
}

std::vector<double> Inquiry::ValuesAfter(const LinearStep& step) const {
  std::vector<double> values = outcome_.Values(fit_.parameters());
  for (Index k = 0; const int i : FreeOf(fit_.parameters())) values[i] += step.parameters[k++];
  return values;
}

LinearStep Inquiry::Continued(const LinearStep& step, const Evidence& there, const Evidence::Choice& choice,
                              StepLimits limits) const {
  limits.lower = (limits.lower - step.parameters).cwiseMin(0);
  limits.upper = (limits.upper - step.parameters).cwiseMax(0);
  limits.least = std::min(limits.least - step.amount, 0.0);
  limits.most = std::max(limits.most - step.amount, 0.0);
  LinearStep next = there.Step(choice, limits);
  next.parameters += step.parameters;
  next.amount += step.amount;
  return next;
}

bool Inquiry::Matters(const Baseline& baseline, const LinearStep& mended) const {
  const Vector shift = mended.parameters - baseline.step().parameters;
  for (Index k = 0; k < shift.size(); ++k) {
    if (std::abs(shift[k]) > 2 * reported_.estimates[k].std_dev) return true;
  }
  return !MisfitsOf(fit_.spec(), reported_).empty();
}

std::string Inquiry::Amount(double value, Dimension dimension) const {
  return std::string(Trim(fmt::format("{:.3g} {}", value, units_.Label(dimension))));
}

// The parameters that move most, of those that the data tells.
std::string Inquiry::DescribeShift(const Vector& shift) const {
  constexpr size_t kMostNames = 3;
  std::vector<std::pair<double, std::string>> moves;
  for (Index k = 0; k < shift.size(); ++k) {
    const Estimate& estimate = reported_.estimates[k];
    const double deviations = std::abs(shift[k]) / estimate.textbook;
    if (!(deviations > 1)) continue;
    const int digits = std::abs(shift[k]) < 0.02 * std::abs(estimate.value) ? 5 : 3;
    moves.emplace_back(deviations,
                       fmt::format("{} from {:.{}g} to about {:.{}g}", estimate.parameter->info.name,
                                   estimate.value, digits, estimate.value + shift[k], digits));
  }
  std::ranges::sort(moves, std::greater());
  std::vector<std::string> names;
  for (size_t k = 0; k < std::min(moves.size(), kMostNames); ++k) names.push_back(moves[k].second);
  return names.empty() ? "Mending it would hardly move the parameters."
                       : "Mending it would move " + Join(names) + ".";
}

Suspect Inquiry::Accuse(const Mistake& mistake) const {
  Suspect suspect{.best_grade = mistake.best_grade, .left = 0, .rank = -1};
  suspect.message.set_cause(mistake.cause);
  suspect.message.set_message(Printable(mistake.what + " " + mistake.mend));
  if (mistake.size) suspect.message.set_size(*mistake.size);
  if (mistake.size) suspect.message.set_unit(units_.Label(mistake.dimension));
  for (const std::string& setting : mistake.settings) suspect.message.add_settings(setting);
  return suspect;
}

void Inquiry::SetShift(Vector shift, Suspect& suspect) const {
  suspect.shift = std::move(shift);
  for (Index k = 0; k < suspect.shift.size(); ++k) {
    const Estimate& estimate = reported_.estimates[k];
    v1::FixedParameter& moved = *suspect.message.add_parameters();
    moved.set_name(estimate.parameter->info.name);
    moved.set_value(estimate.value + suspect.shift[k]);
    moved.set_unit(units_.Label(estimate.parameter->info.dimension));
  }
}

Suspect Inquiry::Accuse(const Mistake& mistake, const Outcome& mended, double left) const {
  Suspect suspect = Accuse(mistake);
  Vector shift(std::ssize(mended.estimates));
  std::vector<std::string> values;
  for (Index k = 0; k < shift.size(); ++k) {
    shift[k] = mended.estimates[k].value - reported_.estimates[k].value;
    values.push_back(
        fmt::format("{} = {:.3g}", mended.estimates[k].parameter->info.name, mended.estimates[k].value));
  }
  SetShift(std::move(shift), suspect);
  suspect.message.set_explained(1 - left);
  suspect.message.set_message(
      Printable(fmt::format("{} Without that, the fit succeeds, with {}. {}", mistake.what,
                            Printable(Join(values), 200), mistake.mend)));
  // A fit that has succeeded says more than any step from one that has failed.
  suspect.rank = left - 2;
  return suspect;
}

Suspect Inquiry::Accuse(const Mistake& mistake, const Baseline& baseline, const LinearStep& mended) const {
  // A mistake that explains nearly all, and costs a parameter so much of itself, is no error that one has to
  // accept.
  constexpr double kPlainlyExplained = 0.9, kLeastHarm = 0.01;
  Suspect suspect = Accuse(mistake);
  const double explained = baseline.Explained(mended), before = baseline.step().Square();
  Vector shift = mended.parameters;
  for (Index k = 0; k < shift.size(); ++k)
    shift[k] += outcome_.estimates[k].value - reported_.estimates[k].value;
  SetShift(std::move(shift), suspect);
  for (Index k = 0; k < suspect.shift.size(); ++k) {
    const Estimate& estimate = reported_.estimates[k];
    const bool harms =
        std::abs(suspect.shift[k]) > std::max(kLeastHarm * estimate.size(), 4 * estimate.textbook);
    if (harms && explained >= kPlainlyExplained)
      suspect.best_grade = std::max(suspect.best_grade, v1::GRADE_ROUGH);
  }
  const std::string fraction =
      baseline.IsSignificant(mended)
          ? fmt::format("That explains {:.0f} % of the pattern in the residuals.", 100 * explained)
          : "The residuals do not rule that out.";
  suspect.message.set_explained(baseline.IsSignificant(mended) ? explained : 0);
  suspect.message.set_message(
      Printable(Join({mistake.what, fraction, DescribeShift(suspect.shift), mistake.mend}, " ")));
  suspect.left = mended.Square() / before;
  // A step's own error is about this fraction of its gain.
  constexpr double kStepError = 1e-3;
  const double chance = std::min(baseline.Chance(mended), before);
  suspect.rank =
      suspect.left - mistake.credit * (chance + kStepError * std::max(baseline.Gain(mended), 0.0)) / before;
  return suspect;
}

std::string Setting(const std::string& place, const std::string& key, const std::string& value) {
  return place + "." + key + "=" + value;
}

std::string TurnedSign(const ColumnUse& use) {
  return Setting(use.key, "factor", fmt::format("{}", -FactorOf(*use.signal)));
}

std::string WriteSettings(std::span<const std::string> settings) {
  constexpr size_t kMostLines = 2;
  std::vector<std::string> lines;
  for (const std::string& setting : settings.first(std::min(settings.size(), kMostLines))) {
    const size_t equals = setting.rfind('='), dot = setting.rfind('.', equals);
    lines.push_back(fmt::format("'{}: {}' in {}", setting.substr(dot + 1, equals - dot - 1),
                                setting.substr(equals + 1), setting.substr(0, dot)));
  }
  return "Write " + Join(lines, " and ") +
         (settings.size() > kMostLines ? ", and likewise in the others." : ".");
}

}  // namespace matident
