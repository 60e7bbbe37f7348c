#include "client/identify/identification.h"

#include <algorithm>

#include "client/identify/ranking.h"
#include "client/identify/widening.h"
#include "client/meshing/geometry_text.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

// A law that suits the data needs about ten iterations. One that has not converged by the first limit goes on
// only if it is near the lead.
constexpr uint32_t kFirstIterations = 12, kFurtherIterations = 80;

// The laws are compared on a mesh that is so much coarser than the usual one, and each later one is so much
// finer.
constexpr double kRefinement = 1.5;

// With only these of its experiments.
v1::JobSpec Restricted(v1::JobSpec spec, const std::function<bool(int)>& keeps) {
  for (int e = spec.experiments_size() - 1; e >= 0; --e) {
    if (!keeps(e)) spec.mutable_experiments()->DeleteSubrange(e, 1);
  }
  return spec;
}

v1::JobSpec StartedAt(v1::JobSpec spec, const v1::Result& result) {
  for (const v1::Estimate& estimate : result.parameters()) {
    const auto given = spec.mutable_parameters()->find(estimate.name());
    if (given != spec.mutable_parameters()->end() && !estimate.at_bound())
      given->second.set_start(estimate.value());
  }
  return spec;
}

// A hopeless law would otherwise restart a dozen times.
v1::JobSpec Limited(v1::JobSpec spec, uint32_t iterations) {
  const bool by_least_squares =
      spec.method() == v1::METHOD_UNSPECIFIED || spec.method() == v1::METHOD_LEAST_SQUARES;
  if (by_least_squares) spec.mutable_solver()->set_max_iterations(iterations);
  return spec;
}

// Without what only the chosen law needs.
v1::JobSpec Screened(v1::JobSpec spec) {
  spec.mutable_solver()->set_suspects(false);
  spec.mutable_solver()->set_profile_likelihood(false);
  return spec;
}

double LogResiduals(const v1::Result& result) {
  double sum = 0;
  for (const v1::ChannelFit& channel : result.channels())
    sum += std::log(channel.residual_rms()) / result.channels_size();
  return sum;
}

class LawSearch {
 public:
  LawSearch(const Drafter& drafter, const Candidates& candidates, const JobMaker& make_job, Trials& trials)
      : drafter_(drafter),
        tests_(drafter.tests),
        candidates_(candidates),
        make_job_(make_job),
        trials_(trials) {}

  Identification Run() {
    // A mistake can hide another.
    constexpr int kMostMistakes = 3;
    if (tests_.MiddleTemperature() && candidates_.First()[0].shift.empty())
      throw InputError(
          "the records are at different temperatures, and the laws for them do not depend on it. Give those "
          "of one temperature at a time.");
    SetElementSize(kRefinement);
    Search();
    for (int round = 0; round < kMostMistakes && !tests_.is_batch() && Mend(); ++round) Search();
    if (tests_.is_batch()) Pool();
    if (tests_.field) Refine();
    return std::move(found_);
  }

 private:
  // The law of a batch is sought on its first specimen, since their scatter would pass for the law's error.
  Trial Prepare(const LawForm& form) const {
    Trial trial{form};
    try {
      trial.spec = make_job_(drafter_.Draft(form, false), settings_);
      if (trial.spec.units() != "mm-N-s" && tests_.depends_on_units())
        throw InputError(
            "the sizes and the columns without a unit are in mm, N and s, so 'units' cannot be set. Save the "
            "job with --job, and change its units together with its numbers.");
      if (tests_.is_batch()) trial.spec = Restricted(trial.spec, [](int e) { return e == 0; });
    } catch (const InputError& error) {
      trial.refusal = error.what();
    }
    return trial;
  }

  Trial Fit(Trial trial) {
    trials_.Run({&trial, 1});
    return trial;
  }

  void Search() {
    // A fit of frames takes too long to be made twice, and moduli have few candidates.
    const bool screens = !tests_.field && !tests_.Has(TestCurve::Course::kModuli);
    std::vector<Trial>& ranking = found_.ranking = {};
    for (std::vector<LawForm> forms = candidates_.First(); !forms.empty();
         forms = candidates_.Next(ranking)) {
      for (const LawForm& form : forms) {
        Trial& trial = ranking.emplace_back(Prepare(form));
        if (form.prony != LawForm::kChosen) trial.spec = Limited(trial.spec, kFirstIterations);
        if (screens) trial.spec = Screened(trial.spec);
      }
      trials_.Run(std::span(ranking).last(forms.size()));
      Rank(ranking, tests_.strain);
      FinishThePromising();
    }
    if (!ranking[0].result)
      throw InputError(
          fmt::format("no law could be fitted. For {}: {}", ranking[0].form.Label(), ranking[0].refusal));
    if (screens) HoldOut();
    found_.chosen = screens ? Fit(Prepare(ranking[0].form)) : ranking[0];
    if (!found_.chosen.result) found_.chosen = ranking[0];
  }

  void FinishThePromising() {
    std::vector<Trial>& ranking = found_.ranking;
    const auto is_promising = [](const Trial& trial) {
      return trial.result && !trial.converged() && trial.excess < kDecisiveExcess &&
             trial.spec.solver().max_iterations() == kFirstIterations;
    };
    const std::span promising(
        std::stable_partition(ranking.begin(), ranking.end(), std::not_fn(is_promising)), ranking.end());
    for (Trial& trial : promising)
      trial = {trial.form,
               Limited(StartedAt(trial.spec, trial.result.value_or(v1::Result())), kFurtherIterations)};
    trials_.Run(promising);
    Rank(ranking, tests_.strain);
  }

  // Where the model's error leaves several laws about as good, each predicts one test from the others.
  void HoldOut() {
    constexpr size_t kMostRivals = 3;
    std::vector<Trial>& ranking = found_.ranking;
    const int count = ranking[0].spec.experiments_size();
    std::vector<Trial> rivals;
    for (const Trial& trial : ranking) {
      if (!trial.result || !trial.converged() || trial.excess > kDecisiveExcess ||
          rivals.size() == kMostRivals)
        break;
      rivals.push_back({trial.form, StartedAt(trial.spec, *trial.result)});
      rivals.back().spec.mutable_experiments(count / 2)->set_validation(true);
    }
    if (count < 2 || rivals.size() < 2 || ranking[0].grade() == v1::GRADE_NOISE) return;
    trials_.Run(rivals);
    std::vector<double> misses;
    for (const Trial& rival : rivals) {
      if (!rival.result || rival.result->validation().empty()) return;
      misses.push_back(rival.result->validation(0).residual_rms());
    }
    for (size_t k = 0; k < misses.size(); ++k) ranking[k].held_out = misses[k] / std::ranges::min(misses);
    Rank(ranking, tests_.strain);
  }

  // A wrong law can look like a mistake, so a correction must take away a good part of the residuals.
  bool Mend() {
    constexpr double kLeastGain = 0.3;
    const std::optional<v1::Result>& result = found_.chosen.result;
    if (!result || result->verdict().suspects().empty()) return false;
    const v1::Suspect& suspect = result->verdict().suspects(0);
    if (suspect.settings().empty() || suspect.cause() == "unit" || suspect.cause() == "bound") return false;
    const bool lacks_clock = std::ranges::count(tests_.curves, nullptr, &TestCurve::time) > 0;
    if (suspect.cause() == "lag" && lacks_clock) return false;
    const size_t before = settings_.size();
    settings_.insert(settings_.end(), suspect.settings().begin(), suspect.settings().end());
    trials_.ForgetUploads();
    const Trial mended = Fit(Prepare(found_.chosen.form));
    if (!mended.result || !mended.converged() ||
        LogResiduals(*mended.result) > LogResiduals(*result) + std::log1p(-kLeastGain)) {
      settings_.resize(before);
      return false;
    }
    found_.notes.push_back(fmt::format(
        "The job corrects this: {}", suspect.message().substr(0, suspect.message().find(" That explains"))));
    return true;
  }

  void SetElementSize(double over_usual) {
    if (!tests_.field || !tests_.field->outline) return;
    const double usual = UsualElementSize(*tests_.field->outline);
    settings_.push_back(fmt::format("model.solid.element_size={:.3g}", over_usual * usual));
    trials_.ForgetUploads();
  }

  // The error of quadratic elements falls at least with the square of their size. So what is left of it is
  // at most
  //
  //     the last change / (kRefinement^2 - 1)
  void Refine() {
    constexpr int kMostMeshes = 2;
    constexpr double kOf95Percent = 1.96;
    for (int level = 0; level < kMostMeshes && found_.chosen.grade() <= v1::GRADE_CLOSE; ++level) {
      SetElementSize(std::pow(kRefinement, -level));
      Trial finer = Fit(Prepare(found_.chosen.form));
      if (!finer.result || !finer.converged() || !found_.chosen.result) {
        found_.notes.emplace_back(
            "The fit on a finer mesh has failed, so the error bars may lack a part of the mesh's error.");
        return;
      }
      std::vector<double> errors;
      bool is_below_others = true;
      for (int k = 0; const v1::Estimate& estimate : finer.result->parameters()) {
        errors.push_back((estimate.value() - found_.chosen.result->parameters(k++).value()) /
                         (kRefinement * kRefinement - 1));
        is_below_others = is_below_others && std::abs(errors.back()) <= estimate.std_dev();
      }
      if (!is_below_others) {
        std::vector<std::vector<double>> covariance(errors.size());
        for (size_t i = 0; i < errors.size(); ++i) {
          for (const double other : errors) covariance[i].push_back(errors[i] * other);
        }
        WidenBy("mesh", covariance, kOf95Percent, *finer.result);
      }
      found_.chosen = std::move(finer);
      if (is_below_others) return;
    }
  }

  void Pool() {
    const LawForm form = found_.chosen.form;
    const v1::JobSpec all = make_job_(drafter_.Draft(form, false), settings_);
    std::vector<Trial> fits;
    for (int own = 1; own < all.experiments_size(); ++own)
      fits.push_back({form, Restricted(all, [&](int e) { return e == own; })});
    trials_.Run(fits);
    fits.insert(fits.begin(), found_.chosen);
    const Batch& batch = found_.batch.emplace(fits);
    if (batch.counted() == 0) return;
    Trial pooled = Fit({form, Restricted(all, [&](int e) { return batch.specimens[e].left_out.empty(); })});
    if (!pooled.result) throw InputError("the specimens could not be fitted together: " + pooled.refusal);
    batch.Judge(*pooled.result);
    found_.chosen = std::move(pooled);
  }

  const Drafter& drafter_;
  const TestSet& tests_;
  const Candidates& candidates_;
  const JobMaker& make_job_;
  Trials& trials_;
  std::vector<std::string> settings_;
  Identification found_;
};

}  // namespace

Identification Identify(const Drafter& drafter, const Candidates& candidates, const JobMaker& make_job,
                        Trials& trials) {
  return LawSearch(drafter, candidates, make_job, trials).Run();
}

}  // namespace matident
