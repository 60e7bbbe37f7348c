// The mistakes that a column's correction mends. All are tried in one pass over the residuals.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/base/robust.h"
#include "core/estimate/error_bars/load_draws.h"
#include "core/estimate/error_bars/load_noise.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/suspects/column_mistakes.h"

namespace matident {
namespace {

using OtherRun = Linearized::OtherRun;

// One correction of some columns, all by one amount.
struct ColumnTrial {
  CorrectionKind kind;
  std::vector<ColumnPlace> places;
  double unit = 0;  // The amount that its effect stands for.
  Index effect = 0;
  std::vector<bool> channels;
  LinearStep step;

  bool of_load() const { return places[0].use != nullptr && places[0].use->is_load(); }
  std::vector<ColumnChange> Changes(double units) const {
    std::vector<ColumnChange> changes;
    for (const ColumnPlace& place : places)
      changes.push_back({place.experiment, place.column, kind, units * unit});
    return changes;
  }
};

class ColumnInquiry {
 public:
  ColumnInquiry(const Inquiry& inquiry, Linearized& linearized)
      : inquiry_(inquiry),
        linearized_(linearized),
        effects_(inquiry.fit(), linearized),
        experiments_(inquiry.fit().experiments()),
        cheap_(experiments_[0].model().traits().small) {}

  void Run(double spare_runs, std::vector<Suspect>& suspects) {
    for (size_t e = 0; e < experiments_.size(); ++e) {
      ProposeCorrections(e);
      ProposeLags(e);
    }
    if (CostOfLoadTrials() > spare_runs)
      std::erase_if(trials_, [](const ColumnTrial& trial) { return trial.of_load(); });
    RunEffects();
    JoinExperiments();
    const std::optional<Evidence> evidence =
        trials_.empty() ? std::nullopt : Evidence::Gather(linearized_, runs_);
    if (!evidence) return;
    const Baseline baseline = inquiry_.BaselineOf(*evidence);
    AskZeroedForces(*evidence, baseline, suspects);

    // A large mistake is not linear, so one step may explain much less than there is.
    constexpr double kLeastPromise = 0.4;
    constexpr size_t kMostPursued = 5;
    for (ColumnTrial& trial : trials_)
      trial.step = evidence->Step({trial.effect, trial.channels}, LimitsOf(trial));
    std::erase_if(trials_, [&](const ColumnTrial& trial) {
      return !baseline.IsSignificant(trial.step) || baseline.Explained(trial.step) < kLeastPromise ||
             !IsBeyondNumerics(trial, *evidence);
    });
    std::ranges::stable_sort(trials_, {}, [](const ColumnTrial& trial) { return trial.step.Square(); });
    trials_.resize(std::min(trials_.size(), kMostPursued));
    for (ColumnTrial& trial : trials_) {
      if (cheap_) Refine(trial);
      if (!baseline.Accuses(trial.step) || !IsPossible(trial) || !inquiry_.Matters(baseline, trial.step) ||
          MayBeLoadNoise(trial))
        continue;
      const Mistake mistake =
          ColumnMistake(inquiry_, effects_, trial.places, trial.kind, trial.step.amount * trial.unit);
      suspects.push_back(inquiry_.Accuse(mistake, baseline, trial.step));
    }
  }

 private:
  void Propose(CorrectionKind kind, std::vector<ColumnPlace> places, double unit) {
    if (!(unit > 0 && std::isfinite(unit))) return;
    ColumnTrial trial{kind, std::move(places), unit};
    trial.channels.resize(inquiry_.outcome().channels.size());
    const size_t e = trial.places[0].experiment;
    for (size_t m = 0; m < experiments_[e].measures().size(); ++m) {
      const auto is_own = [&](const ColumnPlace& place) {
        return IsSameColumn(place.column, SourceOf(inquiry_.setup(e).measures[m]));
      };
      if (!trial.of_load() && std::ranges::none_of(trial.places, is_own)) continue;
      std::fill_n(trial.channels.begin() + static_cast<long>(inquiry_.FirstChannel(e, m)),
                  experiments_[e].measures()[m]->channels().size(), true);
    }
    const auto is_same = [&](const ColumnTrial& other) {
      return kind == CorrectionKind::kLag && other.kind == kind && other.channels == trial.channels;
    };
    if (std::ranges::none_of(trials_, is_same)) trials_.push_back(std::move(trial));
  }

  // A column of one name has one amount in all experiments, so that they can be tried together.
  double UnitFor(CorrectionKind kind, const std::string& column, double own) {
    return units_.emplace(std::pair(kind, column), own).first->second;
  }

  // The travel at which the force leaves its noise is nearer to a slack than any small amount.
  double LikelySlack(size_t e, const ColumnUse& travel) const {
    const double small = effects_.SmallAmount(e, travel, CorrectionKind::kSlack);
    const std::optional<Columns::Partner> partner = effects_.columns(e).PartnerOf(travel.column());
    if (!partner || !travel.is_load()) return small;
    const Signal force = effects_.SignalOf(e, *partner->force), signal = effects_.SignalOf(e, travel);
    const double least = std::max(0.01 * force.PeakUntil(HUGE_VAL), 4 * WhiteNoise(force.values()));
    size_t row = 0;
    while (row + 1 < force.values().size() && std::abs(force.values()[row + 1]) < least) ++row;
    return std::max(small, std::abs(signal(force.times()[row]) / signal.record().values.scale()));
  }

  void ProposeCorrections(size_t e) {
    const Columns& columns = effects_.columns(e);
    const ModelKind& model = inquiry_.resolved(e).kind;
    for (const ColumnUse* use : columns.Distinct()) {
      const auto propose = [&](CorrectionKind kind, double unit) {
        Propose(kind, {{e, use->column(), use}}, UnitFor(kind, use->column(), unit));
      };
      propose(CorrectionKind::kOffset, effects_.SmallAmount(e, *use, CorrectionKind::kOffset));
      // A gauge on the specimen knows nothing of the machine.
      if (model.inertia || !use->is_travel() ||
          !(model.homogeneous || use->quantity == "displacement" || use->quantity == "depth"))
        continue;
      propose(CorrectionKind::kSlack, LikelySlack(e, *use));
      if (columns.PartnerOf(use->column()))
        propose(CorrectionKind::kCompliance, effects_.SmallAmount(e, *use, CorrectionKind::kCompliance));
    }
  }

  // Of each measure, of each file's measures, and of all.
  void ProposeLags(size_t e) {
    constexpr size_t kLeastSamples = 4;
    const Columns& columns = effects_.columns(e);
    const auto& boundaries = inquiry_.fit().spec().experiments(inquiry_.JobIndex(e)).boundary();
    std::map<std::string, std::vector<ColumnPlace>> files;
    std::vector<ColumnPlace> all;
    double gap = HUGE_VAL;
    for (size_t m = 0; m < experiments_[e].measures().size(); ++m) {
      const std::string& source = SourceOf(inquiry_.setup(e).measures[m]);
      const std::vector<double>& times = experiments_[e].measures()[m]->times();
      const auto use = std::ranges::find_if(
          columns.uses(), [&](const ColumnUse& one) { return IsSameColumn(one.column(), source); });
      const auto is_own = [&](const ColumnPlace& place) { return IsSameColumn(place.column, source); };
      const bool sets_clock = (use != columns.uses().end() && use->is_load()) ||
                              std::ranges::count(boundaries, source, &v1::Boundary::follow) > 0;
      if (times.size() < kLeastSamples || sets_clock || std::ranges::any_of(all, is_own)) continue;
      gap = std::min(gap, UsualGap(times));
      files[ColumnName(source).data].push_back(
          all.emplace_back(ColumnPlace{e, source, use == columns.uses().end() ? nullptr : &*use}));
    }
    if (all.empty()) return;
    const double unit = UnitFor(CorrectionKind::kLag, "", gap / 10);
    for (const auto& [data, places] : files) Propose(CorrectionKind::kLag, places, unit);
    Propose(CorrectionKind::kLag, all, unit);
    for (const ColumnPlace& place : all) Propose(CorrectionKind::kLag, {place}, unit);
  }

  // In runs with sensitivities, each of which costs as much as two without.
  double CostOfLoadTrials() const {
    const auto count = static_cast<double>(std::ranges::count_if(trials_, &ColumnTrial::of_load));
    return count / 2 / static_cast<double>(experiments_.size()) + (linearized_.HasSteps() ? 0 : 1);
  }

  // Trials that act on different channels share an effect.
  void RunEffects() {
    std::map<std::pair<CorrectionKind, std::string>, std::vector<ColumnChange>> shared;
    const auto key_of = [](const ColumnTrial& trial) {
      return std::pair(trial.kind, trial.of_load() ? trial.places[0].column : "");
    };
    for (const ColumnTrial& trial : trials_) {
      std::vector<ColumnChange>& changes = shared[key_of(trial)];
      for (const ColumnChange& change : trial.Changes(1)) {
        const auto is_same = [&](const ColumnChange& other) {
          return other.experiment == change.experiment && other.column == change.column;
        };
        if (std::ranges::none_of(changes, is_same)) changes.push_back(change);
      }
    }
    for (const auto& entry : shared) {
      std::optional<OtherRun> run = effects_.Under(entry.second);
      const auto is_own = [&](const ColumnTrial& trial) { return key_of(trial) == entry.first; };
      if (!run) std::erase_if(trials_, is_own);
      for (ColumnTrial& trial : trials_) trial.effect = is_own(trial) ? std::ssize(runs_) : trial.effect;
      if (run) runs_.push_back(std::move(*run));
    }
  }

  // One machine makes the same mistake in each experiment.
  void JoinExperiments() {
    std::map<std::pair<Index, std::vector<std::string>>, std::vector<const ColumnTrial*>> alike;
    for (const ColumnTrial& trial : trials_) {
      std::vector<std::string> columns;
      for (const ColumnPlace& place : trial.places) columns.push_back(place.column);
      alike[{trial.effect, columns}].push_back(&trial);
    }
    std::vector<ColumnTrial> joined;
    for (const auto& [key, members] : alike) {
      if (members.size() < 2) continue;
      ColumnTrial& all = joined.emplace_back(*members[0]);
      for (const ColumnTrial* member : std::span(members).subspan(1)) {
        all.places.insert(all.places.end(), member->places.begin(), member->places.end());
        for (size_t c = 0; c < all.channels.size(); ++c)
          all.channels[c] = all.channels[c] || member->channels[c];
      }
    }
    trials_.insert(trials_.end(), joined.begin(), joined.end());
  }

  StepLimits LimitsOf(const ColumnTrial& trial) const {
    StepLimits limits = inquiry_.Limits();
    if (trial.kind == CorrectionKind::kSlack || trial.kind == CorrectionKind::kCompliance) limits.least = 0;
    return limits;
  }

  // Slack and compliance leave the specimen most of the travel, or the law's own error has been taken for
  // them.
  bool IsPossible(const ColumnTrial& trial) const {
    constexpr double kMostSmallAmounts = 50;
    if (trial.kind != CorrectionKind::kSlack && trial.kind != CorrectionKind::kCompliance) return true;
    const ColumnPlace& place = trial.places[0];
    return trial.step.amount * trial.unit <
           kMostSmallAmounts * effects_.SmallAmount(place.experiment, *place.use, trial.kind);
  }

  // The error of a mesh or of the time steps has a pattern too.
  bool IsBeyondNumerics(const ColumnTrial& trial, const Evidence& evidence) const {
    for (size_t c = 0; c < trial.channels.size(); ++c) {
      const ChannelOutcome& channel = inquiry_.outcome().channels[c];
      const double size = std::abs(trial.step.amount) * std::sqrt(evidence.MeanSquare(trial.effect, c)) *
                          linearized_.weights()[c].noise * channel.residuals.spread_rms;
      if (trial.channels[c] && size > channel.least_error / 2) return true;
    }
    return false;
  }

  // Further steps along the same derivatives, each from a run at the end of the last.
  void Refine(ColumnTrial& trial, std::span<const ColumnChange> beside = {}) {
    constexpr int kRounds = 3;
    LinearStep step = trial.step;
    for (int round = 0; round < kRounds; ++round) {
      std::vector<ColumnChange> changes = trial.Changes(step.amount);
      changes.insert(changes.end(), beside.begin(), beside.end());
      std::optional<OtherRun> exact = effects_.Under(changes, inquiry_.ValuesAfter(step));
      const std::optional<Evidence> there =
          exact ? Evidence::Gather(linearized_, std::array{runs_[trial.effect], std::move(*exact)})
                : std::nullopt;
      if (!there) return;
      step = inquiry_.Continued(step, *there, {0, trial.channels, 1}, LimitsOf(trial));
      if (step.Square() < trial.step.Square()) trial.step = step;
    }
  }

  // Whether draws of the loads' noise would give an amount of that size. It draws until that is plain.
  bool MayBeLoadNoise(const ColumnTrial& trial) {
    const std::vector<LoadNoise> noises = inquiry_.fit().LoadNoises();
    if (std::ranges::none_of(noises, &LoadNoise::any)) return false;
    // With so many draws, the ratio to their root mean square that chance passes once in 1000.
    constexpr std::array<std::pair<size_t, double>, 3> kRounds = {{{3, 12.9}, {8, 5.0}, {20, 3.85}}};
    constexpr double kHopeless = 2.5;
    for (const auto& [count, limit] : std::span(kRounds).first(cheap_ ? 3 : 2)) {
      if (const int have = static_cast<int>(draws_.size()); draws_.size() < count)
        std::ranges::move(DrawLoads(linearized_, noises, have, static_cast<int>(count) - have),
                          std::back_inserter(draws_));
      if (draws_.size() < count) return false;
      std::vector<OtherRun> runs(draws_.begin(), draws_.begin() + static_cast<long>(count));
      runs.push_back(runs_[trial.effect]);
      const std::optional<Evidence> evidence = Evidence::Gather(linearized_, runs);
      double square = 0;
      for (Index k = 0; evidence && k + 1 < std::ssize(runs); ++k)
        square += std::pow(
            evidence->Step({std::ssize(runs) - 1, trial.channels, k, true}, inquiry_.Limits()).amount, 2);
      const double ratio = std::abs(trial.step.amount) / std::sqrt(square / static_cast<double>(count));
      if (ratio > limit) return false;
      if (ratio < kHopeless) return true;
    }
    return true;
  }

  // 'zero: first_row' on a force takes a preload for an offset. The curve then looks much like that of a
  // softer specimen, so the residuals need not speak for the preload: it is enough that they do not speak
  // against it.
  void AskZeroedForces(const Evidence& evidence, const Baseline& baseline, std::vector<Suspect>& suspects) {
    for (const ColumnTrial& travel : trials_) {
      const ColumnPlace& place = travel.places[0];
      if (travel.kind != CorrectionKind::kOffset || travel.places.size() > 1 || !travel.of_load()) continue;
      const Columns& columns = effects_.columns(place.experiment);
      const std::optional<Columns::Partner> partner = columns.PartnerOf(place.column);
      if (!partner || partner->force->is_load() || columns.HasPreload()) continue;
      const ColumnUse& use = *partner->force;
      const Signal force = effects_.SignalOf(place.experiment, use);
      const ColumnView& view = force.record().values;
      const double tare = view.Tare(view.size() - 1);
      if (tare * SignedPeak(force.values()) <= 0 || std::abs(tare) < 5 * WhiteNoise(force.values())) continue;

      const ColumnChange unzeroed{place.experiment, use.column(), CorrectionKind::kOffset,
                                  tare / view.scale()};
      std::optional<OtherRun> run = effects_.Under({&unzeroed, 1});
      const std::optional<Evidence> there =
          run ? Evidence::Gather(linearized_, std::array{runs_[travel.effect], std::move(*run)})
              : std::nullopt;
      if (!there) continue;
      ColumnTrial trial = travel;
      trial.step = there->Step({0, trial.channels, 1}, inquiry_.Limits());
      if (cheap_) Refine(trial, {&unzeroed, 1});
      const double variance =
          baseline.step().Square() / evidence.counts[inquiry_.FirstChannel(place.experiment, use.measure)];
      // A model that misses the data for another cause cannot speak for it either way.
      const bool tells =
          baseline.Accuses(trial.step) || std::ranges::none_of(inquiry_.outcome().channels, HasModelError);
      if (!tells || baseline.Gain(trial.step) < -4 * variance || !inquiry_.Matters(baseline, trial.step))
        continue;
      Mistake mistake =
          ColumnMistake(inquiry_, effects_, trial.places, trial.kind, trial.step.amount * trial.unit);
      if (mistake.cause != "preload") continue;
      mistake.what =
          fmt::format("'zero: first_row' takes {} off {}, which may have been a preload and no offset.",
                      inquiry_.Amount(unzeroed.amount, view.dimension()), use.column());
      mistake.mend += fmt::format(" Remove 'zero' from {}.", use.key);
      mistake.settings.push_back(Setting(use.key, "zero", "null"));
      suspects.push_back(inquiry_.Accuse(mistake, baseline, trial.step));
    }
  }

  const Inquiry& inquiry_;
  Linearized& linearized_;
  ColumnEffects effects_;
  std::span<Experiment> experiments_;
  bool cheap_;  // A run costs next to nothing.
  std::map<std::pair<CorrectionKind, std::string>, double> units_;
  std::vector<ColumnTrial> trials_;
  std::vector<OtherRun> runs_, draws_;
};

}  // namespace

void AskColumns(const Inquiry& inquiry, Linearized& linearized, double spare_runs,
                std::vector<Suspect>& suspects) {
  ColumnInquiry(inquiry, linearized).Run(spare_runs, suspects);
}

}  // namespace matident
