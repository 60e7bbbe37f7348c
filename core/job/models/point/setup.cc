#include "core/job/models/point/setup.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/quantities.h"
#include "core/job/models/temperature_record.h"

namespace matident {
namespace {

PointQuantity PointQuantityOf(const std::string& key) {
  if (key == "true_strain") return PointQuantity::kTrueStrain;
  if (key == "true_stress") return PointQuantity::kTrueStress;
  return QuantityNamed(key).role == Quantity::Role::kLoad ? PointQuantity::kNominalStress
                                                          : PointQuantity::kStrain;
}

// What a key of a load or a measure stands for, once it is divided by the specimen's size.
struct PointKey {
  PointQuantity quantity;
  Dimension dimension;
  double rest;

  explicit PointKey(const std::string& key)
      : quantity(PointQuantityOf(key)),
        dimension(quantity >= PointQuantity::kNominalStress ? kStress : kDimensionless),
        rest(QuantityNamed(key).rest) {}
};

// A force or a displacement over the specimen's size, with the dimension of its column. Any other as it is.
std::pair<v1::Signal, Dimension> OverSize(const KeyedSignal& keyed, const v1::Specimen& specimen) {
  const bool force = keyed.key == "force";
  v1::Signal signal = *keyed.signal;
  if (!force && keyed.key != "displacement") return {signal, PointKey(keyed.key).dimension};
  signal.set_factor(FactorOf(signal) / (force ? specimen.area() : specimen.gauge_length()));
  return {signal, force ? kForce : kLength};
}

// Stretch, strain and per cent are easily mixed up, and a fit would still find some answer. `values` are less
// their rest.
void CheckDeformation(std::span<const double> values, const KeyedSignal& keyed, const LawInfo& law,
                      bool shear, const std::string& parent) {
  const PointKey kind(keyed.key);
  if (kind.dimension == kStress || values.empty()) return;
  const auto [least, most] = std::ranges::minmax(values);
  const std::string key = parent + "." + keyed.key;
  const std::string range = fmt::format("{} runs from {:g} to {:g}",
                                        keyed.signal->has_column() ? Quoted(keyed.signal->column()) : "it",
                                        least + kind.rest, most + kind.rest);
  // A record of stretch that starts below this is a record of strain.
  constexpr double kLeastFirstStretch = 0.3;
  const bool starts_near_zero = values.size() > 1 && values.front() < kLeastFirstStretch - 1;
  if (kind.rest == 1 && (least <= -1 || starts_near_zero)) {
    RefuseKey(key,
              "{}, but a stretch is 1 at rest and never 0. If it is a strain, use 'strain', and for per cent "
              "add 'factor: 0.01'.",
              range);
  }
  // No material reaches a stretch of 30, and no use of a law for small strain a strain of 2.
  constexpr double kMostStrain = 29, kMostTrueStrain = 3.4, kMostSmallStrain = 2;
  const double finite_limit = kind.quantity == PointQuantity::kTrueStrain ? kMostTrueStrain : kMostStrain;
  const double limit = law.finite ? finite_limit : kMostSmallStrain;
  const bool vanishes = least <= -1 && kind.quantity == PointQuantity::kStrain && !shear;
  if (std::max(most, -least) > limit || vanishes) {
    RefuseKey(key,
              "{}, which {} as a {}. If it is in per cent, add 'factor: 0.01', and use 'stretch' if it is "
              "100 at rest, or 'strain' if 0.",
              range, law.finite ? "no material reaches" : "is beyond a law for small strain", keyed.key);
  }
}

int ComponentOf(const v1::Measure& measure, const v1::Specimen& specimen) {
  if (measure.component() != v1::AXIS_UNSPECIFIED) return measure.component() - v1::AXIS_X;
  return specimen.test() == v1::TEST_SIMPLE_SHEAR ? PointSetup::kShear : 0;
}

bool IsPrescribed(const PointKey& measured, const PointSetup::Condition& given) {
  const bool both_strains = given.quantity < PointQuantity::kNominalStress && measured.dimension != kStress;
  const bool free_face = given.signal < 0 && given.quantity == PointQuantity::kNominalStress;
  return given.quantity == measured.quantity || both_strains || (free_face && measured.dimension == kStress);
}

MeasureSetup SetUpPointMeasure(const MeasureRequest& request) {
  const auto& [context, measure, key, setup] = request;
  const KeyedSignal keyed = QuantityOf(measure);
  const PointKey kind(keyed.key);
  const int component = ComponentOf(measure, context.specimen());
  if (IsPrescribed(kind, std::get<PointSetup>(setup.model).conditions[component]))
    RefuseKey(
        key,
        "the test prescribes this {}, so it says nothing of the material. Measure the response to the load.",
        keyed.key);
  // A force or a displacement is compared as it was measured.
  const auto [signal, dimension] = OverSize(keyed, context.specimen());
  SensorSetup sensor = SetUpSensor(request);
  CheckDeformation(Signal(context.RecordOf(signal, dimension, key, kind.rest)).values(), keyed, context.law(),
                   component == PointSetup::kShear, key);
  sensor.probe = {{PointSetup::Output(kind.quantity, component), FactorOf(*keyed.signal) / FactorOf(signal)}};
  // A curve that the law happens to suit would otherwise outweigh the others.
  sensor.weighting.shared = sensor.weighting.shared || measure.noise().rule() == v1::NOISE_RULE_UNSPECIFIED;
  return sensor;
}

}  // namespace

std::vector<MeasureRule> PointMeasures() {
  std::vector<MeasureRule> rules;
  for (const char* quantity :
       {"nominal_stress", "true_stress", "force", "stretch", "strain", "true_strain", "displacement"})
    rules.push_back(
        {quantity, MeasureRule::Source::kColumn, "a homogeneous test", {}, {"component"}, SetUpPointMeasure});
  return rules;
}

void SetUpPoint(const ExperimentContext& context, ExperimentSetup& setup) {
  const v1::Experiment& experiment = context.experiment();
  const auto test = static_cast<PointTest>(context.specimen().test() - v1::TEST_UNIAXIAL);
  const bool shear = test == PointTest::kSimpleShear;
  PointSetup point{.incompressible = context.specimen().incompressible()};

  std::array<PointSetup::Condition, 2> loads{};
  for (int i = 0; i < experiment.load_size(); ++i) {
    const std::string key = fmt::format("{}.load[{}]", context.key(), i);
    const KeyedSignal keyed = QuantityOf(experiment.load(i));
    const PointKey kind(keyed.key);
    const auto [signal, dimension] = OverSize(keyed, context.specimen());
    point.signals.push_back(context.LoadOf(signal, dimension, key + "." + keyed.key, kind.rest));
    LoadLabel& label = setup.load_labels.emplace_back(
        LoadLabel{signal.column(), kind.dimension, NoiseOf(experiment.load(i))});
    if (label.noise) *label.noise *= FactorOf(signal) / FactorOf(*keyed.signal);
    CheckDeformation(point.signals.back().values(), keyed, context.law(), shear, key);
    loads[experiment.load(i).component() == v1::AXIS_Y ? 1 : 0] = {kind.quantity, i};
  }
  point.Arrange(test, loads[0]);
  if (test == PointTest::kBiaxial) point.conditions[1] = loads[1];
  // A specimen that is cut askew to its material's axes shears.
  if (test < PointTest::kPlanar &&
      std::ranges::count(context.law().parameters, kAngle, &ParameterInfo::dimension) > 0)
    point.conditions[PointSetup::kShear] = {PointQuantity::kNominalStress, -1};

  point.temperature = AddTemperature(context, point.signals, setup);
  point.temperature_law = context.temperature_law();
  setup.model = std::move(point);
}

}  // namespace matident
