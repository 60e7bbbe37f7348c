#include "core/job/verdict/warnings.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "core/job/procedures/procedure.h"
#include "core/job/spec/names.h"
#include "core/job/spec/series.h"
#include "core/job/verdict/grade.h"

namespace matident {
namespace {

class Warnings {
 public:
  Warnings(const v1::JobSpec& spec, v1::Result& result) : spec_(spec), result_(result) {}

  void Add(const char* code, const std::string& message) { Warn(result_, code, message); }

  void CheckChannel(const ChannelOutcome& outcome) {
    const Channel& channel = *outcome.channel;
    if (channel.rule == NoiseRule::kGiven && outcome.scatter > 2 + 3 / std::sqrt(channel.used)) {
      Add("noise_understated",
          fmt::format(
              "The residuals of {} are {:.1f} times the stated noise. The error bars follow the residuals.",
              Name(outcome), outcome.scatter));
    }
    // A procedure's rows are means, among which the bend at the yield stands out.
    const bool has_raw_rows = ProcedureOf(spec_.experiments(0)) == nullptr;
    if (outcome.residuals.spiked && has_raw_rows && std::isinf(channel.huber)) {
      Add("outliers",
          fmt::format("Gross outliers dominate the residuals of {}. Remove them, or fit with 'loss: huber'.",
                      Name(outcome)));
    }
    if (outcome.set_aside > 0)
      Add("outliers",
          fmt::format("{} gross outlier(s) of {} were set aside.", outcome.set_aside, Name(outcome)));
    // A measure's channels lose the same points.
    if (&channel != &outcome.measure->channels().front()) return;
    if (channel.outside_load > 0) {
      Add("data_left_out", fmt::format("{} values of {} lie outside the load record and were left out.",
                                       channel.outside_load, Name(outcome)));
    }
    if (channel.off_mesh > channel.used) {
      Add("data_left_out", fmt::format("Most points of {} are off the mesh and were left out. Check that "
                                       "both have the same coordinates.",
                                       Name(outcome)));
    }
  }

  void CheckEstimate(const Outcome& outcome, Index k) {
    const Estimate& estimate = outcome.estimates[k];
    const std::string& name = estimate.parameter->info.name;
    if (estimate.at_bound) {
      Add("at_bound", fmt::format("{} ended on its bound {:g}, where its error bar does not hold.", name,
                                  estimate.value));
    }
    if (estimate.determined || IsJudgedByItsCurve(spec_, name)) return;
    std::vector<std::string> partners;
    for (Index j = 0; j < outcome.correlation.cols(); ++j) {
      if (j != k && std::abs(outcome.correlation(k, j)) > 0.95)
        partners.push_back(outcome.estimates[j].parameter->info.name);
    }
    Add("undetermined", fmt::format("The data does not determine {}{}.", name,
                                    partners.empty() ? "" : ", which trades against " + Join(partners)));
  }

  void CheckField(const v1::FieldEstimate& field) {
    const long blind = std::ranges::count(field.determined(), false);
    if (blind == field.determined_size()) {
      Add("unseen_field", fmt::format("No measure determines the field {} anywhere. Hold it fixed, or add a "
                                      "measure that depends on it, such as a force.",
                                      field.name()));
    } else if (blind > 0) {
      Add("undetermined", fmt::format("The data does not determine the field {} at {} of its {} nodes, where "
                                      "its values come from the penalty.",
                                      field.name(), blind, field.determined_size()));
    }
  }

  // Under a right model, an estimate scatters by less than its standard deviation. A misfit disturbs all
  // parameters a little, so only those that move nearly as much as the worst are named.
  void CheckDrift(std::span<const Estimate> estimates) {
    double worst = 0;
    for (const Estimate& estimate : estimates) worst = std::max(worst, estimate.movement.value_or(0));
    for (const Estimate& estimate : estimates) {
      if (estimate.movement.value_or(0) < std::max(1.2, 0.75 * worst)) continue;
      Add("parameter_drift", fmt::format("{} keeps moving, by {:.1f} times its standard deviation. The part "
                                         "of the model that it belongs to does not describe the data.",
                                         estimate.parameter->info.name, estimate.movement.value_or(0)));
    }
  }

  void CheckUniqueness(const Outcome& outcome) {
    if (const auto count = std::ranges::count_if(outcome.least_squares().minima, &Minimum::equally_good);
        count > 1) {
      Add("several_minima",
          fmt::format("{} distinct sets of parameters fit equally well, and the error bars hold only near "
                      "the first. Use a simpler law, or add a test that tells them apart.",
                      count));
    }
    if (const auto& again = outcome.least_squares().reidentification; again && !again->missed.empty()) {
      Add("not_reidentified", fmt::format("Even the model's own output, free of noise, does not lead back to "
                                          "{}. Hold a parameter fixed, or add another kind of test.",
                                          Join(again->missed)));
    }
  }

  void CheckStability() {
    std::vector<std::string> places;
    for (const v1::Instability& instability : result_.instabilities()) {
      places.push_back(instability.stretch() == 1
                           ? "at rest"
                           : fmt::format("in {} {} at a stretch of {:.3g}", EnumWord(instability.test()),
                                         instability.stretch() > 1 ? "tension" : "compression",
                                         instability.stretch()));
      if (instability.stretch() == 1) break;
    }
    if (!places.empty())
      Add("unstable_law", "The fitted law loses stability " + Join(places) +
                              ". Do not use it beyond, or add a test there, or choose another law.");
  }

 private:
  std::string Name(const ChannelOutcome& outcome) const { return ChannelName(spec_, outcome); }

  const v1::JobSpec& spec_;
  v1::Result& result_;
};

}  // namespace

void Warn(v1::Result& result, const std::string& code, const std::string& message) {
  v1::Warning& warning = *result.add_warnings();
  warning.set_code(code);
  warning.set_message(message);
}

std::vector<std::string> LossesAmong(std::span<const v1::DataNote> notes) {
  std::map<std::string, std::vector<const v1::DataNote*>> by_stream;
  for (const v1::DataNote& note : notes) {
    if (note.kind() == v1::DATA_NOTE_KIND_LOST) by_stream[note.stream()].push_back(&note);
  }
  std::vector<std::string> losses;
  for (const auto& [stream, lost] : by_stream) {
    uint64_t count = 0;
    for (const v1::DataNote* note : lost) count += note->count();
    const std::string first = lost[0]->message();
    losses.push_back(lost.size() == 1
                         ? fmt::format("{}: {}", stream, first)
                         : fmt::format("{} has lost {} rows or frames, which the result's data_notes "
                                       "list. The first says: {}",
                                       stream, count, first));
  }
  return losses;
}

void AddWarnings(const v1::JobSpec& spec, const Outcome& outcome, std::span<const std::string> losses,
                 v1::Result& result) {
  Warnings warnings(spec, result);
  if (outcome.stop == Stop::kCollapse) {
    warnings.Add(
        "collapse",
        fmt::format("The weights let {} collapse, since an equation's residual costs least once its terms "
                    "are gone. Check the signs of the loads and measures. If the job states weights, give "
                    "the equations that hold a load less noise, or the others and the measures more.",
                    Join(outcome.integral().collapsed)));
  }
  for (const std::string& name : outcome.unpredicted)
    warnings.Add(
        "not_predicted",
        fmt::format("The fitted model has no solution for the experiment {}. Check its loads.", name));
  for (const std::string& source : outcome.uncounted)
    warnings.Add(
        "source_not_counted",
        fmt::format("The error bars leave out the {}, since the fit with it changed has failed.", source));
  for (Index k = 0; k < std::ssize(outcome.Scalars()); ++k) warnings.CheckEstimate(outcome, k);
  for (const v1::FieldEstimate& field : result.fields()) warnings.CheckField(field);
  for (const ChannelOutcome& channel : outcome.channels) warnings.CheckChannel(channel);
  warnings.CheckUniqueness(outcome);
  warnings.CheckStability();
  warnings.CheckDrift(outcome.estimates);
  for (const std::string& loss : losses) warnings.Add("data_left_out", loss);
}

}  // namespace matident
