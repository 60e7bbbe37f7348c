#include "core/fem/law_history.h"

#include <algorithm>

#include "core/fem/kernels.h"
#include "core/time/sdirk.h"

namespace matident {

LawHistory::LawHistory(const CellShare& share, std::unique_ptr<Material> material,
                       const ParameterLayout& layout, bool two_stages)
    : share_(share),
      material_(std::move(material)),
      traits_(material_->traits()),
      two_stages_(two_stages && traits_.internal_count > 0),
      states_(traits_.internal_count + (two_stages_ ? share.terms : 0)),
      parameters_(layout, share.sites) {
  const auto allocate = [&](auto& scratch) {
    scratch.unknowns.resize(share.most_rows);
    for (auto* values : {&scratch.gradient, &scratch.staged, &scratch.flux})
      values->resize(share.most_points * traits_.components);
    for (auto* values : {&scratch.start, &scratch.middle, &scratch.end})
      values->resize(share.most_points * states_);
  };
  allocate(scratch_.Of<double>());
  allocate(scratch_.Of<WideDual>());
}

void LawHistory::SetSteps(double begin, std::vector<double> ends) {
  begin_ = begin;
  ends_ = std::move(ends);
  history_.setZero(share_.points * states_, std::ssize(ends_) + 1);
}

void LawHistory::SetParameters(std::span<const double> values, std::span<const int> free) {
  lanes_ = PadToLanes(static_cast<int>(free.size()));
  RowMatrix directions = RowMatrix::Zero(std::ssize(values), lanes_ + WideDual::DIMENSION);
  for (Index k = 0; k < std::ssize(free); ++k) directions(free[k], k) = 1;
  parameters_.Set(values, directions);
  scratch_.Of<double>().parameters = parameters_.Table<double>();
}

PointContext LawHistory::ContextOf(Index step) const {
  return {.step = ends_[step] - (step > 0 ? ends_[step - 1] : begin_), .time = ends_[step]};
}

template <typename Visit>
bool LawHistory::ForEachBatch(const double* displacements, const double* state, const PointContext& context,
                              const Visit& visit) {
  Scratch<double>& plain = scratch_.Of<double>();
  Index site = 0, point = 0;
  for (const CellBatch& batch : share_.batches) {
    for (size_t i = 0; i < batch.rows.size(); ++i) plain.unknowns[i] = displacements[batch.rows[i]];
    Interpolate(batch, traits_.components, plain.unknowns.data(), plain.gradient.data());
    std::copy_n(state + point * states_, batch.volumes.size() * states_, plain.start.begin());
    if (!visit(Work{batch, site, point, context})) return false;
    site += batch.cells;
    point += std::ssize(batch.volumes);
  }
  return true;
}

template <typename T>
LawHistory::Scratch<T>& LawHistory::Promote(const CellBatch& batch) {
  const Scratch<double>& plain = scratch_.Of<double>();
  Scratch<T>& dual = scratch_.Of<T>();
  for (size_t k = 0; k < batch.volumes.size() * traits_.components; ++k)
    dual.gradient[k] = T(plain.gradient[k]);
  for (size_t k = 0; k < batch.volumes.size() * states_; ++k) dual.start[k] = T(plain.start[k]);
  return dual;
}

template <typename T>
bool LawHistory::Step(const Work& work, Index lane) {
  const CellBatch& batch = work.batch;
  Scratch<T>& scratch = scratch_.Of<T>();
  const Index components = traits_.components, internals = traits_.internal_count;
  const auto stage = [&](const PointContext& context, const std::vector<T>& gradient,
                         const std::vector<T>& start) {
    const int cells = parameters_.uniform() ? batch.cells : 1;
    for (int cell = 0; cell < batch.cells; cell += cells) {
      parameters_.Localize(work.first_site + cell, lane, scratch.parameters);
      const Index first = Index{cell} * batch.points;
      if (!material_->Update(PointBatch<T>{
              cells * batch.points, scratch.parameters, context, gradient.data() + first * components,
              start.data() + first * states_, scratch.end.data() + first * states_,
              scratch.flux.data() + first * components, traits_.components, static_cast<int>(states_)}))
        return false;
    }
    return true;
  };
  if (!two_stages_) return stage(work.context, scratch.gradient, scratch.start);

  // As in sdirk.h.
  for (Index point = 0; point < std::ssize(batch.volumes); ++point) {
    for (Index t = 0; t < share_.terms; ++t) {
      const Index component = point * components + batch.terms[t].component,
                  kept = point * states_ + internals + t;
      scratch.end[kept] = scratch.gradient[component];
      scratch.staged[component] =
          (1 - kStageFraction) * scratch.start[kept] + kStageFraction * scratch.gradient[component];
    }
  }
  PointContext context = work.context;
  context.step *= kStageFraction;
  context.time -= work.context.step - context.step;
  if (!stage(context, scratch.staged, scratch.start)) return false;
  for (size_t k = 0; k < batch.volumes.size() * states_; ++k)
    scratch.middle[k] = scratch.start[k] + kRestOfStep * (scratch.end[k] - scratch.start[k]);
  context.time = work.context.time;
  return stage(context, scratch.gradient, scratch.middle);
}

bool LawHistory::Run(const Matrix& displacements, Matrix& forces) {
  Scratch<double>& plain = scratch_.Of<double>();
  forces.setZero(share_.rows, std::ssize(ends_));
  bool solved = true;
  for (Index k = 0; k < forces.cols() && solved; ++k) {
    solved = ForEachBatch(displacements.col(k).data(), history_.col(k).data(), ContextOf(k),
                          [&](const Work& work) {
                            if (!Step<double>(work)) return false;
                            const CellBatch& batch = work.batch;
                            std::copy_n(plain.end.begin(), batch.volumes.size() * states_,
                                        history_.col(k + 1).data() + work.first_point * states_);
                            Project(batch, traits_.components, plain.flux.data(), plain.unknowns.data());
                            for (size_t i = 0; i < batch.rows.size(); ++i)
                              forces(batch.rows[i], k) += plain.unknowns[i];
                            return true;
                          });
  }
  share_.Sum(forces);
  return share_.communicator.All(solved) && forces.allFinite();
}

bool LawHistory::Differentiate(const double* displacements, const double* state, const PointContext& context,
                               StepJacobians& jacobians) {
  constexpr Index kWidth = WideDual::DIMENSION;
  const Index terms = share_.terms, size = terms + states_, components = traits_.components;
  const bool shared = traits_.linear && parameters_.uniform();
  jacobians.size = size;
  jacobians.stride = shared ? 0 : size * size;
  jacobians.entries.resize((shared ? 1 : share_.points) * size * size + kLanes);
  scratch_.Of<WideDual>().parameters = parameters_.Table<WideDual>();
  return ForEachBatch(displacements, state, context, [&](const Work& work) {
    const CellBatch& batch = work.batch;
    const auto entry = [&](std::vector<WideDual>& of_terms, std::vector<WideDual>& of_state, Index point,
                           Index i) -> WideDual& {
      return i < terms ? of_terms[point * components + batch.terms[i].component]
                       : of_state[point * states_ + i - terms];
    };
    const Index points = std::ssize(batch.volumes);
    for (Index lane = 0; lane < size && !(shared && work.first_point > 0); lane += kWidth) {
      const Index width = std::min(kWidth, size - lane);
      Scratch<WideDual>& dual = Promote<WideDual>(batch);
      for (Index point = 0; point < points; ++point) {
        for (Index k = 0; k < width; ++k) entry(dual.gradient, dual.start, point, lane + k).v[k] = 1;
      }
      if (!Step<WideDual>(work)) return false;
      for (Index point = 0; point < points; ++point) {
        double* jacobian = jacobians.entries.data() + (work.first_point + point) * jacobians.stride;
        for (Index o = 0; o < size; ++o)
          std::copy_n(entry(dual.flux, dual.end, point, o).v.data(), width, jacobian + o * size + lane);
      }
    }
    return true;
  });
}

bool LawHistory::Linearize(const Matrix& displacements, std::vector<StepJacobians>& steps) {
  steps.resize(ends_.size());
  bool solved = true;
  for (Index k = 0; k < std::ssize(ends_) && solved; ++k)
    solved = Differentiate(displacements.col(k).data(), history_.col(k).data(), ContextOf(k), steps[k]);
  return share_.communicator.All(solved);
}

std::optional<StepJacobians> LawHistory::AtRest() {
  const std::vector<double> zeros(std::max(share_.rows, share_.points * states_));
  StepJacobians rest;
  const bool solved = Differentiate(zeros.data(), zeros.data(), {.time = begin_}, rest);
  return share_.communicator.All(solved) ? std::optional(std::move(rest)) : std::nullopt;
}

bool LawHistory::Slopes(const Matrix& displacements, std::vector<RowMatrix>& slopes) {
  constexpr Index kWidth = WideDual::DIMENSION;
  slopes.assign(ends_.size(), RowMatrix::Zero(share_.rows, lanes_));
  bool solved = true;
  for (Index lane = 0; lane < lanes_; lane += kWidth) {
    const Index width = std::min(kWidth, lanes_ - lane);
    scratch_.Of<WideDual>().parameters = parameters_.Table<WideDual>(lane);
    std::vector<WideDual> state(share_.points * states_, WideDual(0));
    for (Index k = 0; k < std::ssize(ends_) && solved; ++k) {
      solved = ForEachBatch(displacements.col(k).data(), history_.col(k).data(), ContextOf(k),
                            [&](const Work& work) {
                              const CellBatch& batch = work.batch;
                              Scratch<WideDual>& dual = Promote<WideDual>(batch);
                              WideDual* carried = state.data() + work.first_point * states_;
                              const size_t count = batch.volumes.size() * states_;
                              for (size_t i = 0; i < count; ++i) dual.start[i].v = carried[i].v;
                              if (!Step<WideDual>(work, lane)) return false;
                              std::copy_n(dual.end.begin(), count, carried);
                              Project(batch, traits_.components, dual.flux.data(), dual.unknowns.data());
                              for (size_t i = 0; i < batch.rows.size(); ++i) {
                                for (Index j = 0; j < width; ++j)
                                  slopes[k](batch.rows[i], lane + j) += dual.unknowns[i].v[j];
                              }
                              return true;
                            });
    }
  }
  for (RowMatrix& step : slopes) share_.Sum(step);
  return share_.communicator.All(solved);
}

void LawHistory::Integrate(const Matrix& displacements, Index step, RowMatrix& stresses, Vector& volumes) {
  const Index components = traits_.components;
  stresses.setZero(share_.cells, components);
  volumes.setZero(share_.cells);
  ForEachBatch(displacements.col(step).data(), history_.col(step).data(), ContextOf(step),
               [&](const Work& work) {
                 Step<double>(work);
                 const double* flux = scratch_.Of<double>().flux.data();
                 for (size_t point = 0; point < work.batch.volumes.size(); ++point) {
                   const int cell = work.batch.members[point / work.batch.points];
                   volumes[cell] += work.batch.volumes[point];
                   for (Index c = 0; c < components; ++c)
                     stresses(cell, c) += work.batch.volumes[point] * *flux++;
                 }
                 return true;
               });
  share_.Sum(stresses);
  share_.Sum(volumes);
}

}  // namespace matident
