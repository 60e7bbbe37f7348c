// How a worker and the process of a user's routine share memory. The worker writes calls and posts them, and
// the other makes them and answers in place. The worker reads nothing but numbers back.
#pragma once

#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>

namespace matident {

// The descriptors of the routine's process.
inline constexpr int kExchangeDescriptor = 3, kBellDescriptor = 4;
inline constexpr size_t kExchangeBytes = size_t{16} << 20U;
// Its exit status, where it has ended by itself.
inline constexpr int kExitOnXit = 71, kExitOnLoading = 72;

// Tensors have Abaqus's order 11, 22, 33, 12, 13, 23, with engineering shear strains. Matrices go by columns.
// PROPS and STATEV follow it.
struct RoutineCall {
  std::array<double, 6> stress, strain, strain_change;
  std::array<double, 9> rotation, gradient_before, gradient_after;
  double time, step, temperature, warming, increment;
  double step_ratio;  // PNEWDT
};

// Which of the six components a call with so many has.
inline int ComponentOf(int entry, int tensor_size) { return tensor_size == 3 && entry == 2 ? 3 : entry; }

// One direction of the exchange. A wait first spins for about as long as a batch takes, and then sleeps on a
// socket. Where spinning does not pay, as when both processes share a core, it is tried only now and then.
class Doorbell {
 public:
  enum class Wait { kRung, kSilent, kClosed };

  void Ring(uint32_t count, int socket) {
    count_ = count;
    if (sleeps_ != 0) send(socket, "!", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
  }

  Wait Await(uint32_t count, int socket, int milliseconds) {
    if (SpinsTo(count)) return Wait::kRung;
    sleeps_ = 1;
    pollfd bell{socket, POLLIN, 0};
    std::array<char, 64> rings{};
    const bool closed = count_ != count && poll(&bell, 1, milliseconds) > 0 &&
                        recv(socket, rings.data(), rings.size(), MSG_DONTWAIT) <= 0;
    sleeps_ = 0;
    if (count_ == count) return Wait::kRung;
    return closed ? Wait::kClosed : Wait::kSilent;
  }

 private:
  bool SpinsTo(uint32_t count) {
    constexpr auto kLongestSpin = std::chrono::microseconds(300);
    constexpr uint32_t kMostMisses = 4, kWaitsPerTry = 128;
    if (misses_ < kMostMisses || count % kWaitsPerTry == 0) {
      const auto end = std::chrono::steady_clock::now() + kLongestSpin;
      while (count_ != count && std::chrono::steady_clock::now() < end) {
      }
      misses_ = count_ == count ? 0 : misses_ + 1;
    }
    return count_ == count;
  }

  alignas(64) uint32_t misses_;  // In a row. Only the side that waits uses it.
  alignas(64) std::atomic<uint32_t> count_;
  std::atomic<uint32_t> sleeps_;
};

// The calls follow it.
struct Exchange {
  enum class Task : int32_t { kUpdate, kInitialize };

  Doorbell posted, answered;
  Task task;
  int32_t calls, tensor_size, props, states, finite;
  int32_t current;  // The call that is under way.
  std::array<char, 80> name;
  std::array<double, 36> tangent;  // DDSDDE of the last call.

  // `numbers` are PROPS and STATEV.
  static size_t CallBytes(size_t numbers) { return sizeof(RoutineCall) + numbers * sizeof(double); }
  RoutineCall& Call(size_t index, size_t numbers) {
    return *reinterpret_cast<RoutineCall*>(reinterpret_cast<char*>(this + 1) + index * CallBytes(numbers));
  }
};

inline double* NumbersOf(RoutineCall& call) { return reinterpret_cast<double*>(&call + 1); }

}  // namespace matident
