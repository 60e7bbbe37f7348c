#include "core/petsc/communicator.h"

#include "core/petsc/backend.h"
#include "core/petsc/runtime.h"

namespace matident {

Communicator Communicator::World() { return petsc::HasLauncher() ? LoadedBackend().World() : Self(); }

void Communicator::Sum(std::span<double> values) const {
  if (size_ > 1) LoadedBackend().Sum(*this, values);
}

bool Communicator::All(bool holds) const {
  double failures = holds ? 0 : 1;
  Sum({&failures, 1});
  return failures == 0;
}

void Communicator::Broadcast(std::string& bytes) const {
  if (size_ == 1) return;
  auto length = static_cast<int>(bytes.size());
  // A live job may wait here.
  LoadedBackend().BroadcastPatiently(*this, length);
  bytes.resize(length);
  LoadedBackend().Broadcast(*this, std::as_writable_bytes(std::span(bytes)), 0);
}

void Communicator::Broadcast(std::span<int> values) const {
  if (size_ > 1) LoadedBackend().Broadcast(*this, std::as_writable_bytes(values), 0);
}

void Communicator::Broadcast(std::vector<double>& values, int root) const {
  if (size_ == 1) return;
  size_t count = values.size();
  LoadedBackend().Broadcast(*this, std::as_writable_bytes(std::span(&count, 1)), root);
  values.resize(count);
  LoadedBackend().Broadcast(*this, std::as_writable_bytes(std::span(values)), root);
}

Communicator Communicator::Split(int team) const {
  return size_ == 1 ? *this : LoadedBackend().Split(*this, team);
}

}  // namespace matident
