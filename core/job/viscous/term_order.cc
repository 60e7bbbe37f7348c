#include "core/job/viscous/term_order.h"

#include <algorithm>

namespace matident {
namespace {

// A term's weight stands just before its time.
bool MayChangePlaces(std::span<const Parameter> starts, size_t time, size_t other) {
  const auto are_alike = [](const Parameter& a, const Parameter& b) {
    return a.free && !a.prior_std_dev && a.lower == b.lower && a.upper == b.upper;
  };
  return are_alike(starts[time], starts[other]) && are_alike(starts[time - 1], starts[other - 1]);
}

}  // namespace

std::optional<std::vector<double>> WithTermsInOrder(std::span<const Parameter> starts,
                                                    std::vector<double> values) {
  std::vector<size_t> wanted;
  for (size_t i = 1; i < starts.size(); ++i) {
    if (starts[i].info.family != "tau") continue;
    wanted.push_back(i);
    if (!MayChangePlaces(starts, i, wanted[0])) return std::nullopt;
  }
  std::ranges::stable_sort(wanted, {}, [&](size_t i) { return starts[i].value; });
  std::vector<size_t> found = wanted;
  std::ranges::stable_sort(found, {}, [&](size_t i) { return values[i]; });
  if (found == wanted) return std::nullopt;
  const std::vector<double> before = values;
  for (size_t k = 0; k < wanted.size(); ++k) {
    values[wanted[k]] = before[found[k]];
    values[wanted[k] - 1] = before[found[k] - 1];
  }
  return values;
}

}  // namespace matident
