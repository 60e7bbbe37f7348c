#include "core/fem/batch_law.h"

#include <algorithm>

#include "core/fem/kernels.h"

namespace matident {

BatchLaw::BatchLaw(const Material& material, const LocalParameters& parameters,
                   std::span<const CellBatch> batches)
    : material_(material),
      parameters_(parameters),
      components_(material.traits().components),
      internal_count_(material.traits().internal_count) {
  size_t most_points = 0;
  size_t most_rows = 0;
  for (const CellBatch& batch : batches) {
    most_points = std::max(most_points, batch.volumes.size());
    most_rows = std::max(most_rows, batch.rows.size());
  }
  const auto allocate = [&](auto& scratch) {
    scratch.unknowns.resize(most_rows);
    scratch.gradient.resize(most_points * components_);
    scratch.flux.resize(most_points * components_);
    scratch.start.resize(most_points * internal_count_);
    scratch.internal.resize(most_points * internal_count_);
  };
  allocate(scratch_.Of<double>());
  allocate(scratch_.Of<Dual>());
  allocate(scratch_.Of<WideDual>());
}

void BatchLaw::ReadParameters(Index lanes) {
  scratch_.Of<double>().constants = parameters_.Table<double>();
  const auto seed = [&]<typename T>(Scratch<T>& scratch) {
    scratch.constants = parameters_.Table<T>();
    scratch.seeded.clear();
    for (Index lane = 0; lane < lanes; lane += kLanes) scratch.seeded.push_back(parameters_.Table<T>(lane));
  };
  seed(scratch_.Of<Dual>());
  seed(scratch_.Of<WideDual>());
}

template <typename T>
bool BatchLaw::UpdateMaterial(const BatchStage& batch, std::vector<T>& parameters, Index lane) {
  Scratch<T>& scratch = scratch_.Of<T>();
  const int points = batch.cells.points, at_once = parameters_.uniform() ? batch.cells.cells : 1;
  for (int cell = 0; cell < batch.cells.cells; cell += at_once) {
    parameters_.Localize(batch.first_site + cell, lane, parameters);
    const Index component = Index{cell} * points * components_,
                internal = Index{cell} * points * internal_count_;
    if (!material_.Update(PointBatch<T>{at_once * points, parameters, batch.context,
                                        scratch.gradient.data() + component, scratch.start.data() + internal,
                                        scratch.internal.data() + internal, scratch.flux.data() + component,
                                        components_, static_cast<int>(internal_count_)}))
      return false;
  }
  return true;
}

const double* BatchLaw::Load(const CellBatch& batch, const Vector& state) {
  Scratch<double>& plain = scratch_.Of<double>();
  for (size_t i = 0; i < batch.rows.size(); ++i) plain.unknowns[i] = state[batch.rows[i]];
  Interpolate(batch, components_, plain.unknowns.data(), plain.gradient.data());
  const size_t constants = batch.constants.size() / batch.volumes.size();
  for (size_t point = 0; constants > 0 && point < batch.volumes.size(); ++point)
    std::copy_n(&batch.constants[point * constants], constants,
                &plain.gradient[(point + 1) * components_ - constants]);
  return plain.gradient.data();
}

template <typename T>
BatchLaw::Scratch<T>& BatchLaw::LoadValues(const BatchStage& batch) {
  Scratch<T>& dual = scratch_.Of<T>();
  const std::vector<double>& gradient = scratch_.Of<double>().gradient;
  const Index points = std::ssize(batch.cells.volumes);
  for (Index k = 0; k < points * components_; ++k) dual.gradient[k].a = gradient[k];
  for (Index k = 0; k < points * internal_count_; ++k)
    dual.start[k] = T(batch.start.value[batch.first_internal + k]);
  return dual;
}

template <typename Pass>
bool BatchLaw::ForEachPass(const BatchStage& batch, Index lanes, const Pass& pass) {
  Index lane = 0;
  for (; lanes - lane > kLanes; lane += WideDual::DIMENSION) {
    if (!pass(LoadValues<WideDual>(batch), lane)) return false;
  }
  return lane >= lanes || pass(LoadValues<Dual>(batch), lane);
}

bool BatchLaw::Forces(const BatchStage& batch, Vector& state, double* forces) {
  Scratch<double>& plain = scratch_.Of<double>();
  const Index count = std::ssize(batch.cells.volumes) * internal_count_;
  std::copy_n(batch.start.value.data() + batch.first_internal, count, plain.start.begin());
  if (!UpdateMaterial(batch, plain.constants)) return false;
  std::copy_n(plain.internal.begin(), count, state.data() + batch.first_internal);
  Project(batch.cells, components_, plain.flux.data(), forces);
  return true;
}

[[gnu::flatten]] bool BatchLaw::ForceDerivatives(const BatchStage& batch, State& state, bool complete,
                                                 double* forces) {
  const std::vector<int>& rows = batch.cells.rows;
  const Index count = std::ssize(batch.cells.volumes) * internal_count_, first = batch.first_internal;
  const Index lanes = state.sensitivity.cols();
  return ForEachPass(batch, lanes, [&]<typename T>(Scratch<T>& dual, Index lane) {
    constexpr int kWidth = T::DIMENSION;
    for (size_t i = 0; i < rows.size(); ++i)
      dual.unknowns[i].v = state.sensitivity.block<1, kWidth>(rows[i], lane);
    for (Index k = 0; k < count; ++k)
      dual.start[k].v = batch.start.sensitivity.block<1, kWidth>(first + k, lane);
    Interpolate(batch.cells, components_, dual.unknowns.data(), dual.gradient.data());
    if (!UpdateMaterial(batch, dual.seeded[lane / kLanes], lane)) return false;
    for (Index k = 0; k < count && complete; ++k)
      state.sensitivity.block<1, kWidth>(first + k, lane) = dual.internal[k].v;
    if (forces == nullptr) return true;
    Project(batch.cells, components_, dual.flux.data(), dual.unknowns.data());
    for (Index i = 0; i < std::ssize(rows); ++i)
      Eigen::Map<Eigen::Matrix<double, kWidth, 1>>(forces + i * lanes + lane) = dual.unknowns[i].v;
    return true;
  });
}

bool BatchLaw::ForceChange(const BatchStage& batch, const Vector& change, double* forces) {
  const std::vector<int>& rows = batch.cells.rows;
  Scratch<Dual>& dual = LoadValues<Dual>(batch);
  for (size_t i = 0; i < rows.size(); ++i) dual.unknowns[i].v.setConstant(change[rows[i]]);
  Interpolate(batch.cells, components_, dual.unknowns.data(), dual.gradient.data());
  if (!UpdateMaterial(batch, dual.constants)) return false;
  Project(batch.cells, components_, dual.flux.data(), dual.unknowns.data());
  for (size_t i = 0; i < rows.size(); ++i) forces[i] = dual.unknowns[i].v[0];
  return true;
}

std::vector<double>* BatchLaw::Moduli(const BatchStage& batch) {
  const CellBatch& cells = batch.cells;
  const Index points = std::ssize(cells.volumes), terms = std::ssize(cells.terms);
  moduli_.resize(points * terms * terms);
  const bool solved = ForEachPass(batch, terms, [&]<typename T>(Scratch<T>& dual, Index lane) {
    const Index width = std::min<Index>(T::DIMENSION, terms - lane);
    for (Index point = 0; point < points; ++point) {
      for (const Term& term : cells.terms) dual.gradient[point * components_ + term.component].v.setZero();
      for (Index k = 0; k < width; ++k)
        dual.gradient[point * components_ + cells.terms[lane + k].component].v[k] = 1;
    }
    if (!UpdateMaterial(batch, dual.constants)) return false;
    for (Index point = 0; point < points; ++point) {
      for (Index t = 0; t < terms; ++t) {
        const T& flux = dual.flux[point * components_ + cells.terms[t].component];
        for (Index k = 0; k < width; ++k)
          moduli_[(point * terms + t) * terms + lane + k] = cells.volumes[point] * flux.v[k];
      }
    }
    return true;
  });
  return solved ? &moduli_ : nullptr;
}

bool BatchLaw::Linearize(const BatchStage& batch, Index inputs, PointJacobians& jacobians) {
  const CellBatch& cells = batch.cells;
  const std::vector<int>& wanted = parameters_.wanted();
  const Index count = std::ssize(wanted), points = std::ssize(cells.volumes), terms = std::ssize(cells.terms);
  return ForEachPass(batch, inputs, [&]<typename T>(Scratch<T>& dual, Index lane) {
    const Index width = std::min<Index>(T::DIMENSION, inputs - lane);
    std::vector<T>& parameters = dual.probing = dual.constants;
    for (Index k = 0; k < width && lane + k < count; ++k) parameters[wanted[lane + k]].v[k] = 1;
    for (Index point = 0; point < points; ++point) {
      for (const Term& term : cells.terms) dual.gradient[point * components_ + term.component].v.setZero();
      for (Index k = std::max<Index>(count - lane, 0); k < width; ++k) {
        const Index t = lane + k - count;
        (t < terms ? dual.gradient[point * components_ + cells.terms[t].component]
                   : dual.start[point * internal_count_ + t - terms])
            .v[k] = 1;
      }
    }
    if (!UpdateMaterial(batch, parameters)) return false;
    for (Index point = 0; point < points; ++point) {
      for (Index k = 0; k < width; ++k) {
        double* column = jacobians.Column(batch.first_point + point, lane + k);
        for (const Term& term : cells.terms) *column++ = dual.flux[point * components_ + term.component].v[k];
        for (Index i = 0; i < internal_count_; ++i)
          *column++ = dual.internal[point * internal_count_ + i].v[k];
      }
    }
    return true;
  });
}

}  // namespace matident
