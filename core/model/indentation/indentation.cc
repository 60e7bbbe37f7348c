#include "core/model/indentation/indentation.h"

#include <algorithm>

#include "core/model/dense_model.h"
#include "core/model/indentation/elastic_contact.h"
#include "core/model/linear_response.h"
#include "core/model/per_parameters.h"

namespace matident {
namespace {

// On a layer the response depends on the Poisson ratio, in which a difference gives its derivative.
class ContactCurves {
 public:
  explicit ContactCurves(const IndentedBody& body) : body_(body) {}

  // The force and the stiffness.
  template <typename T>
  std::array<T, 2> At(double depth, const T& poisson_ratio) {
    constexpr double kChange = 1e-6;
    const bool is_layer = std::isfinite(body_.thickness);
    const double ratio = ValueOf(poisson_ratio);
    if (!curve_ || (is_layer && std::abs(ratio - ratio_) > kRoundingOfRatio)) {
      curve_.emplace(body_, ratio_ = ratio);
      beside_.reset();
    }
    const auto [force, stiffness] = curve_->At(depth);
    const T change = poisson_ratio - ratio_;
    if (!is_layer || IsZero(change)) return {T(force), T(stiffness)};
    if (!beside_) beside_.emplace(body_, ratio_ - kChange);
    const ElasticContact::Response other = beside_->At(depth);
    return {force + change * ((force - other.force) / kChange),
            stiffness + change * ((stiffness - other.stiffness) / kChange)};
  }

 private:
  // The ratio is read off the law's moduli, so it wavers with them though the job holds it.
  static constexpr double kRoundingOfRatio = 1e-6;

  IndentedBody body_;
  double ratio_ = 0;
  std::optional<ElasticContact> curve_, beside_;
};

// The hereditary integrals along a record of the depth, as far as they were asked for.
template <typename T>
class IndentationHistory {
 public:
  IndentationHistory(LinearResponse<T> response, ContactCurves& curves)
      : response_(std::move(response)), curves_(curves), factor_(2.0 / (1.0 - response_.poisson_ratio())) {}

  T ForceAt(double time, const Signal& depth) {
    if (response_.terms().empty()) return factor_ * response_.long_term() * Elastic(depth(time))[0];
    if (bookmarks_.empty() || time < now_.time) GoBackTo(time, depth);
    const std::span<const double> times = depth.times();
    while (next_sample_ < times.size() && times[next_sample_] <= time) {
      GoTo(times[next_sample_], depth.values()[next_sample_]);
      if (++next_sample_ % kSamplesPerBookmark == 0)
        bookmarks_.push_back({now_, rings_.size(), next_sample_});
    }
    if (time > now_.time) GoTo(time, depth(time));
    return factor_ * Force();
  }

 private:
  struct Moment {
    double time = 0, depth = 0;
    T force{}, stiffness{};  // Elastic, at the largest depth so far.
    // For each term, int exp(-(t - u) / tau) d'(u) du, and the same with S(u) in it.
    std::vector<std::array<T, 2>> memory;
  };

  // The adjoint method asks for the times in reverse.
  struct Bookmark {
    Moment moment;
    size_t rings, next_sample;
  };
  static constexpr size_t kSamplesPerBookmark = 16;

  std::array<T, 2> Elastic(double depth) const { return curves_.At(depth, response_.poisson_ratio()); }

  void GoBackTo(double time, const Signal& depth) {
    if (bookmarks_.empty()) {
      now_ = {.time = depth.constant() ? 0 : depth.times().front()};
      now_.memory.resize(response_.terms().size());
      GoTo(now_.time, depth(now_.time));
      bookmarks_.push_back({now_, rings_.size(), 0});
    }
    while (bookmarks_.size() > 1 && bookmarks_.back().moment.time > time) bookmarks_.pop_back();
    now_ = bookmarks_.back().moment;
    rings_.resize(bookmarks_.back().rings);
    next_sample_ = bookmarks_.back().next_sample;
  }

  // In pieces, each of which deepens the contact by a small part at most.
  void GoTo(double time, double depth) {
    constexpr double kLongestPiece = 0.01;
    const double deepest = rings_.empty() ? 0 : rings_.back().depth;
    if (depth <= deepest) return Advance(time, depth, now_.stiffness * (depth - now_.depth));
    const double first_time = now_.time, first_depth = now_.depth;
    const auto time_of = [&](double level) {
      return std::lerp(first_time, time, (level - first_depth) / (depth - first_depth));
    };
    if (first_depth < deepest) Advance(time_of(deepest), deepest, now_.stiffness * (deepest - first_depth));
    if (rings_.empty()) {
      now_.stiffness = Elastic(0)[1];
      rings_.push_back(now_);
    }
    const auto pieces = static_cast<int>(std::ceil((depth - deepest) / (kLongestPiece * depth)));
    for (int piece = 1; piece <= pieces; ++piece) {
      const double level = std::lerp(deepest, depth, static_cast<double>(piece) / pieces);
      const auto [force, stiffness] = Elastic(level);
      Advance(time_of(level), level, force - now_.force);
      now_.force = force;
      now_.stiffness = stiffness;
      rings_.push_back(now_);
    }
  }

  // Both changes are spread evenly over the step.
  void Advance(double time, double depth, const T& force_change) {
    using std::expm1;
    for (size_t k = 0; k < now_.memory.size(); ++k) {
      const T age = (time - now_.time) / response_.terms()[k].time;
      const T lost = -expm1(-age), mean = age > 0.0 ? lost / age : T(1);
      auto& [of_depth, of_force] = now_.memory[k];
      of_depth += mean * (depth - now_.depth) - lost * of_depth;
      of_force += mean * force_change - lost * of_force;
    }
    now_.time = time;
    now_.depth = depth;
  }

  // w(t, s), and the integral of the force up to s.
  std::array<T, 2> Since(const Moment& ring) const {
    using std::exp;
    T borne = response_.long_term() * (now_.depth - ring.depth), inner = response_.long_term() * ring.force;
    for (size_t k = 0; k < now_.memory.size(); ++k) {
      const auto& [modulus, relaxation_time] = response_.terms()[k];
      const T left = exp((ring.time - now_.time) / relaxation_time);
      borne += modulus * (now_.memory[k][0] - left * ring.memory[k][0]);
      inner += modulus * left * ring.memory[k][1];
    }
    return {borne, inner};
  }

  T Force() const {
    // In a hold, the outermost ring bears nothing but rounding error.
    const double rounding = 1e-12 * instantaneous_ * std::abs(now_.depth);
    const auto touches = [&](const Moment& ring) { return Since(ring)[0] >= -rounding; };
    const bool all_touch = rings_.empty() || touches(rings_.back());
    const auto lifted = all_touch ? rings_.end() : std::ranges::partition_point(rings_, touches);
    if (lifted == rings_.begin()) return T(0);
    const Moment& last = *std::prev(lifted);
    const auto [borne, inner] = Since(last);
    T force = inner + last.stiffness * borne;
    if (lifted == rings_.end()) return force;
    // The edge lies between two rings, where w is taken as linear in S.
    return force + (lifted->stiffness - last.stiffness) * borne * borne / (2.0 * (borne - Since(*lifted)[0]));
  }

  LinearResponse<T> response_;
  ContactCurves& curves_;
  T factor_;
  double instantaneous_ = ValueOf(response_.Relaxation(T(0)));
  std::vector<Bookmark> bookmarks_;
  size_t next_sample_ = 0;
  Moment now_;
  std::vector<Moment> rings_;  // Each time at which the depth was larger than ever.
};

// Its force follows from the parameters and the whole record, so a state holds nothing else.
class IndentationModel final : public DenseModel {
 public:
  IndentationModel(IndentationSetup setup, const MaterialDescription& material)
      : DenseModel(0, 1, 0, setup.layout),
        setup_(std::move(setup)),
        material_(MakeIsothermalMaterial(material)),
        curves_(setup_.body) {}

  Traits traits() const override {
    return {.state_size = state_size(),
            .unknowns = 0,
            .linear = false,
            .history = true,
            .small = true,
            .own_scheme = true};
  }
  std::span<Signal> loads() override { return setup_.signals; }
  // A run with the same parameters may have a disturbed record.
  void SetParameters(std::span<const double> values, const RowMatrix& directions) override {
    DenseModel::SetParameters(values, directions);
    histories_ = {};
  }
  double HistoryNorm(const Vector& /*change*/, const Vector* /*along*/) const override { return 0; }
  std::array<double, 2> OutputNorms(const Vector& state) const override { return {0, std::abs(state[0])}; }
  WeakConstraints* weak_constraints() override { return nullptr; }
  std::vector<Slack> Slacks(const Balance& /*peak*/, double /*duration*/) const override { return {}; }

 private:
  template <typename T>
  using Histories = PerParameters<T, std::optional<IndentationHistory<T>>>;

  Balance BalanceOf(const Vector& /*state*/, const Vector& /*residual*/) const override {
    return {.force = 1, .strain = 1};
  }
  bool Evaluate(const Stage& stage, const Arguments<double>& at) const override { return Apply(stage, at); }
  bool Evaluate(const Stage& stage, const Arguments<Dual>& at) const override { return Apply(stage, at); }

  template <typename T>
  bool Apply(const Stage& stage, const Arguments<T>& at) const {
    const auto make = [&]() -> std::optional<IndentationHistory<T>> {
      auto response = LinearResponse<T>::Of(*material_, at.parameters, true, setup_.incompressible);
      if (!response) return std::nullopt;
      return IndentationHistory<T>(std::move(*response), curves_);
    };
    auto& history = std::get<Histories<T>>(histories_).For(at.parameters, make);
    if (!history) return false;
    at.state[0] = history->ForceAt(stage.time, setup_.signals[0]);
    return std::isfinite(ValueOf(at.state[0]));
  }

  IndentationSetup setup_;
  std::unique_ptr<Material> material_;
  mutable ContactCurves curves_;
  mutable std::tuple<Histories<double>, Histories<Dual>> histories_;
};

}  // namespace

std::unique_ptr<Model> MakeIndentation(IndentationSetup setup, const MaterialDescription& material) {
  return std::make_unique<IndentationModel>(std::move(setup), material);
}

}  // namespace matident
