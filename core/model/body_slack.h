#pragma once

#include <vector>

#include "core/fem/cell_batch.h"
#include "core/model/continuum_setup.h"
#include "core/model/slack.h"
#include "core/time/state.h"

namespace matident {

// The slack of a mixture. After the loads it has an entry for each dof, which is a resisting force or a loss
// of fluid for each volume, and then the fluid that each node has too much at the start.
class BodySlack {
 public:
  // `setup` and `dofs` must last. Collective.
  BodySlack(const ContinuumSetup& setup, const DofMap& dofs, std::span<const CellBatch> batches);

  std::vector<Slack> Slacks(double force, double rate) const;

  // Calls `visit` with each of this rank's rows, an entry of the slack, and d residual / d entry.
  template <typename Visit>
  void ForEachForce(const Stage& stage, const Visit& visit) const {
    for (const ContinuumSetup::Action& action : setup_.forces) {
      for (const auto& [dof, value] : action.pattern) {
        if (dofs_.Owns(dof)) visit(dofs_.Row(dof), action.signal, -stage.load_factor * value);
      }
    }
    const int first_pressure = setup_.body.PressureDof(0);
    for (int dof = 0; dof < volumes_.size(); ++dof) {
      if (volumes_[dof] == 0 || !dofs_.Owns(dof)) continue;
      if (dof < first_pressure) {
        visit(dofs_.Row(dof), loads_ + dof, volumes_[dof]);
      } else if (stage.step > 0) {
        visit(dofs_.Row(dof), loads_ + dof, -stage.step * volumes_[dof]);
      } else {
        visit(dofs_.Row(dof), loads_ + volumes_.size() + dof - first_pressure, volumes_[dof]);
      }
    }
  }

  // The same with d state / d entry for the prescribed rows.
  template <typename Visit>
  void ForEachDisplacement(const Stage& stage, const Visit& visit) const {
    for (const ContinuumSetup::Action& action : setup_.displacements) {
      for (const auto& [dof, value] : action.pattern) {
        if (dofs_.Row(dof) >= 0) visit(dofs_.Row(dof), action.signal, stage.load_factor * value);
      }
    }
  }

 private:
  const ContinuumSetup& setup_;
  const DofMap& dofs_;
  Index loads_;
  Vector volumes_;  // That each dof stands for, or 0 if it is prescribed.
};

}  // namespace matident
