#include "core/fem/assembler.h"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

#include "core/fem/kernels.h"
#include "core/petsc/threads.h"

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

// Handing a task to another thread takes about a microsecond, which so many Gauss points outweigh.
constexpr Index kLeastPointsOfThreads = 200;
// So many tasks let the threads end at nearly the same time. The limit keeps a task's numbers in the cache.
constexpr Index kUsualTasks = 32, kMostBatchesOfTask = 8;

}  // namespace

Assembler::Assembler(std::vector<CellBatch> batches, const Mesh& mesh, const DofMap& dofs,
                     const Material& material, const ParameterLayout& layout,
                     std::optional<Index> first_internal)
    : batches_(std::move(batches)),
      condensation_(dofs.layout().size(), batches_),
      traits_(material.traits()),
      rows_(dofs.rows()),
      internal_norm_(traits_.internals),
      slots_(1) {
  std::vector<LocalParameters::Site> sites;
  for (const CellBatch& batch : batches_) {
    offsets_.push_back({std::ssize(sites), points_});
    for (size_t k = 0; k < batch.members.size() && !layout.varying.empty(); ++k) {
      const Element cell = mesh.cells[batch.members[k]];
      sites.push_back({batch.members[k], mesh.Position(cell, cell.shape->center())});
    }
    points_ += std::ssize(batch.volumes);
    rows_ += Index{batch.cells} * batch.own;
  }
  first_internal_ = first_internal.value_or(rows_);
  parameters_ = LocalParameters(layout, sites);
  laws_.emplace_back(material, parameters_, batches_);
}

void Assembler::ShareAmongThreads(const MaterialMaker& make) {
  if (points_ < kLeastPointsOfThreads) return;
  while (std::ssize(laws_) < ThreadCount())
    laws_.emplace_back(*materials_.emplace_back(make()), parameters_, batches_);
  slots_.resize(kSlotsPerThread * laws_.size());
}

double Assembler::volume() const {
  double sum = 0;
  for (const CellBatch& batch : batches_)
    sum = std::accumulate(batch.volumes.begin(), batch.volumes.end(), sum);
  return sum;
}

void Assembler::SetParameters(std::span<const double> values, const RowMatrix& directions) {
  parameters_.Set(values, directions);
  for (BatchLaw& law : laws_) law.ReadParameters(directions.cols());
}

BatchStage Assembler::StageOf(size_t batch, const Stage& stage, const PointContext& context) const {
  const auto [site, point] = offsets_[batch];
  return {batches_[batch], site,   point, first_internal_ + point * traits_.internal_count,
          stage.start,     context};
}

template <typename Size, typename Compute, typename Add>
bool Assembler::SumOverBatches(const Stage& stage, const Size& size, const Compute& compute, const Add& add) {
  const PointContext context = ContextOf(stage, temperature_);
  const Index count = std::ssize(batches_);
  const Index per_task =
      laws_.size() == 1 ? 1 : std::clamp<Index>(count / kUsualTasks, 1, kMostBatchesOfTask);
  const auto batches_of = [&](Index task) {
    return std::span(batches_).subspan(task * per_task, std::min(per_task, count - task * per_task));
  };
  std::atomic<bool> solved = true;
  const auto compute_task = [&](Index task, int thread, int slot) {
    size_t total = 0;
    for (const CellBatch& batch : batches_of(task)) total += size(batch);
    if (slots_[slot].size() < total) slots_[slot].resize(total);
    double* numbers = slots_[slot].data();
    for (const CellBatch& batch : batches_of(task)) {
      if (solved && !compute(laws_[thread], StageOf(&batch - batches_.data(), stage, context), numbers))
        solved = false;
      numbers += size(batch);
    }
  };
  const auto add_task = [&](Index task, int slot) {
    const double* numbers = slots_[slot].data();
    for (const CellBatch& batch : batches_of(task)) {
      if (solved) add(batch, numbers);
      numbers += size(batch);
    }
  };
  if (laws_.size() > 1) {
    ComputeThenAddInOrder((count + per_task - 1) / per_task, compute_task, add_task);
    return solved;
  }
  for (Index task = 0; task < count; ++task) {
    compute_task(task, 0, 0);
    add_task(task, 0);
  }
  return solved;
}

std::optional<double> Assembler::AddForces(const Stage& stage, Vector& state, Vector& forces) {
  double strain_square = 0;
  // A batch's numbers are its forces, and then its part of that square.
  const bool solved = SumOverBatches(
      stage, [](const CellBatch& batch) { return batch.rows.size() + 1; },
      [&](BatchLaw& law, const BatchStage& batch, double* numbers) {
        numbers[batch.cells.rows.size()] =
            StrainSquare(batch.cells, traits_.components, law.Load(batch.cells, state));
        return law.Forces(batch, state, numbers);
      },
      [&](const CellBatch& batch, const double* numbers) {
        for (const int row : batch.rows) forces[row] += *numbers++;
        strain_square += *numbers;
      });
  return solved ? std::optional(strain_square) : std::nullopt;
}

bool Assembler::AddForceDerivatives(const Stage& stage, State& state, RowMatrix* forces, bool only_reactions,
                                    bool complete) {
  const Index lanes = state.sensitivity.cols();
  const auto is_wanted = [&](const CellBatch& batch) {
    return forces != nullptr && (batch.supported || !only_reactions);
  };
  return SumOverBatches(
      stage, [&](const CellBatch& batch) { return is_wanted(batch) ? batch.rows.size() * lanes : 0; },
      [&](BatchLaw& law, const BatchStage& batch, double* numbers) {
        law.Load(batch.cells, state.value);
        return law.ForceDerivatives(batch, state, complete, is_wanted(batch.cells) ? numbers : nullptr);
      },
      [&](const CellBatch& batch, const double* numbers) {
        if (!is_wanted(batch)) return;
        for (const int row : batch.rows) {
          for (Index lane = 0; lane < lanes; lane += kLanes, numbers += kLanes)
            forces->block<1, kLanes>(row, lane) +=
                Eigen::Map<const Eigen::Matrix<double, 1, kLanes>>(numbers);
        }
      });
}

bool Assembler::AddForceChange(const Stage& stage, const Vector& state, const Vector& change,
                               Vector& forces) {
  const PointContext context = ContextOf(stage, temperature_);
  std::vector<double>& numbers = slots_[0];
  for (size_t b = 0; b < batches_.size(); ++b) {
    const CellBatch& batch = batches_[b];
    if (!batch.supported || std::ranges::all_of(batch.rows, [&](int row) { return change[row] == 0; }))
      continue;
    if (numbers.size() < batch.rows.size()) numbers.resize(batch.rows.size());
    laws_[0].Load(batch, state);
    if (!laws_[0].ForceChange(StageOf(b, stage, context), change, numbers.data())) return false;
    for (size_t i = 0; i < batch.rows.size(); ++i) forces[batch.rows[i]] += numbers[i];
  }
  return true;
}

std::optional<double> Assembler::AddTangent(const Stage& stage, const Vector& state, bool transposed,
                                            std::span<double> values) {
  const bool symmetric = traits_.definite;
  double asymmetry = 0;
  // A batch's numbers are its own asymmetry, and then the tangent of each cell.
  const auto compute = [&](BatchLaw& law, const BatchStage& batch, double* numbers) {
    const CellBatch& cells = batch.cells;
    law.Load(cells, state);
    std::vector<double>* moduli = law.Moduli(batch);
    if (moduli == nullptr) return false;
    *numbers++ = symmetric ? Symmetrize(cells, *moduli) : 0;
    for (int cell = 0; cell < cells.cells; ++cell) {
      CellMatrix tangent = CellTangent(cells, cell, moduli->data(), symmetric, law.work());
      if (cells.own > 0) condensation_.Condense(&cells - batches_.data(), cell, tangent);
      Eigen::Map<RowMatrix> entries(numbers, tangent.rows(), tangent.cols());
      if (transposed) {
        entries = tangent.transpose();
      } else {
        entries = tangent;
      }
      numbers += entries.size();
    }
    return true;
  };
  const auto add = [&](const CellBatch& batch, const double* numbers) {
    asymmetry = std::max(asymmetry, *numbers++);
    for (const int position : batch.positions) {
      if (position >= 0) values[position] += *numbers;
      ++numbers;
    }
  };
  const auto size = [](const CellBatch& batch) { return 1 + batch.positions.size(); };
  return SumOverBatches(stage, size, compute, add) ? std::optional(asymmetry) : std::nullopt;
}

void Assembler::BeginGradient(std::span<const int> free) {
  parameters_.BeginGradient(free);
  jacobians_.Resize(batches_, first_internal_, traits_.components, traits_.internal_count,
                    std::ssize(parameters_.wanted()));
  linearized_step_.reset();
}

bool Assembler::Linearize(const Stage& stage, const Vector& state) {
  // Of a linear material, only the derivatives in the parameters depend on the state.
  const bool kept =
      traits_.linear && linearized_step_ &&
      (traits_.internal_count == 0 || std::abs(stage.step - *linearized_step_) <= 1e-11 * stage.step);
  const Index inputs = kept ? std::ssize(parameters_.wanted()) : jacobians_.inputs();
  linearized_step_ = stage.step;
  return SumOverBatches(
      stage, [](const CellBatch& /*batch*/) { return size_t{0}; },
      [&](BatchLaw& law, const BatchStage& batch, double* /*numbers*/) {
        law.Load(batch.cells, state);
        return law.Linearize(batch, inputs, jacobians_);
      },
      [](const CellBatch& /*batch*/, const double* /*numbers*/) {});
}

double Assembler::GradientSquare(const Vector& rows) {
  double sum = 0;
  for (const CellBatch& batch : batches_) {
    for (const double* h = laws_[0].Load(batch, rows); const double volume : batch.volumes) {
      sum += volume * std::inner_product(h, h + kSolidComponents, h, 0.0);
      h += traits_.components;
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
      first += traits_.internal_count;
    }
  }
  return sum;
}

}  // namespace matident
