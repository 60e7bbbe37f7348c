#include "core/fem/tangent_law.h"

#include <algorithm>

#include "core/base/fetch_ahead.h"
#include "core/fem/kernels.h"

namespace matident {
namespace {

// The kernels take several columns as the derivatives of a dual number.
double* ColumnsOf(double& number) { return &number; }
double* ColumnsOf(Dual& number) { return number.v.data(); }

struct PointProduct {
  const double* jacobian;
  Index size;
  bool transposed;
  Index first_input, first_output, end_output;

  // outputs = J inputs, or the same with J', for kLanes columns of each.
  void OfColumns(const double* inputs, double* outputs) const {
    using Lanes = Eigen::Array<double, kLanes, 1>;
    const Index per_output = transposed ? 1 : size, per_input = transposed ? size : 1;
    for (Index o = first_output; o < end_output; ++o) {
      Lanes sum = Lanes::Zero();
      for (Index i = first_input; i < size; ++i)
        sum += jacobian[o * per_output + i * per_input] * Eigen::Map<const Lanes>(inputs + i * kLanes);
      Eigen::Map<Lanes>(outputs + o * kLanes) = sum;
    }
  }

  // For one column, the lanes run along the rows of J and past their ends. So zeros must follow the inputs,
  // and rubbish follows the outputs.
  void OfOneColumn(const double* inputs, double* outputs) const {
    using Lanes = Eigen::Array<double, kLanes, 1>;
    using View = Eigen::Map<const Lanes>;
    for (Index o = first_output; o < end_output; o += transposed ? kLanes : 1) {
      Lanes sum = Lanes::Zero();
      if (transposed) {
        for (Index i = first_input; i < size; ++i) sum += inputs[i] * View(jacobian + i * size + o);
        Eigen::Map<Lanes>(outputs + o) = sum;
      } else {
        for (Index i = first_input; i < size; i += kLanes)
          sum += View(jacobian + o * size + i) * View(inputs + i);
        outputs[o] = sum.sum();
      }
    }
  }
};

}  // namespace

TangentLaw::TangentLaw(const CellShare& share, int components) : share_(share), components_(components) {
  const auto allocate = [&](auto& scratch) {
    scratch.unknowns.resize(share.most_rows);
    scratch.gradient.resize(share.most_points * components);
    scratch.flux.resize(share.most_points * components);
  };
  allocate(scratch_.Of<double>());
  allocate(scratch_.Of<Dual>());
}

void TangentLaw::Begin(Direction direction, Index states, Index width) {
  transposed_ = direction == Direction::kBackward;
  states_ = states;
  width_ = width;
  state_.assign(share_.points * states * width, 0);
  const Index numbers = (share_.terms + states) * kLanes;
  inputs_.assign(share_.most_points * numbers, 0);
  outputs_.resize(share_.most_points * numbers);
}

void TangentLaw::Forces(const StepJacobians& step, const RowMatrix* displacements, RowMatrix& forces) {
  Apply({step, displacements, &forces, false});
}

void TangentLaw::Advance(const StepJacobians& step, const RowMatrix& displacements, RowMatrix* forces) {
  Apply({step, &displacements, forces, true});
}

void TangentLaw::Apply(const Request& request) {
  if (request.forces != nullptr) request.forces->setZero(share_.rows, width_);
  if (width_ == 1) ApplyToLanes<double>(request, 0);
  for (Index lane = 0; lane + kLanes <= width_; lane += kLanes) ApplyToLanes<Dual>(request, lane);
  if (request.forces != nullptr) share_.Sum(*request.forces);
}

template <typename T>
[[gnu::flatten]] void TangentLaw::ApplyToLanes(const Request& request, Index lane) {
  constexpr Index kCount = kIsPlain<T> ? 1 : kLanes;
  using Columns = Eigen::Array<double, kCount, 1>;
  using View = Eigen::Map<Columns>;
  const auto& [step, displacements, forces, advances] = request;
  Scratch<T>& scratch = scratch_.Of<T>();
  const Index terms = share_.terms, stride = step.size * kLanes;
  PointProduct product{.size = step.size,
                       .transposed = transposed_,
                       .first_input = displacements != nullptr ? 0 : terms,
                       .first_output = forces != nullptr ? 0 : terms,
                       .end_output = advances ? step.size : terms};
  double* state = state_.data() + lane * share_.points * states_;
  Index point = 0;
  for (const CellBatch& batch : share_.batches) {
    if (displacements != nullptr) {
      for (size_t i = 0; i < batch.rows.size(); ++i)
        std::copy_n(displacements->data() + batch.rows[i] * width_ + lane, kCount,
                    ColumnsOf(scratch.unknowns[i]));
      Interpolate(batch, components_, scratch.unknowns.data(), scratch.gradient.data());
    }
    // Three loops, since a vector that is loaded right after its parts were stored has to wait for them.
    const Index count = std::ssize(batch.volumes), state_size = states_ * kCount;
    const auto component = [&](std::vector<T>& values, Index own, Index t) {
      return View(ColumnsOf(values[own * components_ + batch.terms[t].component]));
    };
    for (Index own = 0; own < count; ++own) {
      double* inputs = &inputs_[own * stride];
      for (Index t = product.first_input; t < terms; ++t)
        View(inputs + t * kCount) = component(scratch.gradient, own, t);
      for (Index s = 0; s < states_; ++s)
        View(inputs + (terms + s) * kCount) = View(state + own * state_size + s * kCount);
    }
    for (Index own = 0; own < count; ++own) {
      product.jacobian = step.At(point++);
      FetchAhead(product.jacobian, step.stride);
      if constexpr (kIsPlain<T>) {
        product.OfOneColumn(&inputs_[own * stride], &outputs_[own * stride]);
      } else {
        product.OfColumns(&inputs_[own * stride], &outputs_[own * stride]);
      }
    }
    for (Index own = 0; own < count; ++own, state += state_size) {
      double* outputs = &outputs_[own * stride];
      for (Index t = 0; t < terms && forces != nullptr; ++t)
        component(scratch.flux, own, t) = View(outputs + t * kCount);
      for (Index s = 0; s < states_ && advances; ++s)
        View(state + s * kCount) = View(outputs + (terms + s) * kCount);
    }
    if (forces == nullptr) continue;
    Project(batch, components_, scratch.flux.data(), scratch.unknowns.data());
    for (size_t i = 0; i < batch.rows.size(); ++i)
      View(forces->data() + batch.rows[i] * width_ + lane) += View(ColumnsOf(scratch.unknowns[i]));
  }
}

Vector TangentLaw::Stiffness(const StepJacobians& step) const {
  Vector values = Vector::Zero(std::ssize(share_.pattern.columns));
  std::vector<double> moduli, work;
  const Index terms = share_.terms;
  Index point = 0;
  for (const CellBatch& batch : share_.batches) {
    moduli.clear();
    for (const double volume : batch.volumes) {
      const double* jacobian = step.At(point++);
      for (Index t = 0; t < terms; ++t) {
        for (Index u = 0; u < terms; ++u) moduli.push_back(volume * jacobian[t * step.size + u]);
      }
    }
    const int* position = batch.positions.data();
    for (int cell = 0; cell < batch.cells; ++cell) {
      const CellMatrix tangent = CellTangent(batch, cell, moduli.data(), false, work);
      for (Index i = 0; i < tangent.rows(); ++i) {
        for (Index j = 0; j < tangent.cols(); ++j) values[*position++] += tangent(i, j);
      }
    }
  }
  share_.Sum(values);
  return values;
}

void TangentLaw::Integrate(const StepJacobians& step, const Vector& displacements, RowMatrix& stresses,
                           Vector& works) const {
  stresses.setZero(share_.cells, components_);
  works.setZero(share_.cells);
  std::vector<double> unknowns(share_.most_rows), gradient(share_.most_points * components_);
  Index point = 0;
  for (const CellBatch& batch : share_.batches) {
    for (size_t i = 0; i < batch.rows.size(); ++i) unknowns[i] = displacements[batch.rows[i]];
    Interpolate(batch, components_, unknowns.data(), gradient.data());
    for (size_t own = 0; own < batch.volumes.size(); ++own) {
      const double *jacobian = step.At(point++), *strain = &gradient[own * components_];
      const int cell = batch.members[own / batch.points];
      for (Index t = 0; t < share_.terms; ++t) {
        double stress = 0;
        for (Index u = 0; u < share_.terms; ++u)
          stress += jacobian[t * step.size + u] * strain[batch.terms[u].component];
        stresses(cell, batch.terms[t].component) += batch.volumes[own] * stress;
        works[cell] += batch.volumes[own] * stress * strain[batch.terms[t].component];
      }
    }
  }
  share_.Sum(stresses);
  share_.Sum(works);
}

}  // namespace matident
