#include "core/job/experiment_context.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/parameters.h"
#include "core/mesh/primitives.h"

namespace matident {

namespace {

// The default counts resolve a drained layer of about 1 % of the specimen.
std::shared_ptr<const Mesh> BuiltInMesh(const v1::Specimen& specimen) {
  if (specimen.has_column()) {
    const v1::ConfinedColumn& column = specimen.column();
    return std::make_shared<const Mesh>(
        ColumnMesh(column.height(), column.has_elements() ? static_cast<int>(column.elements()) : 48));
  }
  const v1::Cylinder& cylinder = specimen.cylinder();
  const auto count = [&](int i, int usual) {
    return cylinder.elements().empty() ? usual : static_cast<int>(cylinder.elements(i));
  };
  return std::make_shared<const Mesh>(
      CylinderMesh(cylinder.radius(), cylinder.height(), count(0, 16), count(1, 12)));
}

}  // namespace

ExperimentContext::ExperimentContext(const v1::JobSpec& spec, int index, const JobData& data)
    : spec_(spec), index_(index), data_(data), units_(spec.units()), key_(ExperimentKey(index)) {
  const v1::Specimen specimen = SpecimenOf(spec, index);
  body_ = {specimen.has_mesh() ? data.mesh(MeshStream(spec, index)) : BuiltInMesh(specimen),
           LawOptionsOf(spec, index).kinematics,
           specimen.has_column()      ? specimen.column().area()
           : specimen.has_thickness() ? specimen.thickness()
                                      : 1,
           spec.model().has_mixture()};
  const Mesh& mesh = *body_.mesh;
  if ((mesh.dimension == 3) != (body_.kinematics == Kinematics::k3D)) {
    RefuseKey(ModelKey(spec) + ".kinematics", "{} is a {}D mesh. Set kinematics to {}.", mesh.source,
              mesh.dimension, mesh.dimension == 3 ? "3d" : "plane_stress, plane_strain or axisymmetric");
  }
  if (body_.porous && mesh.cells[0].shape->order() == 1) {
    RefuseKey(
        ModelKey(spec) + ".mesh",
        "{} has linear elements, on which the pore pressure is unstable. Mesh with Mesh.ElementOrder = 2.",
        mesh.source);
  }
  if (const Box box = mesh.Bounds();
      body_.kinematics == Kinematics::kAxisymmetric && box.low[0] < -1e-9 * box.Diagonal()) {
    RefuseKey(ModelKey(spec) + ".kinematics",
              "{} reaches x = {:g}, but x is the radius. Mesh only the half with x >= 0.", mesh.source,
              box.low[0]);
  }
}

int ExperimentContext::CheckedAxis(int axis, const std::string& key) const {
  if (axis >= body_.dimension())
    RefuseKey(key, "the model is {}D and has no {}. Use {}.", body_.dimension(), "xyz"[axis],
              body_.dimension() == 1 ? "x" : "x or y");
  return axis;
}

Record ExperimentContext::RecordOf(const v1::Signal& signal, Dimension dimension,
                                   const std::string& key) const {
  const ColumnName name(signal.column());
  return {Column(ColumnName(name.data + ".time"), kTime, 1, key),
          Column(name, dimension, FactorOf(signal), key, signal.zero() == v1::ZERO_FIRST_ROW),
          &StateOf(name.data)};
}

ColumnView ExperimentContext::Column(const ColumnName& name, Dimension dimension, double factor,
                                     const std::string& key, bool from_first) const {
  const Series& series = SeriesOf(name.data);
  const std::optional<size_t> index = FindName(series.names, name.column);
  if (!index)
    RefuseKey(key, "{} has no column {}. {}", series.source, Quoted(name.column),
              Suggest(name.column, series.names));
  factor *= units_.Factor(series.units[*index], dimension,
                          series.source + ": the column " + Quoted(series.names[*index]));
  return {series.columns[*index], factor, from_first};
}

}  // namespace matident
