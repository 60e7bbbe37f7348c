#include "core/job/output/section.h"

#include <algorithm>

namespace matident {
namespace {

void Append(const Point& point, v1::Section::Line& line) {
  line.add_x(static_cast<float>(point[0]));
  line.add_y(static_cast<float>(point[1]));
}

void AddCellOutlines(const Body& body, const RowMatrix& outputs, v1::Section& section) {
  for (int c = 0; c < body.mesh->cells.size(); ++c) {
    const Element cell = body.mesh->cells[c];
    v1::Section::Line& line = *section.add_cells();
    const auto append = [&](int node) {
      Append(body.mesh->nodes[node] + Point{outputs(body.Dof(node, 0), 0), outputs(body.Dof(node, 1), 0), 0},
             line);
    };
    for (int corner = 0; corner < cell.shape->corners(); ++corner) {
      append(cell.nodes[corner]);
      if (cell.shape->order() == 2) append(cell.nodes[cell.shape->corners() + corner]);
    }
  }
}

// Up to twice its depth, or to the end of its arc.
void AddToolOutline(const Tool& tool, double depth, const Box& body, v1::Section& section) {
  constexpr int kPieces = 48;
  const Point across = {-tool.direction[1], tool.direction[0], 0};
  const double height = std::max(2 * depth, tool.profile.rounding * (1 - std::sin(tool.profile.half_angle)));
  v1::Section::Line& line = *section.add_tools();
  for (const double side : {-1, 1}) {
    for (int k = 0; k <= kPieces; ++k) {
      const double level = height * std::pow((side < 0 ? kPieces - k : k) / double{kPieces}, 2);
      const double radius = std::min(tool.profile.RadiusAt(level), body.Diagonal());
      Append(tool.tip + (depth - level) * tool.direction + side * radius * across, line);
    }
  }
}

}  // namespace

void AddSection(Experiment& experiment, const ExperimentSetup& setup, std::span<const double> values,
                v1::Plots& plots) {
  // A picture needs no fine steps.
  constexpr double kTolerance = 0.05;
  const auto* model = std::get_if<ContinuumSetup>(&setup.model);
  if (model == nullptr || model->surfaces.empty() || model->body.dimension() != 2) return;
  const Signal& load = experiment.loads()[model->DriverOf(0)];
  const TimeSpan span = experiment.span();
  const double begin = std::isfinite(span.begin) ? span.begin : 0;
  const auto peak = std::ranges::max_element(load.values(), {}, [](double value) { return std::abs(value); });
  const double end =
      load.constant() ? begin : std::clamp(load.times()[peak - load.values().begin()], begin, span.end);

  StepControl control = experiment.Control();
  control.tolerance = std::max(control.tolerance, kTolerance);
  const Experiment::Visitor ignore = [](size_t, size_t, const RowMatrix&) {};
  experiment.stepper().SetParameters(values, {});
  if (!experiment.Start(begin, ignore) ||
      !experiment.March(experiment.Plan(std::array{begin, end}, control), control, ignore))
    return;
  const RowMatrix& outputs = experiment.Outputs();
  v1::Section& section = *plots.add_sections();
  section.set_experiment(setup.name);
  section.set_time(end);
  AddCellOutlines(model->body, outputs, section);
  for (size_t s = 0; s < model->surfaces.size(); ++s) {
    if (const Contact* contact = model->surfaces[s].contact())
      AddToolOutline(contact->tool, outputs(model->ControlDof(s), 0), setup.extent, section);
  }
}

}  // namespace matident
