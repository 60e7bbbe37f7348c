#pragma once

#include <vector>

#include "core/fem/cell_batch.h"
#include "core/model/continuum_setup.h"
#include "core/model/slack.h"
#include "core/time/state.h"

namespace matident {

// The slack of a mixture. After the loads it has an entry for each slot, which is a resisting force or a loss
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
      for (const auto& [slot, value] : action.pattern) {
        if (dofs_.Owns(slot)) visit(dofs_.Row(slot), action.signal, -stage.load_factor * value);
      }
    }
    const int first_pressure = setup_.body.PressureSlot(0);
    for (int slot = 0; slot < volumes_.size(); ++slot) {
      if (volumes_[slot] == 0 || !dofs_.Owns(slot)) continue;
      if (slot < first_pressure) {
        visit(dofs_.Row(slot), loads_ + slot, volumes_[slot]);
      } else if (stage.step > 0) {
        visit(dofs_.Row(slot), loads_ + slot, -stage.step * volumes_[slot]);
      } else {
        visit(dofs_.Row(slot), loads_ + volumes_.size() + slot - first_pressure, volumes_[slot]);
      }
    }
  }

  // The same with d state / d entry for the prescribed rows.
  template <typename Visit>
  void ForEachDisplacement(const Stage& stage, const Visit& visit) const {
    for (const ContinuumSetup::Action& action : setup_.displacements) {
      for (const auto& [slot, value] : action.pattern) {
        if (dofs_.Row(slot) >= 0) visit(dofs_.Row(slot), action.signal, stage.load_factor * value);
      }
    }
  }

 private:
  const ContinuumSetup& setup_;
  const DofMap& dofs_;
  Index loads_;
  Vector volumes_;  // That each slot stands for, or 0 if it is prescribed.
};

}  // namespace matident
