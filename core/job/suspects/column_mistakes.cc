#include "core/job/suspects/column_mistakes.h"

#include <algorithm>

#include "core/base/robust.h"
#include "core/base/text.h"

namespace matident {
namespace {

// A mistake that the first rows show by themselves is likelier than one that they do not, and one of every
// grip likelier than one of few machines.
constexpr double kCreditIfShown = 6, kCreditForSlack = 4, kCreditForCompliance = 2;

void Mend(Mistake& mistake, std::span<const ColumnPlace> places, const std::string& key) {
  for (const ColumnPlace& place : places) mistake.settings.push_back(Setting(place.use->key, key, "fit"));
  mistake.mend = WriteSettings(mistake.settings);
}

bool TakesPreload(const Inquiry& inquiry, const ColumnPlace& place) {
  return inquiry.method().TakesPreload(inquiry.resolved(place.experiment).given);
}

// A constant that a load lacks is a preload if it goes the way of the load. One that a force has too much of
// may be a preload too: the deformation was then zeroed under it.
Mistake OffsetMistake(const Inquiry& inquiry, const ColumnEffects& effects,
                      std::span<const ColumnPlace> places, double amount) {
  const ColumnPlace& place = places[0];
  const ColumnUse& use = *place.use;
  const Signal signal = effects.SignalOf(place.experiment, use);
  const double change = amount * signal.record().values.scale(), way = SignedPeak(signal.values());
  const double noise = signal.NoiseUntil(HUGE_VAL, signal.times().size());
  const bool shown = std::abs(signal.values()[0] + change) < std::abs(change) / 2 + 2 * noise &&
                     std::abs(signal.values()[0]) > std::abs(signal.values()[0] + change);
  const ResolvedExperiment& experiment = inquiry.resolved(place.experiment);
  const bool settles = use.is_load() && !experiment.kind.inertia;
  Mistake mistake{.cause = "offset",
                  .size = amount,
                  .dimension = effects.DimensionOf(place.experiment, use, CorrectionKind::kOffset),
                  .credit = shown ? kCreditIfShown : 0};
  const std::string size = inquiry.Amount(std::abs(amount), mistake.dimension);
  mistake.what = DescribeOffset(inquiry, use.column(), amount, mistake.dimension);
  if (settles && !shown && change * way > 0) {
    mistake.cause = "preload";
    mistake.credit = kCreditIfShown;
    mistake.what =
        fmt::format("The specimen seems to have had a preload: {} had reached {} when it was zeroed.",
                    use.column(), size);
    Mend(mistake, places, TakesPreload(inquiry, place) ? "preload" : "offset");
    return mistake;
  }
  Mend(mistake, places, "offset");
  if (!shown || !use.is_force() || change * way > 0) return mistake;
  // Under a law for small strain, a measured force shows a preload just as it shows an offset.
  const bool alike = !use.is_load() && experiment.kind.homogeneous && !experiment.material.info.finite;
  if (!settles && !alike) return mistake;
  mistake.cause = "preload";
  mistake.what = fmt::format(
      "{} starts at {}: a preload that was on when the deformation was zeroed, or an offset of the load "
      "cell.",
      use.column(), size);
  if (TakesPreload(inquiry, place))
    mistake.mend += settles ? " If it was a real load, write 'preload: first_row' there instead."
                            : " If it was a real load, write 'preload: fit' in the load instead.";
  return mistake;
}

}  // namespace

std::string DescribeOffset(const Inquiry& inquiry, const std::string& column, double amount,
                           Dimension dimension) {
  return fmt::format("{} seems to have an offset: it reads {} too {}.", column,
                     inquiry.Amount(std::abs(amount), dimension), amount < 0 ? "high" : "low");
}

Mistake LagMistake(const Inquiry& inquiry, std::span<const ColumnPlace> places, double amount) {
  Mistake mistake{.cause = "lag", .size = amount, .dimension = kTime};
  std::vector<std::string> names;
  for (const ColumnPlace& place : places) {
    const int e = inquiry.JobIndex(place.experiment);
    const v1::Experiment& experiment = inquiry.fit().spec().experiments(e);
    const std::string data = ColumnName(place.column).data;
    const Columns columns(inquiry.fit().spec(), e);
    const auto stays = [&](const ColumnUse& use) {
      const auto is_use = [&](const ColumnPlace& other) {
        return other.experiment == place.experiment && IsSameColumn(other.column, use.column());
      };
      return std::ranges::none_of(places, is_use);
    };
    const auto stays_in_table = [&](const ColumnUse& use) {
      return ColumnName(use.column()).data == data && stays(use);
    };
    const auto is_staying_measure = [&](const ColumnUse& use) { return !use.is_load() && stays(use); };
    const auto start = [](double value) { return fmt::format("{{start: {:.3g}}}", value); };
    std::string setting;
    if (std::ranges::none_of(columns.uses(), stays_in_table)) {
      setting = Setting(ExperimentKey(e) + ".data." + data, "clock_offset",
                        start(experiment.data().at(data).clock_offset().value() - amount));
    } else if (const ColumnUse& load = columns.uses()[0];
               experiment.measure_size() > 1 && load.is_load() && !columns.uses()[1].is_load() &&
               std::ranges::none_of(columns.uses(), is_staying_measure)) {
      setting =
          Setting(load.key, "lag", start(columns.ValueOf(load.column(), CorrectionKind::kLag) - amount));
    } else {
      setting =
          Setting(place.use->key, "lag", start(columns.ValueOf(place.column, CorrectionKind::kLag) + amount));
    }
    if (std::ranges::count(mistake.settings, setting) == 0) mistake.settings.push_back(setting);
    if (std::ranges::count(names, place.column) == 0) names.push_back(place.column);
  }
  mistake.what = fmt::format("{} {} to have a lag: {} {} {} against the load.", Printable(Join(names), 120),
                             names.size() == 1 ? "seems" : "seem", names.size() == 1 ? "it is" : "they are",
                             inquiry.Amount(std::abs(amount), kTime), amount > 0 ? "late" : "early");
  mistake.mend = WriteSettings(mistake.settings);
  return mistake;
}

Mistake ColumnMistake(const Inquiry& inquiry, const ColumnEffects& effects,
                      std::span<const ColumnPlace> places, CorrectionKind kind, double amount) {
  if (kind == CorrectionKind::kLag) return LagMistake(inquiry, places, amount);
  if (kind == CorrectionKind::kOffset) return OffsetMistake(inquiry, effects, places, amount);
  const ColumnUse& use = *places[0].use;
  Mistake mistake{.cause = KeyOf(kind),
                  .size = amount,
                  .dimension = effects.DimensionOf(places[0].experiment, use, kind)};
  const std::string size = inquiry.Amount(amount, mistake.dimension);
  if (kind == CorrectionKind::kSlack) {
    mistake.credit = kCreditForSlack;
    mistake.what = fmt::format("{} seems to run through {} of slack before the specimen takes any load.",
                               use.column(), size);
  } else {
    mistake.credit = kCreditForCompliance;
    mistake.what = fmt::format("{} seems to include a compliance of the machine, of {}.", use.column(), size);
  }
  Mend(mistake, places, KeyOf(kind));
  return mistake;
}

}  // namespace matident
