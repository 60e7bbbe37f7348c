#pragma once

#include <span>
#include <string>
#include <vector>

namespace matident {

// The ranks that work on one thing. All calls but the accessors are collective.
class Communicator {
 public:
  // The handle of one rank by itself, which needs no MPI.
  static constexpr int kSelf = -1;

  Communicator(int handle, int rank, int size) : handle_(handle), rank_(rank), size_(size) {}
  static Communicator World();
  static Communicator Self() { return {kSelf, 0, 1}; }

  int rank() const { return rank_; }
  int size() const { return size_; }
  int handle() const { return handle_; }

  void Sum(std::span<double> values) const;
  bool All(bool holds) const;
  // From rank 0.
  void Broadcast(std::string& bytes) const;
  void Broadcast(std::span<int> values) const;
  // From `root`, whose size the others take on.
  void Broadcast(std::vector<double>& values, int root) const;
  // The ranks that name the same `team`. It lasts until MPI ends.
  Communicator Split(int team) const;

 private:
  int handle_;  // MPI's portable integer form, which keeps mpi.h out of this header.
  int rank_, size_;
};

}  // namespace matident
