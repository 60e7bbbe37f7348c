// Which laws are tried, and in which order. Each round changes one thing in the best law so far.
#pragma once

#include "client/draft/test_set.h"
#include "client/identify/trials.h"

namespace matident {

class Candidates {
 public:
  // Only the `laws` are tried, or else those of the tests' family. The tests must outlive it. Throws
  // InputError.
  Candidates(const TestSet& tests, std::vector<std::string> laws);

  // The simplest come first.
  std::vector<LawForm> First() const;
  // `ranked` are all trials so far. None are left when the search has ended.
  std::vector<LawForm> Next(std::span<const Trial> ranked) const;

 private:
  std::vector<LawForm> FirstOf(const std::string& law) const;
  std::vector<LawForm> FirstOfEnergy(const LawForm& energy) const;
  LawForm Energy(const std::string& law) const;
  std::vector<LawForm> OtherCounts(const Trial& best) const;
  std::vector<LawForm> OtherEnergies(const Trial& best) const;
  std::vector<LawForm> OtherHardenings(const Trial& best) const;

  const TestSet& tests_;
  std::vector<std::string> energies_, others_;  // The laws of rubber and tissue, and the rest.
};

}  // namespace matident
