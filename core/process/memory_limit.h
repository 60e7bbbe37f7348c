// The limit on what this process may allocate.
#pragma once

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <functional>

namespace matident {

inline double AllocatedBytes() {
  std::array<double, 6> pages{};
  std::ifstream sizes("/proc/self/statm");
  for (double& count : pages) sizes >> count;
  return pages.back() * static_cast<double>(sysconf(_SC_PAGESIZE));
}

// As far as the hard limit allows.
inline void SetMemoryLimit(double bytes) {
  constexpr double kNoLimit = 1e18;
  rlimit limit{};
  getrlimit(RLIMIT_DATA, &limit);
  limit.rlim_cur = bytes < kNoLimit ? std::min(static_cast<rlim_t>(bytes), limit.rlim_max) : limit.rlim_max;
  setrlimit(RLIMIT_DATA, &limit);
}

inline double MemoryLimit() {
  rlimit limit{};
  getrlimit(RLIMIT_DATA, &limit);
  return static_cast<double>(limit.rlim_cur);
}

// From now on, this process may allocate so much more.
inline void LimitMemory(double bytes) { SetMemoryLimit(std::min(MemoryLimit(), AllocatedBytes() + bytes)); }

// What `action` allocates does not count.
inline void OutsideMemoryLimit(const std::function<void()>& action) {
  const double room = MemoryLimit() - AllocatedBytes();
  SetMemoryLimit(HUGE_VAL);
  action();
  SetMemoryLimit(AllocatedBytes() + room);
}

}  // namespace matident
