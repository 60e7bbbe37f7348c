#include "core/job/experiment_context.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/parameters.h"

namespace matident {

ExperimentContext::ExperimentContext(const v1::JobSpec& spec, int index, const JobData& data)
    : spec_(spec), index_(index), data_(data), units_(spec.units()), key_(ExperimentKey(index)) {
  const v1::Solid solid = SpecimenOf(spec, index);
  body_ = {data.mesh(MeshStream(spec, index)), LawOptionsOf(spec, index).kinematics,
           solid.has_thickness() ? solid.thickness() : 1};
  const Mesh& mesh = *body_.mesh;
  if ((mesh.dimension == 3) != (body_.kinematics == Kinematics::k3D)) {
    RefuseKey("model.solid.kinematics", "{} is a {}D mesh. Set kinematics to {}.", mesh.source,
              mesh.dimension, mesh.dimension == 3 ? "3d" : "plane_stress, plane_strain or axisymmetric");
  }
  if (const Box box = mesh.Bounds();
      body_.kinematics == Kinematics::kAxisymmetric && box.low[0] < -1e-9 * box.Diagonal()) {
    RefuseKey("model.solid.kinematics",
              "{} reaches x = {:g}, but x is the radius. Mesh only the half with x >= 0.", mesh.source,
              box.low[0]);
  }
}

int ExperimentContext::CheckedAxis(int axis, const std::string& key) const {
  if (axis >= body_.dimension()) RefuseKey(key, "the model is 2D and has no z. Use x or y.");
  return axis;
}

const std::vector<Frame>& ExperimentContext::Frames(const std::string& reference) const {
  return data_.frames(DataStream(spec_, index_, reference));
}

std::vector<double> ExperimentContext::Times(const std::string& reference) const {
  return Column(ColumnName(ColumnName(reference).data + ".time"), kTime, 1, key_);
}

std::vector<double> ExperimentContext::Column(const ColumnName& name, Dimension dimension, double factor,
                                              const std::string& key) const {
  const Series& series = SeriesOf(name.data);
  const std::optional<size_t> index = FindName(series.names, name.column);
  if (!index)
    RefuseKey(key, "{} has no column {}. {}", series.source, Quoted(name.column),
              Suggest(name.column, series.names));
  factor *= units_.Factor(series.units[*index], dimension,
                          series.source + ": the column " + Quoted(series.names[*index]));
  std::vector<double> values = series.columns[*index];
  for (double& value : values) value *= factor;
  return values;
}

}  // namespace matident
