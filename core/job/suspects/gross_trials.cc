// The mistakes that have no amount. Each is tried by comparing the model with the data as it would be without
// it.
#include <fmt/core.h>

#include <algorithm>

#include "core/base/robust.h"
#include "core/base/text.h"
#include "core/estimate/residuals/model_error.h"
#include "core/job/suspects/column_mistakes.h"
#include "core/job/verdict/plausibility.h"

namespace matident {
namespace {

// The last row before a force falls from much of its peak to next to nothing, at once and for good.
std::optional<size_t> RowBeforeRupture(std::span<const double> force) {
  constexpr double kLeastFall = 0.4, kMostLeft = 0.15, kLeastFallOfRow = 0.02;
  double peak = 0;
  for (const double value : force) peak = std::max(peak, std::abs(value));
  size_t first_low = force.size();
  while (first_low > 0 && std::abs(force[first_low - 1]) < kMostLeft * peak) --first_low;
  if (first_low == 0 || first_low == force.size()) return std::nullopt;
  size_t row = first_low - 1;
  while (row > 0 && std::abs(force[row - 1]) - std::abs(force[row]) > kLeastFallOfRow * peak) --row;
  const bool sudden = first_low - row <= std::max<size_t>(3, force.size() / 20);
  return sudden && std::abs(force[row]) > kLeastFall * peak ? std::optional(row) : std::nullopt;
}

// The residuals of a frame are so much alike that it has only a few independent ones. A camera that shakes
// leaves no pattern that lasts from frame to frame, but it leaves this.
bool MovesAsOne(const ChannelOutcome& channel) {
  constexpr double kMostIndependent = 10;
  const double points =
      static_cast<double>(channel.channel->used) / static_cast<double>(channel.measure->times().size());
  // What the numerics leave is smooth too.
  if (channel.residuals.rms < channel.least_error / 2) return false;
  return channel.measure->is_field() && points > 10 * kMostIndependent &&
         points < kMostIndependent * channel.residuals.noise_redundancy;
}

class GrossInquiry {
 public:
  GrossInquiry(const Inquiry& inquiry, Linearized& linearized, std::vector<Suspect>& suspects)
      : inquiry_(inquiry),
        linearized_(linearized),
        effects_(inquiry.fit(), linearized),
        suspects_(suspects),
        auxetic_(std::ranges::any_of(inquiry.outcome().estimates, IsAuxetic)) {}

  void Run() {
    const bool misfit = std::ranges::any_of(inquiry_.outcome().channels, HasModelError);
    const auto odd = [](const ChannelOutcome& channel) {
      return channel.residuals.spiked || MovesAsOne(channel);
    };
    if (!misfit && !auxetic_ && std::ranges::none_of(inquiry_.outcome().channels, odd)) return;
    for (size_t e = 0; e < inquiry_.fit().experiments().size(); ++e) {
      AskRupture(e);
      AskSigns(e);
      for (size_t m = 0; m < inquiry_.setup(e).measures.size(); ++m) {
        if (const auto* dic = std::get_if<DicSetup>(&inquiry_.setup(e).measures[m])) AskFrames(e, m, *dic);
      }
    }
  }

 private:
  const Measure& MeasureOf(size_t e, size_t m) const {
    return *inquiry_.fit().experiments()[e].measures()[m];
  }
  const v1::Experiment& JobExperiment(size_t e) const {
    return inquiry_.fit().spec().experiments(inquiry_.JobIndex(e));
  }

  // It is named if it explains most of the pattern, or the fraction `enough` of one channel's residuals.
  void Try(const Mistake& mistake, const Evidence::Rewrite& rewrite, double enough = 1) {
    if (!baseline_) {
      const std::optional<Evidence> plain =
          Evidence::Gather(linearized_, {}, [](const Linearized::Sample&, std::span<Residuals>) {});
      if (plain) baseline_ = inquiry_.BaselineOf(*plain);
    }
    const std::optional<Evidence> evidence = Evidence::Gather(linearized_, {}, rewrite);
    if (!baseline_ || !evidence) return;
    LinearStep step = evidence->Step({}, inquiry_.Limits(true));
    // A step that mends most of a gross change is worth following.
    constexpr double kMostLeft = 0.1;
    constexpr int kRounds = 2;
    const double before = baseline_->step().Square();
    const bool promises = step.Square() < before + kMostLeft * (evidence->Total()(0, 0) - before);
    for (int round = 0; round < kRounds && promises && !baseline_->Accuses(step); ++round) {
      const std::optional<Linearized::OtherRun> exact = effects_.Under({}, inquiry_.ValuesAfter(step));
      const std::optional<Evidence> there =
          exact ? Evidence::Gather(linearized_, {&*exact, 1}, rewrite) : std::nullopt;
      if (there) step = inquiry_.Continued(step, *there, {.added = 0}, inquiry_.Limits(true));
    }
    const bool suffices = baseline_->IsSignificant(step) && baseline_->MostExplainedOfChannel(step) >= enough;
    if (baseline_->Accuses(step) || suffices || CuresOddValue(*baseline_, step))
      suspects_.push_back(inquiry_.Accuse(mistake, *baseline_, step));
  }

  // A turned sign across the load only turns Poisson's ratio, and may leave no trace in the residuals.
  bool CuresOddValue(const Baseline& baseline, const LinearStep& step) const {
    constexpr double kMostLoss = 0.02;
    for (Index k = 0; k < step.parameters.size(); ++k) {
      const Estimate& estimate = inquiry_.outcome().estimates[k];
      if (IsAuxetic(estimate) && estimate.value + step.parameters[k] > 0)
        return baseline.Gain(step) > -kMostLoss * baseline.step().Square();
    }
    return false;
  }

  void AskRupture(size_t e) {
    for (const ColumnUse* use : effects_.columns(e).Distinct()) {
      if (!use->is_force()) continue;
      // A load's own signal has the spikes taken out, which a rupture must not be taken for.
      Record record = effects_.SignalOf(e, *use).record();
      record.keeps_spikes = true;
      const Signal force(record);
      const std::optional<size_t> row = RowBeforeRupture(force.values());
      if (!row) continue;
      const double last = force.times()[*row], cut = (last + force.times()[*row + 1]) / 2;
      Mistake mistake{.cause = "rupture", .size = last, .dimension = kTime, .best_grade = v1::GRADE_ROUGH};
      mistake.what = fmt::format(
          "The specimen seems to have broken: {} falls off after the time {:.6g}, and the rows after rupture "
          "are fitted too.",
          use->column(), last);
      mistake.settings = {Setting(ExperimentKey(inquiry_.JobIndex(e)), "leave_out",
                                  fmt::format("{{time: {{min: {:.8g}}}}}", cut))};
      mistake.mend = WriteSettings(mistake.settings);
      const size_t first = inquiry_.FirstChannel(e, 0),
                   end = first + inquiry_.fit().experiments()[e].channel_count();
      return Try(mistake, [&](const Linearized::Sample& sample, std::span<Residuals> residuals) {
        const bool after = sample.first_channel >= first && sample.first_channel < end &&
                           sample.measure.times()[sample.index] > cut;
        for (size_t c = 0; after && c < residuals.size(); ++c) residuals[c].spread.setConstant(HUGE_VAL);
      });
    }
  }

  // Of each sensor that the model misses by far, and of all of them at once.
  void AskSigns(size_t e) {
    constexpr double kLeastMiss = 0.3;
    const Columns& columns = effects_.columns(e);
    std::vector<const ColumnUse*> sensors, missed;
    for (const ColumnUse& use : columns.uses()) {
      if (use.is_load()) continue;
      const ResidualSummary& summary =
          inquiry_.outcome().channels[inquiry_.FirstChannel(e, use.measure)].residuals;
      sensors.push_back(&use);
      if (auxetic_ || summary.rms > kLeastMiss * summary.signal_rms) missed.push_back(&use);
    }
    const bool only_sensors = sensors.size() == inquiry_.setup(e).measures.size();
    for (const ColumnUse* use : missed) TrySigns(e, {&use, 1}, only_sensors && sensors.size() == 1);
    if (only_sensors && sensors.size() > 1 && missed.size() > 1) TrySigns(e, sensors, true);
  }

  // Where `all` measures are turned, the load may as well be.
  void TrySigns(size_t e, std::span<const ColumnUse* const> uses, bool all) {
    const ColumnUse& load = effects_.columns(e).uses()[0];
    Mistake mistake{.cause = "sign", .best_grade = v1::GRADE_WRONG};
    // A machine writes compression as positive, and nobody writes tension as negative.
    const bool of_load = all && load.is_load() &&
                         (uses.size() > 1 || SignedPeak(effects_.SignalOf(e, load).values()) > 0) &&
                         load.quantity != "stretch";
    mistake.what =
        fmt::format("The sign of {} seems to be turned{}.", of_load ? load.column() : uses[0]->column(),
                    all && load.is_load() ? " against " + (of_load ? uses[0]->column() : load.column()) : "");
    for (const ColumnUse* use : uses) mistake.settings.push_back(TurnedSign(*use));
    if (of_load) mistake.settings = {TurnedSign(load)};
    mistake.mend = WriteSettings(mistake.settings) + " Tension, and what acts along an axis, is positive.";
    Try(mistake, [&](const Linearized::Sample& sample, std::span<Residuals> residuals) {
      const auto is_own = [&](const ColumnUse* use) {
        return &sample.measure == &MeasureOf(e, use->measure);
      };
      if (std::ranges::any_of(uses, is_own)) residuals[0].rows.col(0) += 2 * residuals[0].measured;
    });
  }

  void TryFrames(size_t e, size_t m, const DicSetup& changed, const Mistake& mistake, double enough = 1) {
    const Measure& own = MeasureOf(e, m);
    const std::unique_ptr<Measure> other = MakeMeasure(changed);
    other->Update(inquiry_.fit().experiments()[e].span(), true);
    if (other->times() != own.times()) return;
    Try(
        mistake,
        [&](const Linearized::Sample& sample, std::span<Residuals> residuals) {
          if (&sample.measure != &own) return;
          other->Compare(sample.index, sample.selected,
                         std::span(linearized_.weights()).subspan(sample.first_channel, residuals.size()),
                         residuals);
        },
        enough);
  }

  void AskFrames(size_t e, size_t m, const DicSetup& dic) {
    const std::string place = ExperimentKey(inquiry_.JobIndex(e)) + ".data." + dic.name;
    const v1::DataSource& source = JobExperiment(e).data().at(dic.name);
    const auto errs = [&](const ChannelOutcome& channel) {
      return channel.measure == &MeasureOf(e, m) && (HasModelError(channel) || MovesAsOne(channel));
    };
    if (dic.quantity == DicQuantity::kDisplacement && !dic.rigid_motion &&
        std::ranges::any_of(inquiry_.outcome().channels, errs)) {
      DicSetup moving = dic;
      moving.rigid_motion = true;
      Mistake mistake{.cause = "rigid_motion",
                      .what = fmt::format("The frames {} seem to hold a rigid-body motion, as from a slip in "
                                          "the grips or a shift of the camera.",
                                          dic.name),
                      .settings = {Setting(MeasureKey(inquiry_.JobIndex(e), m), "rigid_motion", "fit")}};
      mistake.mend = WriteSettings(mistake.settings);
      // Few specimens stay put, and fitting their motion costs next to nothing.
      constexpr double kEnough = 0.4;
      TryFrames(e, m, moving, mistake, kEnough);
    }
    // A turned component leaves a large pattern or an odd value. Frames that were aligned have other axes
    // than their files.
    const auto misses = [&](const ChannelOutcome& channel) {
      return channel.measure == &MeasureOf(e, m) && channel.residuals.lasting > 0.5;
    };
    if (source.has_align() || !(auxetic_ || std::ranges::any_of(inquiry_.outcome().channels, misses))) return;
    for (const unsigned axes : {0b010U, 0b001U, 0b100U, 0b111U}) {
      if (axes == 0b100U && dic.components < 3) continue;
      DicSetup turned = dic;
      std::vector<std::string> components, flips;
      for (int c = 0; c < dic.components; ++c) {
        const bool turns = (axes >> static_cast<unsigned>(c) & 1U) != 0;
        turned.signs[c] = turns ? -1 : 1;
        if (turns) components.emplace_back(kDisplacementColumns[c]);
        if (turns != (std::ranges::count(source.flip(), v1::AXIS_X + c) > 0))
          flips.emplace_back(kPositionColumns[c]);
      }
      Mistake mistake{
          .cause = components.size() == 1 ? "axis" : "sign",
          .what = fmt::format("The sign of {} in the frames {} seems to be turned, as by a mirrored axis.",
                              Join(components, " and "), dic.name),
          .settings = {Setting(place, "flip", "[" + Join(flips) + "]")},
          .best_grade = v1::GRADE_WRONG};
      mistake.mend =
          WriteSettings(mistake.settings) + (components.size() == 1 ? "" : " Or turn the sign of the load.");
      TryFrames(e, m, turned, mistake);
    }
  }

  const Inquiry& inquiry_;
  Linearized& linearized_;
  ColumnEffects effects_;
  std::vector<Suspect>& suspects_;
  bool auxetic_;
  std::optional<Baseline> baseline_;
};

}  // namespace

void AskGrossMistakes(const Inquiry& inquiry, Linearized& linearized, std::vector<Suspect>& suspects) {
  GrossInquiry(inquiry, linearized, suspects).Run();
}

}  // namespace matident
