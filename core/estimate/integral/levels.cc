#include "core/estimate/integral/levels.h"

#include <algorithm>
#include <map>
#include <vector>

namespace matident {

bool RenewLevels(std::span<Level* const> levels, double dead_band, const LevelOptions& options) {
  // These only keep the ratio and its logarithm finite.
  constexpr double kLeastFreedom = 1e-12, kLeastRatio = 1e-30;
  std::map<std::string, std::vector<Level*>> pools;
  for (Level* level : levels) {
    if (level->estimated()) pools[level->pool].push_back(level);
  }
  bool changed = false;
  for (const auto& [name, pool] : pools) {
    double squares = 0, freedom = 0;
    for (const Level* level : pool) {
      squares += level->squares;
      freedom += level->freedom;
    }
    if (!(freedom > kLeastFreedom)) continue;
    // The squares follow chi-square, whose variance is twice its freedom.
    const bool within_band = std::abs(squares - freedom) < dead_band * std::sqrt(2 * freedom);
    if (within_band && squares < options.too_low_ratio * freedom) continue;
    const double change = std::log(std::max(squares / freedom, kLeastRatio)) / 2;
    for (Level* level : pool) {
      const bool creeps = change * level->last_change > 0 &&
                          std::abs(change) > options.creep_fraction * std::abs(level->last_change);
      const double fastest = std::max(options.longest_change / std::abs(change), 1.0);
      level->pace = creeps ? std::min(2 * level->pace, fastest) : 1;
      level->last_change = change;
      const double wanted = level->value * std::exp(level->pace * change);
      const double value = std::min(std::max({wanted, level->least, level->floor}), level->most);
      changed = changed || std::abs(value / level->value - 1) > options.tolerance;
      level->value = value;
    }
  }
  return changed;
}

}  // namespace matident
