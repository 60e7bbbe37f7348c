#include "core/estimate/error_bars/load_draws.h"

#include <algorithm>
#include <numeric>

namespace matident {
namespace {

// One experiment's draws.
class ExperimentDraws {
 public:
  using Samples = std::vector<Matrix>;

  ExperimentDraws(Linearized& fit, std::span<const LoadNoise> noises, size_t index)
      : fit_(fit),
        noise_(noises[index]),
        index_(index),
        experiments_(noises.size()),
        experiment_(fit.experiments()[index]) {}

  // Nothing for those that have no solution.
  std::vector<std::optional<Samples>> Draw(int first, int count) {
    std::vector<int> numbers(count);
    std::iota(numbers.begin(), numbers.end(), first);
    std::vector<std::optional<Samples>> draws(count);
    const bool linear = experiment_.model().traits().linear;
    if (TakesVariants() && (linear || HasFirstDraws())) {
      std::ranges::move(linear ? ToFirstOrder(numbers) : WithRectifiedPart(numbers), draws.begin());
    } else {
      std::ranges::transform(numbers, draws.begin(), [&](int number) { return TrueRun(number); });
    }
    return draws;
  }

 private:
  bool TakesVariants() const {
    for (size_t s = 0; s < experiment_.loads().size(); ++s) {
      if (noise_.Disturbs(s) && !experiment_.model().FollowsVariantsOf(s)) return false;
    }
    return true;
  }

  bool HasFirstDraws() const {
    const std::map<int, Linearized::OtherRun>& kept = fit_.kept_draws();
    return std::distance(kept.begin(), kept.lower_bound(kFirstDraws)) == kFirstDraws;
  }

  void Disturb(std::span<Signal> loads, int number) const {
    noise_.Disturb(loads, number * experiments_ + index_);
  }

  std::optional<Samples> TrueRun(int number) {
    return fit_.RunDisturbed(index_, [&](std::span<Signal> loads) { Disturb(loads, number); });
  }

  std::vector<Samples> ToFirstOrder(std::span<const int> numbers) {
    return fit_.RunVariants(index_, static_cast<int>(numbers.size()), [&](std::span<Signal> loads) {
      const std::vector<Signal> plain(loads.begin(), loads.end());
      for (const int number : numbers) {
        std::vector<Signal> variants = plain;
        Disturb(variants, number);
        for (size_t s = 0; s < loads.size(); ++s) {
          if (noise_.Disturbs(s)) loads[s].AddVariant(std::move(variants[s]));
        }
      }
    });
  }

  std::vector<Samples> WithRectifiedPart(std::vector<int> numbers) {
    const size_t count = numbers.size();
    for (int number = 0; number < kFirstDraws; ++number) numbers.push_back(number);
    std::vector<Samples> draws = ToFirstOrder(numbers);
    if (draws.empty()) return draws;
    for (int number = 0; number < kFirstDraws; ++number) {
      const Samples& whole = fit_.kept_draws().at(number)[index_];
      for (size_t m = 0; m < whole.size(); ++m) {
        const Matrix part = (whole[m] - draws[count + number][m]) / kFirstDraws;
        for (size_t k = 0; k < count; ++k) draws[k][m] += part;
      }
    }
    draws.resize(count);
    return draws;
  }

  Linearized& fit_;
  const LoadNoise& noise_;
  size_t index_, experiments_;
  Experiment& experiment_;
};

}  // namespace

double BytesOf(const Linearized::OtherRun& run) {
  double bytes = 0;
  for (const std::vector<Matrix>& measures : run) {
    for (const Matrix& samples : measures) bytes += sizeof(double) * static_cast<double>(samples.size());
  }
  return bytes;
}

std::vector<Linearized::OtherRun> DrawLoads(Linearized& fit, std::span<const LoadNoise> noises, int first,
                                            int count) {
  constexpr int kKeptDraws = 8;
  constexpr double kMostBytesOfKeptDraw = 4e6;
  std::vector<Linearized::OtherRun> runs;
  for (; count > 0 && fit.kept_draws().contains(first); ++first, --count)
    runs.push_back(fit.kept_draws().at(first));
  std::vector<std::optional<Linearized::OtherRun>> drawn(count, Linearized::OtherRun(noises.size()));
  for (size_t e = 0; e < noises.size() && count > 0; ++e) {
    if (!noises[e].any()) continue;
    for (auto run = drawn.begin(); auto& samples : ExperimentDraws(fit, noises, e).Draw(first, count)) {
      if (!samples) run->reset();
      if (*run) (**run)[e] = std::move(*samples);
      ++run;
    }
  }
  for (int number = first; std::optional<Linearized::OtherRun> & run : drawn) {
    if (run && number < kKeptDraws && BytesOf(*run) <= kMostBytesOfKeptDraw) fit.kept_draws()[number] = *run;
    if (run) runs.push_back(std::move(*run));
    ++number;
  }
  return runs;
}

}  // namespace matident
