#include "core/measure/measure_setup.h"

#include "core/base/text.h"

namespace matident {

std::span<const double> Frame::Column(const std::string& name) const {
  const std::optional<size_t> index = FindName(names, name);
  return index ? std::span(columns[*index]) : std::span<const double>();
}

std::vector<double> TimesOf(const MeasureSetup& measure) {
  std::vector<double> times;
  if (const auto* sensor = std::get_if<SensorSetup>(&measure)) {
    for (size_t row = 0; row < sensor->record.times.size(); ++row) times.push_back(sensor->record.times[row]);
  } else {
    const auto& dic = std::get<DicSetup>(measure);
    for (const Frame& frame : *dic.frames) times.push_back(frame.time + dic.clock_offset);
  }
  return times;
}

SparseVector DisplacementProbe(const Body& body, const Location& location, int axis) {
  const Element cell = body.mesh->cells[location.element];
  const std::array<double, kMaxNodes> values = cell.shape->Values(location.reference);
  SparseVector probe;
  for (int a = 0; a < cell.shape->size(); ++a) probe.push_back({body.Dof(cell.nodes[a], axis), values[a]});
  return probe;
}

SparseVector PressureProbe(const Body& body, const Location& location) {
  const Element cell = body.mesh->cells[location.element];
  const std::array<double, kMaxNodes> values = cell.shape->Linear().Values(location.reference);
  SparseVector probe;
  for (int a = 0; a < cell.shape->corners(); ++a)
    probe.push_back({body.PressureDof(cell.nodes[a]), values[a]});
  return probe;
}

SparseVector StrainProbe(const Body& body, const Location& location, int axis) {
  const Element cell = body.mesh->cells[location.element];
  const std::array<Point, kMaxNodes> gradients = cell.shape->Gradients(location.reference);
  const std::array<Point, 3> inverse =
      Jacobian(body.mesh->nodes, cell, body.dimension(), gradients).Inverse();
  const Point along = {inverse[0][axis], inverse[1][axis], inverse[2][axis]};
  SparseVector probe;
  for (int a = 0; a < cell.shape->size(); ++a)
    probe.push_back({body.Dof(cell.nodes[a], axis), Dot(gradients[a], along)});
  return probe;
}

}  // namespace matident
