#include "core/job/models/bar/setup.h"

#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

size_t BarEndOf(const std::string& name, const std::string& key) {
  const std::vector<std::string> ends = {"left", "right"};
  const std::optional<size_t> end = FindName(ends, name);
  if (!end) RefuseKey(key + ".at", "a bar has no end {}. {}", Quoted(name), Suggest(name, ends));
  return *end;
}

void RequireAlongBar(int axis, const std::string& key) {
  if (axis > 0) RefuseKey(key, "a bar moves only along x.");
}

// For mCRE, a load that was measured is one more channel, and the true force at its end is unknown.
void MeasureLoad(const ExperimentContext& context, const v1::Boundary& boundary, const KeyedSignal& keyed,
                 const std::string& key, BarSetup& bar, ExperimentSetup& setup) {
  const size_t side = BarEndOf(boundary.at(), key);
  BarSetup::End& end = bar.ends[side];
  if (!keyed.signal->has_column()) {
    if (end.unknown || (end.prescribed && keyed.signal->constant() != 0))
      RefuseKey(key, "mCRE takes this load only as a measured column.");
    return;
  }
  SensorSetup sensor{.name = keyed.signal->column(),
                     .dimension = end.prescribed ? kLength : kForce,
                     .probe = {{static_cast<int>(bar.gauges.size()), 1}}};
  sensor.record = context.RecordOf(*keyed.signal, sensor.dimension, key + "." + keyed.key);
  if (boundary.has_noise()) sensor.weighting = {.rule = NoiseRule::kGiven, .std_dev = {boundary.noise()}};
  setup.measures.emplace_back(std::move(sensor));
  bar.gauges.push_back({end.prescribed ? BarSetup::Gauge::kDisplacement : BarSetup::Gauge::kReaction,
                        side == 0 ? 0 : bar.length});
  end = {.mass = end.mass, .unknown = true};
}

void SetUpEnds(const ExperimentContext& context, BarSetup& bar, ExperimentSetup& setup) {
  std::array<bool, 2> taken{};
  for (int i = 0; i < context.experiment().boundary_size(); ++i) {
    const v1::Boundary& boundary = context.experiment().boundary(i);
    const std::string key = fmt::format("{}.boundary[{}]", context.key(), i);
    BarSetup::End& end = bar.ends[BarEndOf(boundary.at(), key)];

    end.mass += boundary.mass();
    end.unknown = end.unknown || boundary.unknown();
    const auto require_open = [&] {
      if (std::exchange(taken[&end - bar.ends.data()], true))
        RefuseKey(key, "the {} end is held or loaded twice. Keep one of fix, displacement and force.",
                  boundary.at());
    };
    for (const int axis : boundary.fix()) {
      RequireAlongBar(axis - v1::AXIS_X, key + ".fix");
      require_open();
      end.prescribed = true;
    }
    for (const KeyedSignal& keyed : SignalsOf(boundary)) {
      RequireAlongBar(keyed.axis, key + "." + keyed.key);
      require_open();
      end.prescribed = keyed.key.starts_with("displacement");
      end.signal = static_cast<int>(bar.signals.size());
      bar.signals.push_back(
          context.LoadOf(*keyed.signal, end.prescribed ? kLength : kForce, key + "." + keyed.key));
      setup.load_labels.push_back(
          {keyed.signal->column(), end.prescribed ? kLength : kForce, NoiseOf(boundary)});
      if (context.measures_loads()) MeasureLoad(context, boundary, keyed, key, bar, setup);
    }
  }
}

double GaugePosition(const BarSetup& bar, const google::protobuf::RepeatedField<double>& point,
                     const std::string& key) {
  if (point.size() != 1) RefuseKey(key, "give one coordinate.");
  if (point[0] < 0 || point[0] > bar.length)
    RefuseKey(
        key,
        "the gauge at {:g} is outside the bar, which runs from 0 to {:g}. Check its position and the units.",
        point[0], bar.length);
  return point[0];
}

void ReadGauge(BarSetup& bar, BarSetup::Gauge gauge, double factor, SensorSetup& sensor) {
  sensor.probe.push_back({static_cast<int>(bar.gauges.size()), factor});
  bar.gauges.push_back(gauge);
}

SensorSetup SensorAlongBar(const MeasureRequest& request) {
  RequireAlongBar(request.measure.component() - v1::AXIS_X, request.key + ".component");
  return SetUpSensor(request);
}

template <BarSetup::Gauge::Kind kKind>
MeasureSetup SetUpBarGauge(const MeasureRequest& request) {
  const auto& [context, measure, key, setup] = request;
  auto& bar = std::get<BarSetup>(setup.model);
  SensorSetup sensor = SensorAlongBar(request);
  ReadGauge(bar, {kKind, GaugePosition(bar, measure.point(), key + ".point")}, 1, sensor);
  if (!measure.relative_to().empty())
    ReadGauge(bar, {kKind, GaugePosition(bar, measure.relative_to(), key + ".relative_to")}, -1, sensor);
  return sensor;
}

MeasureSetup SetUpBarReaction(const MeasureRequest& request) {
  const auto& [context, measure, key, setup] = request;
  auto& bar = std::get<BarSetup>(setup.model);
  SensorSetup sensor = SensorAlongBar(request);
  const size_t end = BarEndOf(measure.at(), key);
  if (!bar.ends[end].prescribed && !bar.ends[end].unknown)
    RefuseKey(key + ".at",
              "the {} end has no reaction, because it is free to move. Fix it or give it a displacement.",
              measure.at());
  ReadGauge(bar, {BarSetup::Gauge::kReaction, end == 0 ? 0 : bar.length},
            measure.has_symmetry() ? measure.symmetry() : 1, sensor);
  return sensor;
}

}  // namespace

std::vector<MeasureRule> BarMeasures() {
  using enum MeasureRule::Source;
  return {{"displacement",
           kColumn,
           "a displacement sensor",
           {"point"},
           {"component", "relative_to"},
           SetUpBarGauge<BarSetup::Gauge::kDisplacement>},
          {"strain",
           kColumn,
           "a strain sensor",
           {"point"},
           {"component"},
           SetUpBarGauge<BarSetup::Gauge::kStrain>},
          {"force",
           kColumn,
           "a gauge of the force",
           {"point"},
           {"component"},
           SetUpBarGauge<BarSetup::Gauge::kAxialForce>},
          {"reaction", kColumn, "a reaction", {"at"}, {"component", "symmetry"}, SetUpBarReaction}};
}

void SetUpBar(const ExperimentContext& context, ExperimentSetup& setup) {
  const v1::Bar& given = context.specimen().bar();
  BarSetup bar{.length = given.length(), .area = given.area()};
  if (given.has_elements()) bar.elements = given.elements();
  if (given.has_order()) bar.order = given.order();
  if (given.has_time_step()) bar.time_step = given.time_step();
  if (given.has_newmark_beta()) bar.beta = given.newmark_beta();
  SetUpEnds(context, bar, setup);
  const long unknown = std::ranges::count(bar.ends, true, &BarSetup::End::unknown);
  const long channels = std::ssize(setup.measures) + context.experiment().measure_size();
  if (context.measures_loads() && channels <= unknown)
    RefuseKey(context.key() + ".measure",
              "too few channels: the {} of this job would only fix the {} unknown end force(s), whatever the "
              "material. Measure one more force, displacement or strain.",
              channels, unknown);
  setup.moves_unloaded = unknown > 0;
  setup.extent = {{}, {bar.length}};
  setup.grid_elements = bar.elements;
  setup.grid_time_step = bar.time_step;
  setup.model = std::move(bar);
}

}  // namespace matident
