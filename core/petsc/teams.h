#pragma once

#include <span>
#include <vector>

#include "core/petsc/communicator.h"

namespace matident {

// The ranks in groups of nearly equal size, which work on different things.
class Teams {
 public:
  // Collective. There are at least as many ranks as teams.
  Teams(const Communicator& all, int count)
      : all_(all), count_(count), mine_(all.rank() % count), own_(count == 1 ? all : all.Split(mine_)) {}

  const Communicator& all() const { return all_; }
  int count() const { return count_; }
  // Team i has the rank i of all() in it.
  int mine() const { return mine_; }
  const Communicator& own() const { return own_; }

 private:
  Communicator all_;
  int count_, mine_;
  Communicator own_;
};

struct TeamTask {
  double work;
  bool splits;  // All ranks can do it together.
};
inline constexpr int kAllTeams = -1;

// The team of each task, or kAllTeams, so that the last one ends early.
std::vector<int> DealTasks(std::span<const TeamTask> tasks, int teams);

}  // namespace matident
