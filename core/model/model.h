#pragma once

#include <span>

#include "core/model/slack.h"
#include "core/time/signal.h"
#include "core/time/system.h"

namespace matident {

class WeakConstraints;

// What an estimator knows of a specimen: equations R(t, y, dy/dt, parameters) = 0, and outputs z = h(t, y,
// parameters) for measures to read. The state is spread over the ranks and the outputs are not, so that
// measures and estimators are plain serial code, which every rank runs alike.
class Model : public System {
 public:
  virtual std::span<Signal> loads() = 0;
  // Whether column k of a sensitivity also has the change that variant k of these loads makes.
  virtual bool FollowsVariantsOf(size_t /*load*/) const { return false; }
  // A measure of the work of one step, which is the same on every rank.
  virtual double effort() const = 0;
  virtual Index output_count() const = 0;
  // Fills a row for each output: its value, then as many of its derivatives as there is room for. Collective.
  virtual void Outputs(const State& state, RowMatrix& outputs) const = 0;
  // Adds to the adjoint of a state what follows from that of its outputs.
  virtual void TransposeOutputs(const Vector& outputs, Vector& state) const = 0;
  // The size of a state, over all ranks.
  virtual double total_size() const { return static_cast<double>(traits().state_size); }

  // Differs if this rank has another part of the model.
  virtual double partition_hash() const { return 0; }

  // The highest frequency of the waves that the model has to carry, or 0.
  virtual double bandwidth() const { return 0; }
  virtual double longest_step() const { return HUGE_VAL; }
  // Lets a model that chooses its own mesh suit it to these values, and to the frequencies up to `bandwidth`.
  // True if it has changed.
  virtual bool Resolve(std::span<const double> /*values*/, double /*bandwidth*/) { return false; }

  // The largest value of a law's first internal variable at any point. Collective.
  virtual double LargestInternal(const Vector& /*state*/) const { return 0; }

  // Null for a model whose equations must hold exactly.
  virtual WeakConstraints* weak_constraints() { return nullptr; }
};

}  // namespace matident
