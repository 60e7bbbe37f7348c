#pragma once

#include <vector>

#include "core/model/slack.h"
#include "core/time/system.h"

namespace matident {

// What the integral method needs of a model beyond Model. It takes the equations as weak constraints,
//
//     R(t, y, dy/dt, parameters) + slack = 0,
//
// and estimates the slack with the parameters. slack.h gives the layout of that vector.
class WeakConstraints {
 public:
  virtual ~WeakConstraints() = default;

  // The groups of entries in the slack. Their sizes suit a run of this `duration` that has reached `peak`.
  virtual std::vector<Slack> Slacks(const Balance& peak, double duration) const = 0;
  // The outputs that a trajectory shows as states.
  virtual std::vector<NamedOutput> NamedStates() const { return {}; }
  // Sets the slack of the stages that follow, with as many sensitivities as they have. With null, the
  // equations hold exactly. Otherwise it must last.
  void SetSlack(const State* slack) { slack_ = slack; }
  // A large model gives dL / d slack, summed over the stages that were transposed since the last call.
  // Collective.
  virtual Vector TakeSlackSlopes() { return {}; }
  // A small model gives the number of entries at the end of a state that carry over to the next step.
  virtual Index history_size() const { return 0; }

 protected:
  const State* slack_ = nullptr;
};

}  // namespace matident
