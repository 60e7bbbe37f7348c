#include "core/records/first_contact.h"

#include <algorithm>
#include <cmath>

namespace matident {

FirstContact FindFirstContact(std::span<const double> travels, std::span<const double> forces) {
  constexpr int kTrials = 20, kRounds = 3;
  constexpr size_t kMostRows = 1000;
  if (travels.empty()) return {};
  // A hold would outweigh the approach.
  const double largest = std::ranges::max(travels), first = std::min(travels[0], largest);
  const auto rows = static_cast<size_t>(
      std::ranges::find_if(travels,
                           [&](double travel) { return travel >= std::lerp(first, largest, 0.99); }) -
      travels.begin());
  FirstContact best{first, forces[0]};
  double best_gain = 0, spacing = (largest - first) / kTrials, begin = first;
  for (int round = 0; round < kRounds; ++round) {
    for (int trial = 0; trial < kTrials; ++trial) {
      const double contact = begin + trial * spacing;
      double count = 0, sum = 0, squares = 0, force_sum = 0, products = 0;
      for (size_t row = 0; row <= rows && row < travels.size(); row += 1 + rows / kMostRows) {
        const double depth = std::max(travels[row] - contact, 0.0), shape = depth * std::sqrt(depth);
        count += 1;
        sum += shape;
        squares += shape * shape;
        force_sum += forces[row];
        products += shape * forces[row];
      }
      const double covariance = products - sum * force_sum / count,
                   slope = covariance / (squares - sum * sum / count);
      if (!(slope * covariance > best_gain)) continue;
      best_gain = slope * covariance;
      best = {contact, (force_sum - slope * sum) / count};
    }
    begin = std::max(best.travel - spacing, first);
    spacing *= 2.0 / kTrials;
  }
  return best;
}

}  // namespace matident
