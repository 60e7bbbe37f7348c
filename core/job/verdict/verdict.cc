#include "core/job/verdict/verdict.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/text.h"
#include "core/job/spec/series.h"
#include "core/job/verdict/warnings.h"

namespace matident {
namespace {

// "a, b and 7 more"
std::string Listed(std::vector<std::string> names) {
  constexpr size_t kMostNames = 6;
  if (names.size() > kMostNames) {
    names[kMostNames - 1] = fmt::format("{} more", names.size() - kMostNames + 1);
    names.resize(kMostNames);
  }
  return Enumerate(std::move(names), "and");
}

// What a source of error is called, and what helps against it.
std::pair<std::string, std::string> WordsFor(const std::string& source) {
  const std::map<std::string, std::pair<std::string, std::string>> known = {
      {"correlation", {"correlated residuals", ""}},
      {"clock_offset", {"the clock offset", ""}},
      {"corrections", {"the fitted corrections", "Measure them by themselves, and state them."}},
      {"model_error", {"the model's error", ""}},
      {"suspect", {"the suspected mistake", ""}},
      {"interpolation",
       {"the coarse sampling of the load",
        "If the load is smooth between its samples, give it 'interpolation: band_limited'. Else sample it "
        "faster."}},
      {"load_noise", {"the load's noise", "Sample the load faster, or with a finer sensor."}},
      {"elastic_line", {"the scatter about the elastic line", ""}},
      {"mesh", {"the mesh", "Refine the mesh."}},
      {"time_step", {"the time steps", "Lower 'solver.time_tolerance'."}}};
  if (known.contains(source)) return known.at(source);
  return {"the " + source, "Measure the " + source + " more closely."};
}

class Judge {
 public:
  Judge(const v1::JobSpec& spec, const Findings& findings, v1::Result& result)
      : spec_(spec),
        findings_(findings),
        result_(result),
        verdict_(*result.mutable_verdict()),
        plan_(spec.simulation().plan()) {}

  void Run() {
    const std::vector<std::string> lost =
        Names([](const v1::Estimate& estimate) { return !estimate.determined(); });
    if (plan_) {
      verdict_.set_describes_data(true);
      verdict_.set_summary(lost.empty() ? "This test would determine each parameter."
                                        : "This test would not determine " + Listed(lost) + ".");
    } else {
      Grade();
      Summarize(lost);
      JudgeMisfit();
      JudgeChannels();
    }
    // Where the model or the set-up is wrong, that comes first.
    JudgeParameters(lost, verdict_.grade() != v1::GRADE_WRONG && findings_.suspects.empty());
    JudgeBudget();
    JudgePredictions();
  }

 private:
  void Grade() {
    v1::Grade grade = v1::GRADE_NOISE;
    if (!findings_.misfits.empty()) {
      const Misfit& worst = findings_.misfits[0];
      grade = worst.grade;
      verdict_.set_worst_channel(worst.name);
      verdict_.set_misfit_percent(100 * worst.fraction);
    }
    // No channel has shown that its residuals are noise.
    if (std::ranges::all_of(result_.channels(), &v1::ChannelFit::too_few))
      grade = std::max(grade, v1::GRADE_CLOSE);
    if (Warned("mesh_dependent") || Warned("kramers_kronig")) grade = std::max(grade, v1::GRADE_CLOSE);
    const bool doubtful = std::ranges::any_of(
        std::array{"parameter_drift", "unbalanced", "engineering_as_true", "true_as_engineering"},
        [&](const char* code) { return Warned(code); });
    if (!result_.converged() || doubtful) grade = std::max(grade, v1::GRADE_ROUGH);
    for (const Suspect& suspect : findings_.suspects) *verdict_.add_suspects() = suspect.message;
    if (!findings_.suspects.empty()) grade = std::max(grade, findings_.suspects[0].best_grade);
    verdict_.set_grade(grade);
    verdict_.set_describes_data(grade <= v1::GRADE_CLOSE);
  }

  void Summarize(const std::vector<std::string>& lost) {
    const std::string values =
        lost.empty() ? "determines " + Determined() : "does not determine " + Listed(lost);
    const std::string miss =
        findings_.misfits.empty() ? "" : ": it misses " + findings_.misfits[0].Describe();
    if (!result_.converged()) {
      verdict_.set_summary("The fit has not converged, so do not use these values.");
      verdict_.add_advice("It stopped because " + result_.stop_message() + ".");
      return;
    }
    if (verdict_.grade() == v1::GRADE_NOISE) {
      verdict_.set_summary(result_.parameters().empty()
                               ? "The model describes the data."
                               : fmt::format("The model describes the data, {} {}.",
                                             lost.empty() ? "which" : "but the data", values));
      return;
    }
    if (verdict_.grade() == v1::GRADE_WRONG) {
      verdict_.set_summary("The model does not describe the data" + miss + ". Do not use these values.");
      return;
    }
    const std::string fit = verdict_.grade() == v1::GRADE_CLOSE ? "The model is close to the data"
                                                                : "The model is only a rough fit";
    const char* doubt = findings_.suspects.empty() ? "" : " A mistake in the job or the data is likely.";
    verdict_.set_summary(fit + miss + "." + doubt);
    if (!result_.parameters().empty()) verdict_.add_findings("The data " + values + ".");
  }

  // Where no single parameter is lost.
  std::string Determined() const {
    if (Warned("loose_curve")) return "only a part of the curve of the moduli";
    if (Warned("loose_shifts")) return "only some of the shifts";
    return ChoosesTerms(spec_) ? "the curve of the moduli" : "each parameter";
  }

  // These warnings come first.
  void WarnFirst(const std::string& code, const std::string& message) {
    Warn(result_, code, message);
    auto& warnings = *result_.mutable_warnings();
    std::rotate(warnings.pointer_begin(), warnings.pointer_end() - 1, warnings.pointer_end());
  }

  void JudgeMisfit() {
    constexpr size_t kMostNames = 3;
    const std::vector<Misfit>& misfits = findings_.misfits;
    const std::string suspect = findings_.suspects.empty() ? "" : findings_.suspects[0].message.message();
    // Short of the minimum, any model leaves a pattern.
    const bool misses = result_.converged() && !misfits.empty();
    const std::string hint = misses && suspect.empty() ? misfits[0].hint : "";
    if (!hint.empty()) verdict_.add_findings(hint);
    if (!misses || verdict_.describes_data()) {
      if (!suspect.empty()) WarnFirst("suspected_mistake", suspect);
      return;
    }
    std::vector<std::string> names;
    for (const Misfit& misfit : std::span(misfits).first(std::min(misfits.size(), kMostNames)))
      names.push_back(misfit.Describe());
    if (misfits.size() > kMostNames) names.push_back(fmt::format("{} more", misfits.size() - kMostNames));
    WarnFirst("model_misfit", std::string(Trim("The model does not describe the data: it misses " +
                                               Listed(names) + ". " + hint + suspect)));
    if (!suspect.empty()) return;
    verdict_.add_advice(
        "Look at the residuals in the report. Check the loads, the clocks and the supports, then try a "
        "richer law and rank the two with 'matident compare'.");
    if (verdict_.grade() == v1::GRADE_WRONG)
      verdict_.add_advice(
          "A fit this poor may also be a false minimum: try other start values, or another method.");
  }

  void JudgeChannels() {
    std::vector<std::string> few;
    for (const v1::ChannelFit& channel : result_.channels()) {
      if (channel.too_few())
        few.push_back((spec_.experiments_size() > 1 ? channel.experiment() + "/" : "") + channel.name());
    }
    if (!few.empty())
      verdict_.add_findings(fmt::format("{} {} too few values to tell noise from a small error of the model.",
                                        Listed(few), few.size() == 1 ? "has" : "have"));
    for (const std::string& note : findings_.notes) verdict_.add_findings(note);
    for (const v1::Warning& warning : result_.warnings()) {
      if (FindName(
              {"unchecked_guess", "doubtful_factor", "odd_value", "large_strain", "beyond_formula",
               "nominal_strain", "mesh_dependent", "unbalanced", "engineering_as_true", "true_as_engineering",
               "flat_true_curve", "plateau", "kramers_kronig", "loose_shifts", "loose_curve"},
              warning.code()))
        verdict_.add_findings(warning.message());
    }
  }

  bool Warned(const std::string& code) const {
    return std::ranges::count(result_.warnings(), code, &v1::Warning::code) > 0;
  }

  template <typename Test>
  std::vector<std::string> Names(const Test& test) const {
    std::vector<std::string> names;
    for (const v1::Estimate& estimate : result_.parameters()) {
      if (test(estimate) && !IsJudgedByItsCurve(spec_, estimate.name())) names.push_back(estimate.name());
    }
    return names;
  }

  void JudgeParameters(const std::vector<std::string>& lost, bool advises) {
    std::vector<std::string> pairs;
    for (int i = 0; i < result_.correlation_size(); ++i) {
      for (int j = 0; j < i; ++j) {
        const v1::Estimate &a = result_.parameters(j), &b = result_.parameters(i);
        if (IsJudgedByItsCurve(spec_, a.name()) || IsJudgedByItsCurve(spec_, b.name())) continue;
        // Between values that are both known to a per cent, a trade is no concern.
        const double correlation = result_.correlation(i).values(j);
        if (std::abs(correlation) > 0.95 &&
            std::max(a.std_dev() / std::abs(a.value()), b.std_dev() / std::abs(b.value())) > 0.01)
          pairs.push_back(fmt::format("{} against {} ({:.2f})", a.name(), b.name(), correlation));
      }
    }
    if (!pairs.empty())
      verdict_.add_findings("The data trades " + Listed(pairs) + ". Use such values only together.");
    if (!lost.empty() && advises)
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
      if (estimate.budget().empty() || !estimate.determined() || IsJudgedByItsCurve(spec_, estimate.name()))
        continue;
      const std::string& source =
          std::ranges::max_element(estimate.budget(), {}, &v1::ErrorSource::std_dev)->source();
      if (source != "noise") ruled[source].push_back(estimate.name());
    }
    for (const auto& [source, names] : ruled) {
      const auto [cause, advice] = WordsFor(source);
      verdict_.add_findings(fmt::format("The error of {} comes mostly from {}.", Listed(names), cause));
      if (!advice.empty()) verdict_.add_advice(advice);
    }
    if (verdict_.advice().empty() && findings_.suspects.empty() && !plan_ && spec_.uncertainty().empty() &&
        !spec_.solver().refine())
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
  const Findings& findings_;
  v1::Result& result_;
  v1::Verdict& verdict_;
  bool plan_;
};

}  // namespace

void AddVerdict(const v1::JobSpec& spec, const Findings& findings, v1::Result& result) {
  Judge(spec, findings, result).Run();
}

}  // namespace matident
