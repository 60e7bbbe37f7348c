#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/setup.h"

namespace matident {
namespace {

// What a key of a load or a measure stands for.
struct PointKey {
  PointQuantity quantity;
  Dimension dimension;
  double rest;

  explicit PointKey(const std::string& key)
      : quantity(key == "true_strain"                        ? PointQuantity::kTrueStrain
                 : key == "nominal_stress" || key == "force" ? PointQuantity::kNominalStress
                 : key == "true_stress"                      ? PointQuantity::kTrueStress
                                                             : PointQuantity::kStrain),
        dimension(key.ends_with("stress") || key == "force" ? kStress : kDimensionless),
        rest(key == "stretch" ? 1 : 0) {}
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
  if (kind.rest == 1 && (least <= -1 || (values.front() < -0.7 && values.size() > 1))) {
    RefuseKey(key,
              "{}, but a stretch is 1 at rest and never 0. If it is a strain, use 'strain', and for per cent "
              "add 'factor: 0.01'.",
              range);
  }
  const double limit = !law.finite ? 2 : kind.quantity == PointQuantity::kTrueStrain ? 3.4 : 29;
  if (std::max(most, -least) > limit || (least <= -1 && kind.quantity == PointQuantity::kStrain && !shear)) {
    RefuseKey(key,
              "{}, which {} as a {}. If it is in per cent, add 'factor: 0.01', and use 'stretch' if it is "
              "100 at rest, or 'strain' if 0.",
              range, law.finite ? "no material reaches" : "is beyond a law for small strain", keyed.key);
  }
}

}  // namespace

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

  for (int i = 0; i < experiment.measure_size(); ++i) {
    const v1::Measure& measure = experiment.measure(i);
    const std::string key = fmt::format("{}.measure[{}]", context.key(), i);
    const KeyedSignal keyed = QuantityOf(measure);
    const PointKey kind(keyed.key);
    const int component = measure.component() != v1::AXIS_UNSPECIFIED ? measure.component() - v1::AXIS_X
                          : shear                                     ? PointSetup::kShear
                                                                      : 0;
    const PointQuantity given = point.conditions[component].quantity;
    const bool both_strains =
        given < PointQuantity::kNominalStress && kind.quantity < PointQuantity::kNominalStress;
    if (given == kind.quantity || both_strains ||
        (point.conditions[component].signal < 0 && given == PointQuantity::kNominalStress &&
         kind.dimension == kStress))
      RefuseKey(key,
                "the test prescribes this {}, so it says nothing of the material. Measure the response to "
                "the load.",
                keyed.key);

    // A force or a displacement is compared as it was measured.
    const auto [signal, dimension] = OverSize(keyed, context.specimen());
    SensorSetup sensor = SetUpSensor(context, measure, key, dimension, kind.rest);
    CheckDeformation(Signal(context.RecordOf(signal, dimension, key, kind.rest)).values(), keyed,
                     context.law(), component == PointSetup::kShear, key);
    sensor.probe = {
        {PointSetup::Output(kind.quantity, component), FactorOf(*keyed.signal) / FactorOf(signal)}};
    // A curve that the law happens to suit would otherwise outweigh the others.
    sensor.weighting.shared = sensor.weighting.shared || measure.noise().rule() == v1::NOISE_RULE_UNSPECIFIED;
    setup.measures.emplace_back(std::move(sensor));
  }
  setup.model = std::move(point);
}

}  // namespace matident
