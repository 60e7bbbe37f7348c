#include "core/job/verdict.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/text.h"

namespace matident {
namespace {

// "a, b and c"
std::string Listed(std::vector<std::string> names) {
  constexpr size_t kMostNames = 6;
  if (names.size() > kMostNames) {
    names[kMostNames - 1] = fmt::format("{} more", names.size() - kMostNames + 1);
    names.resize(kMostNames);
  }
  const std::string last = names.back();
  names.pop_back();
  return names.empty() ? last : Join(names) + " and " + last;
}

// What a source of error is called, and what helps against it.
std::pair<std::string, std::string> WordsFor(const std::string& source) {
  const std::map<std::string, std::pair<std::string, std::string>> known = {
      {"correlation", {"correlated residuals", ""}},
      {"clock_offset", {"the clock offset", ""}},
      {"load_noise", {"the load's noise", "Sample the load faster, or with a finer sensor."}},
      {"mesh", {"the mesh", "Refine the mesh."}},
      {"time_step", {"the time steps", "Lower 'solver.time_tolerance'."}}};
  if (known.contains(source)) return known.at(source);
  return {"the " + source, "Measure the " + source + " more closely."};
}

class Judge {
 public:
  Judge(const v1::JobSpec& spec, v1::Result& result)
      : spec_(spec), result_(result), verdict_(*result.mutable_verdict()), plan_(spec.simulation().plan()) {}

  void Run() {
    const std::vector<std::string> lost =
        Names([](const v1::Estimate& estimate) { return !estimate.determined(); });
    verdict_.set_describes_data(result_.converged() && !Warned("model_misfit") && !Warned("parameter_drift"));
    const std::string values =
        !lost.empty() ? fmt::format("{} not determine {}", plan_ ? "would" : "does", Listed(lost))
        : plan_       ? "would determine each parameter"
                      : "determines each parameter";
    if (!result_.converged()) {
      verdict_.set_summary("The fit has not converged, so do not use these values.");
      verdict_.add_advice("It stopped because " + result_.stop_message() + ".");
    } else if (!verdict_.describes_data()) {
      verdict_.set_summary(
          "The model does not describe the data, so the values are only the best that this model can do.");
      if (!lost.empty()) verdict_.add_findings("The data " + values + ".");
      verdict_.add_advice(
          "Look at the residuals in the report. Check the loads, the clocks and the supports, then try a "
          "richer law and rank the two with 'matident compare'.");
    } else {
      verdict_.set_summary(plan_ ? "This test " + values + "."
                           : result_.parameters().empty()
                               ? "The model describes the data."
                               : fmt::format("The model describes the data, {} {}.",
                                             lost.empty() ? "which" : "but the data", values));
    }
    JudgeParameters(lost);
    JudgeBudget();
    JudgePredictions();
  }

 private:
  bool Warned(const std::string& code) const {
    return std::ranges::count(result_.warnings(), code, &v1::Warning::code) > 0;
  }

  template <typename Test>
  std::vector<std::string> Names(const Test& test) const {
    std::vector<std::string> names;
    for (const v1::Estimate& estimate : result_.parameters()) {
      if (test(estimate)) names.push_back(estimate.name());
    }
    return names;
  }

  void JudgeParameters(const std::vector<std::string>& lost) {
    std::vector<std::string> pairs;
    for (int i = 0; i < result_.correlation_size(); ++i) {
      for (int j = 0; j < i; ++j) {
        const v1::Estimate &a = result_.parameters(j), &b = result_.parameters(i);
        // Between values that are both known to a per cent, a trade is no concern.
        const double correlation = result_.correlation(i).values(j);
        if (std::abs(correlation) > 0.95 &&
            std::max(a.std_dev() / std::abs(a.value()), b.std_dev() / std::abs(b.value())) > 0.01)
          pairs.push_back(fmt::format("{} against {} ({:.2f})", a.name(), b.name(), correlation));
      }
    }
    if (!pairs.empty())
      verdict_.add_findings("The data trades " + Listed(pairs) + ". Use such values only together.");
    if (!lost.empty())
      verdict_.add_advice(fmt::format(
          "Hold {} fixed, or add a test that depends on {}. 'matident plan' shows what a test would tell.",
          Listed(lost), lost.size() == 1 ? "it" : "them"));
    if (const auto bound = Names([](const v1::Estimate& estimate) { return estimate.at_bound(); });
        !bound.empty() && !plan_) {
      verdict_.add_findings(
          fmt::format("{} {} on a bound.", Listed(bound), bound.size() == 1 ? "sits" : "sit"));
      verdict_.add_advice("Widen the bounds of " + Listed(bound) +
                          ". If they are the law's own, a simpler law will do.");
    }
    if (const auto skew = Names([](const v1::Estimate& estimate) { return estimate.profile_interval(); });
        !skew.empty())
      verdict_.add_findings("The cost is far from quadratic in " + Listed(skew) +
                            ", so trust the interval, and not the standard deviation.");
    const auto misses = [&](const v1::Estimate& estimate) {
      const auto given = spec_.parameters().find(estimate.name());
      return given != spec_.parameters().end() && given->second.has_precision() &&
             !(estimate.std_dev() <= given->second.precision() * std::abs(estimate.value()));
    };
    if (const auto coarse = Names(misses); !coarse.empty())
      verdict_.add_findings("The wanted precision is missed for " + Listed(coarse) + ".");
    if (Warned("several_minima")) verdict_.add_findings("Other sets of parameters fit equally well.");
    if (Warned("unstable_law")) verdict_.add_findings("The fitted law is unstable at some stretches.");
    if (Warned("ambiguous_alignment"))
      verdict_.add_advice("Check that the frames are turned the right way round.");
  }

  void JudgeBudget() {
    std::map<std::string, std::vector<std::string>> ruled;  // The parameters, by their largest source.
    for (const v1::Estimate& estimate : result_.parameters()) {
      if (estimate.budget().empty() || !estimate.determined()) continue;
      const std::string& source =
          std::ranges::max_element(estimate.budget(), {}, &v1::ErrorSource::std_dev)->source();
      if (source != "noise") ruled[source].push_back(estimate.name());
    }
    for (const auto& [source, names] : ruled) {
      const auto [cause, advice] = WordsFor(source);
      verdict_.add_findings(fmt::format("The error of {} comes mostly from {}.", Listed(names), cause));
      if (!advice.empty()) verdict_.add_advice(advice);
    }
    if (verdict_.advice().empty() && !plan_ && spec_.uncertainty().empty() && !spec_.solver().refine())
      verdict_.add_advice(
          "These error bars take sizes, calibration and discretisation as exact. State theirs under "
          "'uncertainty', and set 'solver.refine'.");
  }

  void JudgePredictions() {
    std::map<std::string, double> worst;
    for (const v1::ChannelFit& channel : result_.validation()) {
      double& least = worst.emplace(channel.experiment(), NAN).first->second;
      least = std::fmin(least, channel.r_squared());
    }
    for (const auto& [name, r_squared] : worst)
      verdict_.add_findings(
          fmt::format("The experiment {} was kept out, and is predicted with an R² of at least {:.5g}.",
                      Quoted(name), r_squared));
  }

  const v1::JobSpec& spec_;
  v1::Result& result_;
  v1::Verdict& verdict_;
  bool plan_;
};

}  // namespace

void AddVerdict(const v1::JobSpec& spec, v1::Result& result) { Judge(spec, result).Run(); }

}  // namespace matident
