#pragma once

#include "core/material/math/local_newton.h"
#include "core/material/plasticity/return_map.h"

namespace matident {

// Makes a law for small strain of a yield criterion, with Hooke's law and those parts that the job names. A
// criterion is a UsualCriterion with
//
//   static const char* Describe(const LawOptions&, std::vector<ParameterInfo>& table);   returns the summary
//   static Shape<T> Form(const LawOptions&, Next& next);                                 a template
//
// A Shape that is not quadratic derives from a YieldForm that is near it, and has its own Direction and
// Square.
template <typename Criterion, typename T>
class Plasticity {
 public:
  static constexpr bool kQuadratic = std::is_same_v<typename Criterion::template Shape<T>, YieldForm<T>>;

  static LawInfo Describe(const LawOptions& named) {
    const LawOptions options = WithOwnParts(named);
    const int components = Map::ComponentCount(options.kinematics);
    LawInfo info{.parameters = {Guessed({"E", kStress, kPositive}, StartGuess::Of::kModulus), kPoissonRatio},
                 .internals = {{"equivalent_plastic_strain", 1}, {"plastic_strain", components}},
                 .parts = {Criterion::kParts.begin(), Criterion::kParts.end()},
                 .yields = true,
                 .meets_plane_stress = true,
                 .serves_bars = Criterion::kIsotropic,
                 .flow_stress = UniaxialFlowStress};
    FlowStress<T>::Describe(options, info.parameters);
    const LawFormula* hardening = options.Own(&OwnLaw::hardening);
    info.reads_rate = options.Own(&OwnLaw::flow) != nullptr ||
                      (hardening != nullptr && hardening->function.Reads(kPlasticRate));
    info.summary = Criterion::Describe(options, info.parameters);
    BackStress<T>::Describe(options, info.parameters);
    for (int i = 1; i <= options.branches; ++i)
      info.internals.push_back({"back_strain" + std::to_string(i), components});
    // Steel gains about so many kelvins in a plastic strain of 1.
    constexpr double kHeatPerStrain = 200;
    if ((options.parts & kAdiabaticHeating) != 0) info.internals.push_back({"heat", 1, kHeatPerStrain});
    return info;
  }

  Plasticity(std::span<const T> p, const LawOptions& options, const PointContext& context)
      : map_(WithOwnParts(options), context.step, [next = p.begin()]() mutable { return *next++; }),
        search_(WithOwnParts(options), context.step,
                [next = p.begin()]() mutable { return Searched(ValueOf(*next++)); }),
        hooke_(map_.poisson),
        thin_(options.kinematics == Kinematics::kPlaneStress || options.kinematics == Kinematics::kBar),
        frozen_(map_.flow_stress.viscous() && context.step == 0) {
    if constexpr (!kIsPlain<T>) plain_start_.resize(map_.size());
  }

  bool Stress(const Symmetric<T>& given, const T* start, T* internal, Symmetric<T>& stress) const {
    const auto& turn = map_.form.turn;
    const Symmetric<T> strain = turn ? Rotate(given, (*turn)[0], (*turn)[1]) : given;
    std::copy_n(start, map_.size(), internal);
    stress = Elastic(strain, start + 1);
    const Deviator<T> trial = {stress[kXX] - stress[kZZ], stress[kYY] - stress[kZZ], stress[kXY], stress[kYZ],
                               stress[kXZ]};
    if constexpr (kIsTraced<T>) {
      TraceFlow(trial, start, internal);
      stress = Elastic(strain, internal + 1);
    } else if (const double excess = frozen_ ? 0 : Excess(trial, start); excess > 0) {
      if (!Flow(trial, excess, start, internal)) return false;
      stress = Elastic(strain, internal + 1);
    }
    if (turn) stress = Rotate(stress, (*turn)[0], -(*turn)[1]);
    return true;
  }

 private:
  using Map = ReturnMap<Criterion, T>;

  using End = typename Map::End;
  using Searched = std::conditional_t<kIsTraced<T>, T, Slope>;

  // A body beyond its limit load flows without end, which this cuts short.
  static constexpr double kMostPlasticStrain = 5;

  static LawOptions WithOwnParts(LawOptions options) {
    options.parts = Criterion::PartsFor(options.parts);
    return options;
  }

  // Along the material's first axis.
  static double UniaxialFlowStress(std::span<const double> p, const LawOptions& options,
                                   const FlowPoint& at) {
    const ReturnMap<Criterion, double> map(WithOwnParts(options), 0,
                                           [next = p.begin()]() mutable { return *next++; });
    if (!at.uniaxial) return map.flow_stress.At(at.plastic_strain, at.rate, 0);
    const double equivalent_of_one = std::sqrt(map.form.Square({1, 0, 0, 0, 0}, map.count));
    const double strain = at.plastic_strain / equivalent_of_one;
    double stress = map.flow_stress.At(strain, at.rate / equivalent_of_one, 0);
    for (const BackStress<double>& part : map.backs)
      stress += part.modulus * part.Fading(strain, false)[1] * strain;
    return stress / equivalent_of_one;
  }

  Symmetric<T> Elastic(Symmetric<T> strain, const T* plastic) const {
    constexpr std::array kEntries = {kXX, kYY, kXY, kYZ, kXZ};
    for (int k = 0; k < map_.count; ++k) strain[kEntries[k]] -= plastic[k];
    if (thin_) {
      const auto& [own, other] = map_.relief;
      return {own * strain[kXX] + other * strain[kYY],
              other * strain[kXX] + own * strain[kYY],
              T(0),
              map_.twice_mu * strain[kXY],
              T(0),
              T(0)};
    }
    strain[kZZ] += plastic[0] + plastic[1];
    Symmetric<T> stress = hooke_(strain);
    for (T& entry : stress) entry *= map_.modulus;
    return stress;
  }

  // Of the equivalent stress over the flow stress. A point that a stage left on the yield surface has none,
  // so that it can unload.
  PlainOf<T> Excess(Deviator<T> x, const T* start) const {
    using std::sqrt;
    using Plain = PlainOf<T>;
    for (const T* back = start + 1 + map_.count; const BackStress<T>& part : map_.backs) {
      for (int k = 0; k < map_.count; ++k) x[k] -= part.modulus * *back++;
    }
    const Plain equivalent = sqrt(ValueOf(map_.form.Square(x, map_.count)));
    const Plain excess =
        equivalent - ValueOf(search_.flow_stress.AtRest(ValueOf(start[0]), ValueOf(map_.HeatOf(start))));
    return If(
        excess > 1e-10 * equivalent, [&] { return excess; }, [] { return Plain(0); });
  }

  // A traced law leaves the search for its one unknown to the program that it writes.
  void TraceFlow(const Deviator<T>& trial, const T* start, T* internal) const {
    const T excess = Excess(trial, start);
    const std::vector<T> before(start, start + map_.size());
    const auto after_flow = [&] {
      const auto end_at = [&](const T& unknown) { return map_.EndAt(unknown, {.flow = 1}, trial, start); };
      const auto [low, high] = map_.flow_stress.Bracket(excess, map_.modulus);
      const T root =
          RootBetween([&](const T& unknown) { return map_.Gap(end_at(unknown)); }, low, high, excess);
      std::vector<T> after = before;
      Advance(end_at(root), after.data());
      return after;
    };
    std::ranges::copy(If(excess > 0.0, after_flow, [&] { return std::vector<T>(before); }), internal);
  }

  std::optional<End> QuadraticEnd(const FlowGuess& guess, const Deviator<T>& trial, const T* start,
                                  const Deviator<double>& plain_trial, const double* plain_start) const {
    const std::optional<Root> root = QuadraticRoot(guess, plain_trial, plain_start);
    if (!root) return std::nullopt;
    T unknown(root->value);
    if constexpr (!kIsPlain<T>)
      unknown.v = -map_.Gap(map_.EndAt(unknown, guess, trial, start)).v / root->slope;
    return map_.EndAt(unknown, guess, trial, start);
  }

  std::optional<Root> QuadraticRoot(const FlowGuess& guess, const Deviator<double>& trial,
                                    const double* start) const {
    const auto gap = [&](const Slope& x) { return search_.Gap(search_.EndAt(x, guess, trial, start)); };
    return NewtonRoot(gap, guess.unknown, guess.least);
  }

  // The search begins where the quadratic form would end, for a trial that exceeds it as much.
  std::optional<End> GeneralEnd(const FlowGuess& guess, const Deviator<T>& trial, const T* start,
                                const Deviator<double>& plain_trial, const double* plain_start) const {
    const int count = map_.count;
    const auto over_quadratic = [&](const Deviator<Slope>& x) {
      return std::sqrt(search_.form.Square(x, count).a / search_.form.YieldForm<Slope>::Square(x, count).a);
    };
    Deviator<Slope> given;
    std::ranges::copy(plain_trial, given.begin());
    const double size = std::sqrt(search_.form.Square(given, count).a), ratio = over_quadratic(given);
    Deviator<double> scaled = plain_trial;
    for (double& entry : scaled) entry *= ratio;
    const std::optional<Root> near =
        search_.backs.empty() ? QuadraticRoot(guess, scaled, plain_start) : std::nullopt;
    std::array<double, 6> first = {near ? near->value : guess.unknown};
    const auto from = search_.EndAt(first[0], guess, plain_trial, plain_start);
    const double onto_surface = from.strength.a / std::sqrt(search_.form.Square(from.stress, count).a);
    for (int k = 0; k < count; ++k) first[1 + k] = onto_surface * from.stress[k].a;

    LocalNewton<6> newton(1 + count);
    const auto plain_residuals = [&](const auto& x) {
      return search_.Residuals(x, guess, plain_trial, plain_start, size);
    };
    if (!newton.Solve(plain_residuals, first)) return std::nullopt;
    const auto root = newton.template RootOf<T>(
        [&](const auto& x) { return map_.Residuals(x, guess, trial, start, size); });
    End end{map_.flow_stress.FlowAt(root[0], guess, start[0], map_.HeatOf(start))};
    std::copy_n(&root[1], count, end.stress.begin());
    return end;
  }

  bool Flow(const Deviator<T>& trial, double excess, const T* start, T* internal) const {
    Deviator<double> plain_trial;
    for (size_t k = 0; k < trial.size(); ++k) plain_trial[k] = ValueOf(trial[k]);
    const double* plain_start = plain_start_.data();
    if constexpr (kIsPlain<T>) plain_start = start;
    for (size_t k = 0; k < plain_start_.size(); ++k) plain_start_[k] = ValueOf(start[k]);
    const FlowGuess guess = search_.flow_stress.Guess(excess, ValueOf(map_.modulus));
    std::optional<End> end;
    if constexpr (kQuadratic) {
      end = QuadraticEnd(guess, trial, start, plain_trial, plain_start);
    } else {
      end = GeneralEnd(guess, trial, start, plain_trial, plain_start);
    }
    if (!end) return false;
    Advance(*end, internal);
    return ValueOf(start[0] + end->flow) < kMostPlasticStrain;
  }

  // Takes the internal variables from the start of the stage to its end.
  void Advance(const End& end, T* internal) const {
    const T &flow = end.flow, &strength = end.strength;
    const Deviator<T>& stress = end.stress;
    const T fraction = flow / strength;
    const Deviator<T> direction = map_.form.Direction(stress, map_.count);
    *internal++ += flow;
    for (int k = 0; k < map_.count; ++k) *internal++ += fraction * direction[k];
    for (const BackStress<T>& part : map_.backs) {
      const auto [kept, gained] = part.Fading(flow, map_.flow_stress.viscous());
      for (int k = 0; k < map_.count; ++k, ++internal)
        *internal = kept * *internal + gained * fraction * stress[k];
    }
    if (const ThermalFactor<T>& thermal = map_.flow_stress.thermal(); thermal.heats())
      *internal += thermal.heat_per_work() * strength * flow;
  }

  Map map_;
  ReturnMap<Criterion, Searched> search_;
  UnitHooke<T> hooke_;
  bool thin_, frozen_;
  mutable std::vector<double> plain_start_;
};

}  // namespace matident
