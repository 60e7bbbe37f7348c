#include "core/job/starts/start_values.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/job/spec/parameters.h"
#include "core/job/starts/record_scales.h"
#include "core/records/first_contact.h"

namespace matident {
namespace {

double ScaleOf(StartGuess::Of of, const Reduction::Scales& scales, const UnitSystem& units) {
  switch (of) {
    case StartGuess::Of::kPerSecond:
      return units.Seconds();
    case StartGuess::Of::kModulus:
      return scales.modulus;
    case StartGuess::Of::kYieldStress:
      return scales.yield_stress;
    case StartGuess::Of::kLargestStress:
      return scales.largest_stress;
    case StartGuess::Of::kPlateau:
      return scales.plateau;
    case StartGuess::Of::kOne:
    case StartGuess::Of::kSeries:
    case StartGuess::Of::kNothing:
      break;
  }
  return 1;
}

// Whether the job says `fit`, and no series has a start for it.
bool StartsFromRecords(const v1::JobSpec& spec, const ParameterInfo& info) {
  const auto given = spec.parameters().find(info.name);
  return given != spec.parameters().end() && given->second.has_fitted() &&
         info.guess.of != StartGuess::Of::kSeries;
}

class StartValues {
 public:
  StartValues(const ResolvedJob& job, const RecordScales& scales)
      : job_(job), table_(job.experiment(0).material.info.parameters), scales_(scales) {}

  double Of(const ParameterInfo& info) const {
    const bool is_poisson_ratio = info.incompressible && info.dimension == kDimensionless;
    if (is_poisson_ratio && scales_.poisson_ratio) return std::clamp(*scales_.poisson_ratio, 0.1, 0.45);
    if (info.guess.of != StartGuess::Of::kNothing)
      return info.guess.factor * ScaleOf(info.guess.of, scales_.curve, UnitSystem(job_.spec().units()));
    const bool is_of_flow = info.viscous && job_.experiment(0).material.info.yields;
    if (info.dimension == kStress) return is_of_flow ? scales_.curve.largest_stress : OfModulus(info);
    if (is_of_flow && info.dimension.time == -1) return scales_.strain / scales_.time;
    if (info.dimension.force == 0 && info.dimension.time == 0) return OfNumber(info);
    // One that may be zero, such as a viscosity beside a modulus, is small as a rule.
    constexpr double kSmall = 0.01;
    return (info.typical > 0 ? kSmall : 1) * OfDimension(info.dimension);
  }

 private:
  // How many of its family come before it.
  int PlaceOf(const ParameterInfo& info) const {
    const auto own = std::ranges::find(table_, info.name, &ParameterInfo::name);
    if (info.family.empty() || own == table_.end()) return 0;
    return static_cast<int>(std::ranges::count(table_.begin(), own, info.family, &ParameterInfo::family));
  }

  double OfDimension(const Dimension& dimension) const {
    return std::pow(scales_.force, dimension.force) * std::pow(scales_.length, dimension.length) *
           std::pow(scales_.angle, dimension.radian) * std::pow(scales_.time, dimension.time);
  }

  double OfModulus(const ParameterInfo& info) const {
    // A rubber's constants lie between E / 6 and E / 3, and each further term is a correction to the last.
    constexpr double kBulkOverYoung = 100, kRubberOverYoung = 0.25, kNextTerm = 0.01, kLeastFirstOrder = 0.2;
    const double young = scales_.curve.modulus;
    if (info.incompressible) return kBulkOverYoung * young;
    const bool is_rubber = std::ranges::count(table_, "K", &ParameterInfo::name) > 0;
    if (!is_rubber) return young;
    if (!info.relative) return kRubberOverYoung * young * std::pow(kNextTerm, PlaceOf(info));
    const double fraction = std::ranges::find(table_, info.name, &ParameterInfo::name)->typical;
    return fraction < kLeastFirstOrder ? 0 : fraction * kRubberOverYoung * young;
  }

  // Terms that start alike stay alike.
  double OfNumber(const ParameterInfo& info) const {
    constexpr std::array kOfEitherSign = {1.0, 3.0, -1.0, 5.0, -3.0, 7.0};
    const int place = PlaceOf(info);
    const bool either_sign = info.range.lower < 0 && place < std::ssize(kOfEitherSign);
    return PlainStart(info) * (either_sign ? kOfEitherSign.at(place) : 1 + place);
  }

  const ResolvedJob& job_;
  const std::vector<ParameterInfo>& table_;
  RecordScales scales_;
};

// An approach may be many times as long as the indentation, so a search from no slack would be lost.
void StartAtFirstContact(const ResolvedJob& job, int experiment, const JobData& data, v1::JobSpec& spec) {
  const Columns& columns = job.experiment(experiment).columns;
  for (const ColumnUse& depth : columns.uses()) {
    const std::optional<Columns::Partner> partner = columns.PartnerOf(depth.column());
    if (depth.quantity != "depth" || !depth.signal->slack().has_fitted() || !partner) continue;
    const ColumnUse& load = *partner->force;
    const ExperimentContext context(job, experiment, data);
    const Signal travel = context.LoadOf(*depth.signal, kLength, depth.key);
    const Signal force = context.LoadOf(*load.signal, load.ForceDimension(), load.key);
    if (force.values().empty()) continue;
    std::vector<double> forces;
    for (const double time : travel.times()) forces.push_back(force(time));
    FirstContact contact = FindFirstContact(travel.values(), forces);
    if (load.signal->offset().has_fitted()) {
      MutableSignal(spec, experiment, load.key)
          .mutable_offset()
          ->set_start(-contact.baseline / FactorOf(*load.signal));
      // The machine seemed to yield under the baseline too.
      contact.travel += contact.baseline * columns.ValueOf(depth.column(), CorrectionKind::kCompliance);
    }
    MutableSignal(spec, experiment, depth.key)
        .mutable_slack()
        ->set_start(std::max(contact.travel, 0.0) / std::abs(FactorOf(*depth.signal)));
  }
}

}  // namespace

v1::JobSpec WithStartsFromData(const ResolvedJob& given, const JobData& data) {
  v1::JobSpec spec = given.spec();
  for (const int e : given.fitted()) StartAtFirstContact(given, e, data, spec);
  const ResolvedJob job(spec);
  std::optional<RecordScales> scales;
  for (const Parameter& p : job.parameters()) {
    if (!StartsFromRecords(job.spec(), p.info)) continue;
    for (const int e : job.fitted()) {
      if (!scales) scales = ScalesOf(SetUpExperiment(job, e, data));
    }
    if (!scales)
      RefuseKey("parameters." + p.info.name,
                "'fit' needs records of both a force and a motion. Give a start, as in {{start: 1}}.");
    spec.mutable_parameters()
        ->at(p.info.name)
        .set_start(std::clamp(StartValues(job, *scales).Of(p.info), p.lower, p.upper));
  }
  return spec;
}

}  // namespace matident
