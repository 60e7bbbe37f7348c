#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/setup.h"

namespace matident {
namespace {

// With Gaussian noise, this threshold costs 5 % of the precision of least squares.
constexpr double kHuberThreshold = 1.345;
// With a smaller share of its points on the mesh, a frame is in other coordinates.
constexpr double kLeastShareOnMesh = 0.1;
// And with a smaller extent, in other units.
constexpr double kLeastExtent = 0.004;

Weighting WeightingOf(const v1::Measure& measure) {
  const v1::Noise& noise = measure.noise();
  Weighting weighting{.std_dev = {noise.std_dev().begin(), noise.std_dev().end()}};
  if (!noise.std_dev().empty() || !noise.column().empty()) weighting.rule = NoiseRule::kGiven;
  if (noise.rule() == v1::NOISE_RULE_MEAN_MAGNITUDE) weighting.rule = NoiseRule::kMeanMagnitude;
  if (noise.rule() == v1::NOISE_RULE_HARTMANN_GILBERT) weighting.rule = NoiseRule::kHartmannGilbert;
  weighting.relative = noise.rule() == v1::NOISE_RULE_RELATIVE;
  weighting.shared = weighting.relative || noise.rule() == v1::NOISE_RULE_SHARED;
  if (measure.loss() == v1::LOSS_HUBER)
    weighting.huber = measure.has_huber_threshold() ? measure.huber_threshold() : kHuberThreshold;
  return weighting;
}

std::string DescribeBox(const Box& box, int axes) {
  std::vector<std::string> ranges;
  for (int i = 0; i < axes; ++i)
    ranges.push_back(fmt::format("{} from {:.4g} to {:.4g}", "xyz"[i], box.low[i], box.high[i]));
  return Join(ranges);
}

// Judges by a few hundred of the points.
void CheckOnMesh(const Frame& frame, const Mesh& mesh, const Locator& locator) {
  const std::vector<Point>& positions = *frame.positions;
  Box box;
  double tried = 0;
  double found = 0;
  for (size_t i = 0; i < positions.size(); ++i) {
    if (std::isnan(Dot(positions[i], positions[i]))) continue;
    box.Include(positions[i]);
    if (i % (1 + positions.size() / 200) != 0) continue;
    tried += 1;
    found += locator.Find(positions[i]) ? 1 : 0;
  }
  const int axes = std::min(frame.axes, mesh.dimension);
  if (found >= 10 && box.Diagonal() < kLeastExtent * mesh.Bounds().Diagonal()) {
    RefuseFile(
        frame.source, 0,
        "the points cover only a speck of the mesh. They have {}, and {} has {}. Check the units of both.",
        DescribeBox(box, axes), mesh.source, DescribeBox(mesh.Bounds(), axes));
  }
  if (found >= kLeastShareOnMesh * tried) return;
  RefuseFile(frame.source, 0,
             "only {:.0f} % of the points lie on the mesh. They have {}, and {} has {}. Bring both into the "
             "same coordinates and units, as with 'align: outline' in their data.",
             100 * found / tried, DescribeBox(box, axes), mesh.source, DescribeBox(mesh.Bounds(), axes));
}

DicSetup SetUpFrames(const ExperimentContext& context, const v1::Measure& measure, const std::string& key) {
  const Body& body = context.body();
  if (body.dimension() == 1)
    RefuseKey(key, "a column has no surface for DIC. Use sensors, or mesh the specimen.");
  const v1::Signal& signal = *QuantityOf(measure).signal;
  DicSetup dic{.name = signal.column(),
               .body = body,
               .frames = &context.Frames(signal.column()),
               .stream = &context.StateOf(signal.column()),
               .quantity = measure.has_displacement()  ? DicQuantity::kDisplacement
                           : measure.has_true_strain() ? DicQuantity::kTrueStrain
                                                       : DicQuantity::kStrain,
               .factor = FactorOf(signal),
               .clock_offset = context.ClockOffset(signal.column()),
               .rigid_motion = measure.rigid_motion() == v1::RIGID_MOTION_FIT,
               .noise_column = measure.noise().column(),
               .weighting = WeightingOf(measure)};
  const Frame& first = dic.frames->front();
  const int axes = std::min(first.axes, body.dimension());
  dic.components = axes == 3 && FindName(first.names, "uz") ? 3 : 2;
  if (const int given = measure.noise().std_dev_size(); given > 1 && given != dic.components) {
    RefuseKey(key + ".noise", "give one value, or one for each of the {} components.", dic.components);
  }
  if (!dic.noise_column.empty() && !FindName(first.names, dic.noise_column)) {
    RefuseKey(key + ".noise", "{} has no column {}. {}", first.source, Quoted(dic.noise_column),
              Suggest(dic.noise_column, first.names));
  }
  if (FindName(first.names, "spread")) {
    if (!dic.noise_column.empty() && dic.noise_column != "spread")
      RefuseKey(key + ".noise", "the frames are weighted by their quality already. Remove one of the two.");
    dic.noise_column = "spread";
  }

  const ElementList* elements = &body.mesh->cells;
  if (!measure.at().empty()) {
    const Group& group = body.mesh->FindGroup(measure.at(), key + ".at", 2);
    if (group.dimension != 2)
      RefuseKey(key + ".at", "the group {} is not a surface. Name the one that the cameras see.",
                Quoted(group.name));
    elements = &group.elements;
  } else if (axes < body.dimension()) {
    RefuseKey(key, "{} has no z, but the body is 3D. Name the surface that the camera sees with 'at'.",
              first.source);
  }
  dic.locator = std::make_shared<const Locator>(*body.mesh, *elements, axes);
  // A later frame that misses the mesh only loses its points, as it must in a live job.
  CheckOnMesh(first, *body.mesh, *dic.locator);
  return dic;
}

Location LocateSensor(const Body& body, const google::protobuf::RepeatedField<double>& coordinates,
                      const std::string& key) {
  if (coordinates.size() != body.dimension()) RefuseKey(key, "give {} coordinates.", body.dimension());
  Point point{};
  std::copy(coordinates.begin(), coordinates.end(), point.begin());
  const std::optional<Location> location =
      Locator(*body.mesh, body.mesh->cells, body.dimension()).Find(point);
  if (!location) {
    RefuseKey(key, "the point is not on {}, which has {}. Check its coordinates and units.",
              body.mesh->source, DescribeBox(body.mesh->Bounds(), body.dimension()));
  }
  return *location;
}

SparseVector ProbeOf(const ExperimentContext& context, const v1::Measure& measure, const std::string& key,
                     ContinuumSetup& model) {
  const Body& body = context.body();
  if (measure.has_pore_pressure())
    return PressureProbe(body, LocateSensor(body, measure.point(), key + ".point"));
  const int axis = context.CheckedAxis(measure.component() - v1::AXIS_X, key + ".component");
  if (measure.has_reaction()) {
    std::vector<int> slots;
    for (const int node : body.mesh->FindGroup(measure.at(), key + ".at").elements.UniqueNodes())
      slots.push_back(body.Slot(node, axis));
    if (!std::ranges::all_of(slots, [&](int slot) { return model.prescribed[slot]; })) {
      RefuseKey(key + ".at",
                "{} has no reaction along {}, because it is free to move. Fix it or give it a displacement.",
                Quoted(measure.at()), "xyz"[axis]);
    }
    model.reactions.push_back(std::move(slots));
    return {{model.ReactionOutput(static_cast<int>(model.reactions.size()) - 1),
             measure.has_symmetry() ? measure.symmetry() : 1}};
  }
  const Location location = LocateSensor(body, measure.point(), key + ".point");
  if (measure.has_strain()) return StrainProbe(body, location, axis);
  SparseVector probe = DisplacementProbe(body, location, axis);
  if (!measure.relative_to().empty()) {
    for (const Entry& entry :
         DisplacementProbe(body, LocateSensor(body, measure.relative_to(), key + ".relative_to"), axis)) {
      probe.push_back({entry.index, -entry.value});
    }
  }
  return probe;
}

}  // namespace

SensorSetup SetUpSensor(const ExperimentContext& context, const v1::Measure& measure, const std::string& key,
                        Dimension dimension, double rest) {
  const KeyedSignal quantity = QuantityOf(measure);
  const v1::Signal& signal = *quantity.signal;
  ColumnName name(signal.column());
  SensorSetup sensor{.name = signal.column(),
                     .dimension = dimension,
                     .record = context.RecordOf(signal, dimension, key + "." + quantity.key, rest),
                     .weighting = WeightingOf(measure)};
  if (!measure.noise().column().empty()) {
    name.column = measure.noise().column();
    sensor.noise = context.Column(name, sensor.dimension, std::abs(FactorOf(signal)), key + ".noise", false,
                                  0, Calibrates(signal));
  }
  return sensor;
}

void SetUpMeasures(const ExperimentContext& context, ExperimentSetup& setup) {
  for (int i = 0; i < context.experiment().measure_size(); ++i) {
    const v1::Measure& measure = context.experiment().measure(i);
    const std::string key = fmt::format("{}.measure[{}]", context.key(), i);
    if (ColumnName(QuantityOf(measure).signal->column()).column.empty()) {
      setup.measures.emplace_back(SetUpFrames(context, measure, key));
    } else {
      const Dimension dimension = measure.has_reaction()        ? kForce
                                  : measure.has_strain()        ? kDimensionless
                                  : measure.has_pore_pressure() ? kStress
                                                                : kLength;
      SensorSetup sensor = SetUpSensor(context, measure, key, dimension);
      sensor.probe = ProbeOf(context, measure, key, setup.continuum());
      setup.measures.emplace_back(std::move(sensor));
    }
  }
}

}  // namespace matident
