#pragma once

#include <string>
#include <vector>

namespace matident {

// docs/server.md explains each. Sizes are in GB.
struct Limits {
  unsigned slots = 1;
  unsigned ranks = 8;
  unsigned crashes = 3;
  unsigned streams = 512;  // Of all users. One may have half.
  unsigned queue = 5000;   // Of one user.
  double mesh = 2;
  double job = 200;
  double disk = 1000;  // Of one user.
  double reserve = 0.1;
  double memory = 256;
  double hours = 24 * 14;
  double keep_days = 0;  // For ever.
  bool checkpoints = true;
  double wait_days = 30;
  double heartbeat = 30;  // In seconds.
  std::vector<std::string> umat_users;
  bool trusts_code = false;  // It serves only the user who started it.
};

inline constexpr double kGigabyte = 1e9;

}  // namespace matident
