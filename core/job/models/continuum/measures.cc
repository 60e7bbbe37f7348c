#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/models/continuum/continuum.h"
#include "core/job/models/continuum/surfaces.h"
#include "core/job/models/setup.h"

namespace matident {
namespace {

// With a smaller fraction of its points on the mesh, a frame is in other coordinates.
constexpr double kLeastFractionOnMesh = 0.1;
// And with a smaller extent, in other units.
constexpr double kLeastExtent = 0.004;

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
  if (found >= kLeastFractionOnMesh * tried) return;
  RefuseFile(frame.source, 0,
             "only {:.0f} % of the points lie on the mesh. They have {}, and {} has {}. Bring both into the "
             "same coordinates and units, as with 'align: outline' in their data.",
             100 * found / tried, DescribeBox(box, axes), mesh.source, DescribeBox(mesh.Bounds(), axes));
}

DicQuantity DicQuantityOf(const v1::Measure& measure) {
  if (measure.has_displacement()) return DicQuantity::kDisplacement;
  return measure.has_true_strain() ? DicQuantity::kTrueStrain : DicQuantity::kStrain;
}

MeasureSetup SetUpFrames(const MeasureRequest& request) {
  const auto& [context, measure, key, setup] = request;
  const Body& body = context.body();
  if (body.dimension() == 1)
    RefuseKey(key, "a column has no surface for DIC. Use sensors, or mesh the specimen.");
  const v1::Signal& signal = *QuantityOf(measure).signal;
  DicSetup dic{.name = signal.column(),
               .body = body,
               .frames = &context.Frames(signal.column()),
               .stream = &context.StateOf(signal.column()),
               .quantity = DicQuantityOf(measure),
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

Location PointOf(const MeasureRequest& request) {
  return LocateSensor(request.context.body(), request.measure.point(), request.key + ".point");
}

int AxisOf(const MeasureRequest& request) {
  return request.context.CheckedAxis(request.measure.component() - v1::AXIS_X, request.key + ".component");
}

// A probe is the sum of the model's outputs that a sensor reads.

SparseVector ProbeDisplacement(const MeasureRequest& request) {
  const Body& body = request.context.body();
  const int axis = AxisOf(request);
  SparseVector probe = DisplacementProbe(body, PointOf(request), axis);
  if (request.measure.relative_to().empty()) return probe;
  const Location other = LocateSensor(body, request.measure.relative_to(), request.key + ".relative_to");
  for (const Entry& entry : DisplacementProbe(body, other, axis))
    probe.push_back({entry.index, -entry.value});
  return probe;
}

SparseVector ProbeStrain(const MeasureRequest& request) {
  const int axis = AxisOf(request);
  return StrainProbe(request.context.body(), PointOf(request), axis);
}

SparseVector ProbePorePressure(const MeasureRequest& request) {
  return PressureProbe(request.context.body(), PointOf(request));
}

SparseVector ProbeReaction(const MeasureRequest& request) {
  const Body& body = request.context.body();
  const v1::Measure& measure = request.measure;
  ContinuumSetup& model = request.setup.continuum();
  const int axis = AxisOf(request);
  std::vector<int> dofs;
  for (const int node : body.mesh->FindGroup(measure.at(), request.key + ".at").elements.UniqueNodes())
    dofs.push_back(body.Dof(node, axis));
  if (!std::ranges::all_of(dofs, [&](int dof) { return model.prescribed[dof]; }))
    RefuseKey(request.key + ".at",
              "{} has no reaction along {}, because it is free to move. Fix it or give it a displacement.",
              Quoted(measure.at()), "xyz"[axis]);
  model.reactions.push_back(std::move(dofs));
  return {{model.ReactionOutput(static_cast<int>(model.reactions.size()) - 1),
           measure.has_symmetry() ? measure.symmetry() : 1}};
}

template <SparseVector (&kProbe)(const MeasureRequest&)>
MeasureSetup SensorWith(const MeasureRequest& request) {
  SensorSetup sensor = SetUpSensor(request);
  sensor.probe = kProbe(request);
  return sensor;
}

}  // namespace

std::vector<MeasureRule> SolidMeasures() {
  using enum MeasureRule::Source;
  std::vector<MeasureRule> rules = {
      {"displacement",
       kColumn,
       "a displacement sensor",
       {"point", "component"},
       {"relative_to"},
       SensorWith<ProbeDisplacement>},
      {"strain", kColumn, "a strain sensor", {"point", "component"}, {}, SensorWith<ProbeStrain>},
      {"reaction", kColumn, "a reaction", {"at", "component"}, {"symmetry"}, SensorWith<ProbeReaction>},
      {"displacement", kFrames, "frames", {}, {"at", "rigid_motion"}, SetUpFrames},
      {"strain", kFrames, "the strains of frames", {}, {"at"}, SetUpFrames},
      {"stretch", kFrames, "the strains of frames", {}, {"at"}, SetUpFrames},
      {"true_strain", kFrames, "the strains of frames", {}, {"at"}, SetUpFrames}};
  for (const MeasureRule& rule : SurfaceMeasures()) rules.push_back(rule);
  return rules;
}

std::vector<MeasureRule> MixtureMeasures() {
  std::vector<MeasureRule> rules = SolidMeasures();
  rules.push_back({"pore_pressure",
                   MeasureRule::Source::kColumn,
                   "a pore_pressure sensor",
                   {"point"},
                   {},
                   SensorWith<ProbePorePressure>});
  return rules;
}

}  // namespace matident
