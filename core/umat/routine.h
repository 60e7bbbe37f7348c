#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/umat/exchange.h"
#include "core/umat/sandbox.h"

namespace matident {

// The routine has crashed, stopped or hung. Its next call starts it anew.
class RoutineFailure : public std::runtime_error {
 public:
  RoutineFailure(const std::string& message, bool hung) : std::runtime_error(message), hung_(hung) {}
  bool hung() const { return hung_; }

 private:
  bool hung_;
};

// What trying a routine has shown, beyond its RoutineForm.
struct RoutineHabits {
  int tensor_size = 6;  // The largest NTENS that it takes.
  bool symmetric = true;
  std::vector<double> initial_state;
  std::vector<double> state_sizes;  // Of each variable, as far as it has been seen.
};

// A user's UMAT, in a process of its own.
class Routine {
 public:
  struct Source {
    std::string file, bytes, cmname;
    size_t props, states;
  };

  // Compiles it. As a loaded library would be, it is this process's one routine while it lasts. `confined` is
  // as in Sandbox. Throws InputError.
  Routine(const Source& source, bool confined);
  Routine(const Routine&) = delete;
  Routine& operator=(const Routine&) = delete;
  ~Routine();

  // Throws if there is none.
  static Routine& Loaded();

  size_t capacity() const {
    return (kExchangeBytes - sizeof(Exchange)) / Exchange::CallBytes(props_ + states_);
  }
  RoutineCall& call(size_t index) { return exchange_->Call(index, props_ + states_); }
  std::span<double> props(size_t index) { return {NumbersOf(call(index)), props_}; }
  std::span<double> state(size_t index) { return {NumbersOf(call(index)) + props_, states_}; }
  // DDSDDE of the last call.
  double tangent(int row, int column) const { return exchange_->tangent[column * habits.tensor_size + row]; }

  // Makes the first `count` calls. Throws RoutineFailure, or InputError if its library cannot be loaded.
  void Run(size_t count, bool finite, Exchange::Task task = Exchange::Task::kUpdate);

  RoutineHabits habits;

 private:
  void Start();
  // Returns its status, as waitpid gives it.
  int Stop();
  [[noreturn]] void Fail(size_t count, bool hung);

  std::string file_, cmname_;
  size_t props_, states_;
  Sandbox sandbox_;
  int memory_ = -1, bell_ = -1;
  Exchange* exchange_ = nullptr;
  pid_t process_ = 0;
  uint32_t batch_ = 0;
};

}  // namespace matident
