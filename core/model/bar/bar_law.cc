#include "core/model/bar/bar_law.h"

namespace matident {

BarLaw::BarLaw(std::unique_ptr<Material> material)
    : material_(std::move(material)), traits_(material_->traits()), start_(history()), internal_(history()) {}

void BarLaw::SetParameters(const LocalParameters& parameters) {
  parameters_ = &parameters;
  values_ = parameters.Table<double>();
  duals_ = parameters.Table<Dual>();
}

double BarLaw::Stress(Index point, double step, double strain, const double* start, double* internal) {
  parameters_->Localize(point, -1, values_);
  const std::array<double, kSolidComponents> gradient = {strain};
  std::array<double, kSolidComponents> flux;
  return material_->Update(PointBatch<double>{1,
                                              {values_.data(), values_.size() - 2},
                                              {.step = step, .time = time_},
                                              gradient.data(),
                                              start,
                                              internal,
                                              flux.data()})
             ? flux[0]
             : NAN;
}

void BarLaw::Linearize(Index point, double step, double strain, const double* start,
                       std::span<const int> parameters, Eigen::Map<Matrix> jacobian) {
  parameters_->Localize(point, -1, duals_);
  std::array<Dual, kSolidComponents> gradient = {Dual(strain)}, flux;
  for (Index k = 0; k < history(); ++k) start_[k] = Dual(start[k]);
  const auto input = [&](Index k) -> Dual& {
    return k == 0 ? gradient[0] : k <= history() ? start_[k - 1] : duals_[parameters[k - 1 - history()]];
  };
  for (Index lane = 0; lane < jacobian.cols(); lane += kLanes) {
    const Index width = std::min<Index>(kLanes, jacobian.cols() - lane);
    for (Index k = 0; k < width; ++k) input(lane + k).v[k] = 1;
    const bool solved = material_->Update(PointBatch<Dual>{1,
                                                           {duals_.data(), duals_.size() - 2},
                                                           {.step = step, .time = time_},
                                                           gradient.data(),
                                                           start_.data(),
                                                           internal_.data(),
                                                           flux.data()});
    for (Index k = 0; k < width; ++k) {
      input(lane + k).v[k] = 0;
      jacobian(0, lane + k) = solved ? flux[0].v[k] : NAN;
      for (Index i = 0; i < history(); ++i) jacobian(1 + i, lane + k) = internal_[i].v[k];
    }
  }
}

}  // namespace matident
