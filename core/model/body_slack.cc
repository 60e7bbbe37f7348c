#include "core/model/body_slack.h"

#include <numeric>

namespace matident {

BodySlack::BodySlack(const ContinuumSetup& setup, const DofMap& dofs, std::span<const CellBatch> batches)
    : setup_(setup),
      dofs_(dofs),
      loads_(std::ssize(setup.signals)),
      volumes_(Vector::Zero(setup.body.dof_count())) {
  const Body& body = setup.body;
  for (const CellBatch& batch : batches) {
    for (auto points = batch.volumes.begin(); const int member : batch.members) {
      const double volume = std::accumulate(points, points + batch.points, 0.0);
      points += batch.points;
      const Element cell = body.mesh->cells[member];
      for (const int dof : CellDofs(body, cell)) {
        if (!setup.prescribed[dof])
          volumes_[dof] += volume / (dof < body.PressureDof(0) ? cell.shape->size() : cell.shape->corners());
      }
    }
  }
  dofs.layout().communicator().Sum({volumes_.data(), static_cast<size_t>(volumes_.size())});
}

std::vector<Slack> BodySlack::Slacks(double force, double rate) const {
  // Noise that is white in space is the larger, the smaller the volume that it is averaged over.
  const auto shape = [](const Eigen::Ref<const Vector>& volumes) {
    const Vector ratios = (volumes.array() > 0).select((volumes.sum() / volumes.array()).sqrt(), 0);
    return std::vector(ratios.begin(), ratios.end());
  };
  const int nodes = setup_.body.nodes(), first_pressure = setup_.body.PressureDof(0),
            loads = static_cast<int>(loads_);
  const auto moving = volumes_.head(first_pressure), wet = volumes_.tail(nodes);
  return {{.kind = Slack::Kind::kEquation,
           .name = "forces",
           .dimension = kStress / kLength,
           .first = loads,
           .shape = shape(moving),
           .size = force * setup_.body.dimension() / moving.sum()},
          {.kind = Slack::Kind::kEquation,
           .name = "fluid",
           .dimension = kDimensionless / kTime,
           .first = loads + first_pressure,
           .shape = shape(wet),
           .size = rate},
          {.kind = Slack::Kind::kInitial,
           .name = "fluid",
           .first = loads + first_pressure + nodes,
           .shape = shape(wet),
           .exact = true}};
}

}  // namespace matident
