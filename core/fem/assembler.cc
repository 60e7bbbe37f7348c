#include "core/fem/assembler.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/fem/kernels.h"

namespace matident {
namespace {

double StrainSquare(const CellBatch& batch, int components, const double* h) {
  double sum = 0;
  for (const double volume : batch.volumes) {
    const Point shear = {h[1] + h[3], h[5] + h[7], h[2] + h[6]};
    sum += volume * (h[0] * h[0] + h[4] * h[4] + h[8] * h[8] + Dot(shear, shear) / 4);
    h += components;
  }
  return sum;
}

// Returns the size of what it removed from the moduli, over that of their shear entries.
double Symmetrize(const CellBatch& batch, std::vector<double>& moduli) {
  const size_t terms = batch.terms.size();
  double removed = 0;
  double shear = 0;
  for (size_t first = 0; first < moduli.size(); first += terms * terms) {
    for (size_t t = 0; t < terms; ++t) {
      const int component = batch.terms[t].component;
      const bool is_shear = component < kSolidComponents && component % 4 != 0;
      if (is_shear) shear += moduli[first + t * terms + t] * moduli[first + t * terms + t];
      for (size_t u = 0; u < t; ++u) {
        double& below = moduli[first + t * terms + u];
        double& above = moduli[first + u * terms + t];
        removed += (below - above) * (below - above);
        below = above = (below + above) / 2;
      }
    }
  }
  return shear > 0 ? std::sqrt(removed / shear) : 0;
}

}  // namespace

Assembler::Assembler(std::vector<CellBatch> batches, const Mesh& mesh, const DofMap& dofs,
                     const Material& material, const ParameterLayout& layout,
                     std::optional<Index> first_internal)
    : batches_(std::move(batches)),
      condensation_(dofs.layout().size()),
      material_(material),
      rows_(dofs.rows()),
      components_(material.traits().components),
      internal_count_(material.traits().internal_count),
      internal_norm_(material.traits().internals) {
  size_t most_points = 0;
  size_t most_rows = 0;
  std::vector<LocalParameters::Site> sites;
  for (const CellBatch& batch : batches_) {
    first_sites_.push_back(std::ssize(sites));
    for (size_t k = 0; k < batch.members.size() && !layout.varying.empty(); ++k) {
      const Element cell = mesh.cells[batch.members[k]];
      sites.push_back({batch.members[k], mesh.Position(cell, cell.shape->center())});
    }
    points_ += std::ssize(batch.volumes);
    rows_ += Index{batch.cells} * batch.own;
    most_points = std::max(most_points, batch.volumes.size());
    most_rows = std::max(most_rows, batch.rows.size());
  }
  first_internal_ = first_internal.value_or(rows_);
  parameters_ = LocalParameters(layout, sites);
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

double Assembler::volume() const {
  double sum = 0;
  for (const CellBatch& batch : batches_)
    sum = std::accumulate(batch.volumes.begin(), batch.volumes.end(), sum);
  return sum;
}

void Assembler::SetParameters(std::span<const double> values, const RowMatrix& directions) {
  parameters_.Set(values, directions);
  scratch_.Of<double>().constants = parameters_.Table<double>();
  const auto seed = [&]<typename T>(Scratch<T>& scratch) {
    scratch.constants = parameters_.Table<T>();
    scratch.seeded.clear();
    for (Index lane = 0; lane < directions.cols(); lane += kLanes)
      scratch.seeded.push_back(parameters_.Table<T>(lane));
  };
  seed(scratch_.Of<Dual>());
  seed(scratch_.Of<WideDual>());
}

template <typename T>
bool Assembler::UpdateMaterial(const CellBatch& batch, const PointContext& context,
                               std::vector<T>& parameters, Index lane) {
  Scratch<T>& scratch = scratch_.Of<T>();
  const int cells = parameters_.uniform() ? batch.cells : 1;
  for (int cell = 0; cell < batch.cells; cell += cells) {
    parameters_.Localize(first_sites_[&batch - batches_.data()] + cell, lane, parameters);
    const Index first_component = cell * batch.points * components_,
                internal = cell * batch.points * internal_count_;
    if (!material_.Update(PointBatch<T>{
            cells * batch.points, parameters, context, scratch.gradient.data() + first_component,
            scratch.start.data() + internal, scratch.internal.data() + internal,
            scratch.flux.data() + first_component, components_, static_cast<int>(internal_count_)}))
      return false;
  }
  return true;
}

void Assembler::LoadRows(const CellBatch& batch, const Vector& state) {
  Scratch<double>& plain = scratch_.Of<double>();
  for (size_t i = 0; i < batch.rows.size(); ++i) plain.unknowns[i] = state[batch.rows[i]];
  Interpolate(batch, components_, plain.unknowns.data(), plain.gradient.data());
  const size_t constants = batch.constants.size() / batch.volumes.size();
  for (size_t point = 0; constants > 0 && point < batch.volumes.size(); ++point)
    std::copy_n(&batch.constants[point * constants], constants,
                &plain.gradient[(point + 1) * components_ - constants]);
}

template <typename T>
Assembler::Scratch<T>& Assembler::LoadValues(const CellBatch& batch, const Stage& stage, Index first) {
  Scratch<T>& dual = scratch_.Of<T>();
  const std::vector<double>& gradient = scratch_.Of<double>().gradient;
  for (size_t k = 0; k < batch.volumes.size() * components_; ++k) dual.gradient[k].a = gradient[k];
  for (Index k = 0; k < std::ssize(batch.volumes) * internal_count_; ++k)
    dual.start[k] = T(stage.start.value[first + k]);
  return dual;
}

template <typename Pass>
bool Assembler::ForEachPass(const CellBatch& batch, const Stage& stage, Index first, Index lanes,
                            const Pass& pass) {
  Index lane = 0;
  for (; lanes - lane > kLanes; lane += WideDual::DIMENSION) {
    if (!pass(LoadValues<WideDual>(batch, stage, first), lane)) return false;
  }
  return lane >= lanes || pass(LoadValues<Dual>(batch, stage, first), lane);
}

std::optional<double> Assembler::AddForces(const Stage& stage, Vector& state, Vector& forces) {
  Scratch<double>& plain = scratch_.Of<double>();
  double strain_square = 0;
  Index first = first_internal_;
  for (const CellBatch& batch : batches_) {
    const Index count = std::ssize(batch.volumes) * internal_count_;
    LoadRows(batch, state);
    std::copy_n(stage.start.value.data() + first, count, plain.start.begin());
    if (!UpdateMaterial(batch, ContextOf(stage, temperature_), plain.constants)) return std::nullopt;
    std::copy_n(plain.internal.begin(), count, state.data() + first);
    Project(batch, components_, plain.flux.data(), plain.unknowns.data());
    for (size_t i = 0; i < batch.rows.size(); ++i) forces[batch.rows[i]] += plain.unknowns[i];
    strain_square += StrainSquare(batch, components_, plain.gradient.data());
    first += count;
  }
  return strain_square;
}

[[gnu::flatten]] bool Assembler::AddForceDerivatives(const Stage& stage, State& state, RowMatrix* forces,
                                                     bool only_reactions, bool complete) {
  Index first = first_internal_;
  for (const CellBatch& batch : batches_) {
    const Index count = std::ssize(batch.volumes) * internal_count_;
    const auto pass = [&]<typename T>(Scratch<T>& dual, Index lane) {
      constexpr int kWidth = T::DIMENSION;
      for (size_t i = 0; i < batch.rows.size(); ++i)
        dual.unknowns[i].v = state.sensitivity.block<1, kWidth>(batch.rows[i], lane);
      for (Index k = 0; k < count; ++k)
        dual.start[k].v = stage.start.sensitivity.block<1, kWidth>(first + k, lane);
      Interpolate(batch, components_, dual.unknowns.data(), dual.gradient.data());
      if (!UpdateMaterial(batch, ContextOf(stage, temperature_), dual.seeded[lane / kLanes], lane))
        return false;
      for (Index k = 0; k < count && complete; ++k)
        state.sensitivity.block<1, kWidth>(first + k, lane) = dual.internal[k].v;
      if (forces == nullptr || (only_reactions && !batch.supported)) return true;
      Project(batch, components_, dual.flux.data(), dual.unknowns.data());
      for (size_t i = 0; i < batch.rows.size(); ++i)
        forces->block<1, kWidth>(batch.rows[i], lane) += dual.unknowns[i].v;
      return true;
    };
    LoadRows(batch, state.value);
    if (!ForEachPass(batch, stage, first, state.sensitivity.cols(), pass)) return false;
    first += count;
  }
  return true;
}

bool Assembler::AddForceChange(const Stage& stage, const Vector& state, const Vector& change,
                               Vector& forces) {
  Index next = first_internal_;
  for (const CellBatch& batch : batches_) {
    const Index first = std::exchange(next, next + std::ssize(batch.volumes) * internal_count_);
    if (!batch.supported || std::ranges::all_of(batch.rows, [&](int row) { return change[row] == 0; }))
      continue;
    LoadRows(batch, state);
    Scratch<Dual>& dual = LoadValues<Dual>(batch, stage, first);
    for (size_t i = 0; i < batch.rows.size(); ++i) dual.unknowns[i].v.setConstant(change[batch.rows[i]]);
    Interpolate(batch, components_, dual.unknowns.data(), dual.gradient.data());
    if (!UpdateMaterial(batch, ContextOf(stage, temperature_), dual.constants)) return false;
    Project(batch, components_, dual.flux.data(), dual.unknowns.data());
    for (size_t i = 0; i < batch.rows.size(); ++i) forces[batch.rows[i]] += dual.unknowns[i].v[0];
  }
  return true;
}

bool Assembler::FindModuli(const CellBatch& batch, const Stage& stage, Index first) {
  const Index points = std::ssize(batch.volumes), terms = std::ssize(batch.terms);
  moduli_.resize(points * terms * terms);
  return ForEachPass(batch, stage, first, terms, [&]<typename T>(Scratch<T>& dual, Index lane) {
    const Index width = std::min<Index>(T::DIMENSION, terms - lane);
    for (Index point = 0; point < points; ++point) {
      for (const Term& term : batch.terms) dual.gradient[point * components_ + term.component].v.setZero();
      for (Index k = 0; k < width; ++k)
        dual.gradient[point * components_ + batch.terms[lane + k].component].v[k] = 1;
    }
    if (!UpdateMaterial(batch, ContextOf(stage, temperature_), dual.constants)) return false;
    for (Index point = 0; point < points; ++point) {
      for (Index t = 0; t < terms; ++t) {
        const T& flux = dual.flux[point * components_ + batch.terms[t].component];
        for (Index k = 0; k < width; ++k)
          moduli_[(point * terms + t) * terms + lane + k] = batch.volumes[point] * flux.v[k];
      }
    }
    return true;
  });
}

std::optional<double> Assembler::AddTangent(const Stage& stage, const Vector& state, bool transposed,
                                            std::span<double> values) {
  const bool symmetric = material_.traits().definite;
  double asymmetry = 0;
  condensation_.Clear();
  Index first = first_internal_;
  for (const CellBatch& batch : batches_) {
    LoadRows(batch, state);
    if (!FindModuli(batch, stage, first)) return std::nullopt;
    if (symmetric) asymmetry = std::max(asymmetry, Symmetrize(batch, moduli_));
    const int* position = batch.positions.data();
    for (int cell = 0; cell < batch.cells; ++cell) {
      CellMatrix tangent = CellTangent(batch, cell, moduli_.data(), symmetric, work_);
      if (batch.own > 0) condensation_.Condense(batch, cell, tangent);
      for (Index i = 0; i < tangent.rows(); ++i) {
        for (Index j = 0; j < tangent.cols(); ++j, ++position) {
          if (*position >= 0) values[*position] += transposed ? tangent(j, i) : tangent(i, j);
        }
      }
    }
    first += std::ssize(batch.volumes) * internal_count_;
  }
  return asymmetry;
}

void Assembler::BeginGradient(std::span<const int> free) {
  parameters_.BeginGradient(free);
  jacobians_.Resize(batches_, first_internal_, components_, internal_count_,
                    std::ssize(parameters_.wanted()));
  linearized_step_.reset();
}

bool Assembler::Linearize(const Stage& stage, const Vector& state) {
  const std::vector<int>& wanted = parameters_.wanted();
  // Of a linear material, only the derivatives in the parameters depend on the state.
  const bool kept = material_.traits().linear && linearized_step_ &&
                    (internal_count_ == 0 || std::abs(stage.step - *linearized_step_) <= 1e-11 * stage.step);
  const Index count = std::ssize(wanted), inputs = kept ? count : jacobians_.inputs();
  linearized_step_ = stage.step;
  Index first_point = 0;
  for (const CellBatch& batch : batches_) {
    const Index points = std::ssize(batch.volumes), terms = std::ssize(batch.terms);
    const auto pass = [&]<typename T>(Scratch<T>& dual, Index lane) {
      const Index width = std::min<Index>(T::DIMENSION, inputs - lane);
      std::vector<T>& parameters = dual.probing = dual.constants;
      for (Index k = 0; k < width && lane + k < count; ++k) parameters[wanted[lane + k]].v[k] = 1;
      for (Index point = 0; point < points; ++point) {
        for (const Term& term : batch.terms) dual.gradient[point * components_ + term.component].v.setZero();
        for (Index k = std::max<Index>(count - lane, 0); k < width; ++k) {
          const Index t = lane + k - count;
          (t < terms ? dual.gradient[point * components_ + batch.terms[t].component]
                     : dual.start[point * internal_count_ + t - terms])
              .v[k] = 1;
        }
      }
      if (!UpdateMaterial(batch, ContextOf(stage, temperature_), parameters)) return false;
      for (Index point = 0; point < points; ++point) {
        for (Index k = 0; k < width; ++k) {
          double* column = jacobians_.Column(first_point + point, lane + k);
          for (const Term& term : batch.terms)
            *column++ = dual.flux[point * components_ + term.component].v[k];
          for (Index i = 0; i < internal_count_; ++i)
            *column++ = dual.internal[point * internal_count_ + i].v[k];
        }
      }
      return true;
    };
    LoadRows(batch, state);
    if (!ForEachPass(batch, stage, first_internal_ + first_point * internal_count_, inputs, pass))
      return false;
    first_point += points;
  }
  return true;
}

double Assembler::GradientSquare(const Vector& rows) {
  double sum = 0;
  for (const CellBatch& batch : batches_) {
    LoadRows(batch, rows);
    for (const double* h = scratch_.Of<double>().gradient.data(); const double volume : batch.volumes) {
      sum += volume * std::inner_product(h, h + kSolidComponents, h, 0.0);
      h += components_;
    }
  }
  return sum;
}

double Assembler::InternalSquare(const Vector& change, const Vector* along) const {
  double sum = 0;
  Index first = first_internal_;
  for (const CellBatch& batch : batches_) {
    for (const double volume : batch.volumes) {
      sum += volume * internal_norm_.Square(change, along, first);
      first += internal_count_;
    }
  }
  return sum;
}

}  // namespace matident
