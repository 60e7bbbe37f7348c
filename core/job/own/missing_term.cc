#include "core/job/own/missing_term.h"

#include <fmt/core.h>

namespace matident {
namespace {

class TermSearch {
 public:
  // The first column of `stages` is the residual, and the others are the parameters' effects on it.
  explicit TermSearch(const Matrix& stages) : count_(stages.rows() - 1) {
    for (Index k = 1; k < stages.cols(); ++k) {
      const Vector effect = stages.col(k).tail(count_), own = Beside(effect);
      if (own.norm() > kLeastNewPart * effect.norm()) effects_.emplace_back(own.normalized());
    }
    residual_ = Beside(stages.col(0).tail(count_));
  }

  // `values` are those at the times, and each stage lies between two of them.
  void Offer(const std::string& term, const Eigen::ArrayXd& values, const std::string& place) {
    const Vector whole = (values.head(count_) + values.tail(count_)) / 2, own = Beside(whole);
    if (!(own.norm() > kLeastNewPart * whole.norm())) return;
    const double correlation = own.dot(residual_) / (own.norm() * residual_.norm());
    if (std::abs(correlation) > std::abs(best_.correlation))
      best_ = {term, place, own.dot(residual_) / own.squaredNorm(), correlation};
  }

  Trajectory::Proposal best() const {
    // Below this, a likeness is no guide to what the model lacks.
    constexpr double kLeastCorrelation = 0.5;
    return std::abs(best_.correlation) >= kLeastCorrelation ? best_ : Trajectory::Proposal();
  }

 private:
  // A term with less beside the parameters' effects is in the model already.
  static constexpr double kLeastNewPart = 0.02;

  Vector Beside(Vector values) const {
    for (const Vector& effect : effects_) values -= effect.dot(values) * effect;
    return values;
  }

  Index count_;
  std::vector<Vector> effects_;  // Orthonormal.
  Vector residual_;
  Trajectory::Proposal best_;
};

Eigen::ArrayXd ValuesOfVariable(const TermPlace::Variable& variable, const Trajectory& trajectory) {
  const auto values_of = [&](const std::string& name) {
    const auto track = std::ranges::find_if(trajectory.tracks, [&](const Trajectory::Track& one) {
      return one.kind == Trajectory::Kind::kState && one.name == name;
    });
    return Eigen::ArrayXd::Map(track->values.data(), std::ssize(track->values));
  };
  Eigen::ArrayXd values = values_of(variable.state);
  if (!variable.less.empty()) values -= values_of(variable.less);
  return values;
}

void OfferTerms(const TermPlace& place, const Trajectory& trajectory, TermSearch& search) {
  // Among more, some product would match by chance.
  constexpr size_t kMostForProducts = 8;
  for (const TermPlace::Variable& variable : place.variables) {
    const Eigen::ArrayXd x = ValuesOfVariable(variable, trajectory);
    const std::string& name = variable.symbol;
    search.Offer(name, x, place.words);
    search.Offer(fmt::format("sign({})", name), x.sign(), place.words);
    search.Offer(name + "^2", x.square(), place.words);
    search.Offer(fmt::format("{0} * abs({0})", name), x * x.abs(), place.words);
    search.Offer(name + "^3", x.cube(), place.words);
    for (const TermPlace::Variable& other : place.variables) {
      if (&other == &variable || place.variables.size() > kMostForProducts) continue;
      const Eigen::ArrayXd y = ValuesOfVariable(other, trajectory);
      if (&variable < &other) search.Offer(name + " * " + other.symbol, x * y, place.words);
      search.Offer(name + "^2 * " + other.symbol, x.square() * y, place.words);
    }
  }
}

}  // namespace

void ProposeTerms(std::span<const TermPlace> places, Trajectory& trajectory) {
  for (Trajectory::Track& track : trajectory.tracks) {
    if (track.stages.rows() < 2) continue;
    TermSearch search(track.stages);
    for (const TermPlace& place : places) {
      if (place.equation == track.name) OfferTerms(place, trajectory, search);
    }
    track.proposal = search.best();
  }
}

}  // namespace matident
