// daemon_load ADDRESS FOLDER prints, for a daemon with one slot: the seconds within which 99 % of status
// calls return beside 50 streaming clients and 1000 queued jobs, and the chunks that these sent. With a third
// argument: the seconds of a 2 GB upload, and those of a plain synced write into FOLDER.
#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "client/remote/connection.h"
#include "tests/server/raw_call.h"
#include "tests/server/small_job.h"

namespace matident {
namespace {

double SecondsOf(const std::function<void()>& work) {
  const auto started = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
}

void Crowd(const Endpoint& daemon) {
  Connection connection(daemon);
  // Each takes ten million steps, so the first keeps the slot and a core.
  v1::JobSpec slow = SmallJob();
  slow.mutable_solver()->set_max_time_step(1e-6);
  std::vector<std::string> ids;
  for (int j = 0; j <= 1020; ++j) {
    const std::string& id = ids.emplace_back(connection.CreateJob(slow).id());
    connection.Upload(id, "1/r", 0, std::array{Rows({0, 1, 2, 3, 4, 5, 6, 7, 8, 9})});
    connection.Seal(id, "1/r", 1);
  }
  std::atomic<long> chunks = 0;
  std::vector<std::jthread> clients;
  for (int c = 0; c < 50; ++c) {
    clients.emplace_back([&](const std::stop_token& stop) {
      Connection own(daemon);
      const std::string id = own.CreateJob(SmallJob()).id();
      // As a lab PC does: what has come in, 20 times a second.
      for (uint64_t number = 0; !stop.stop_requested(); ++number, ++chunks) {
        own.Upload(id, "1/r", number,
                   std::array{Rows(std::vector<double>(500, static_cast<double>(number)))});
        std::this_thread::sleep_for(std::chrono::milliseconds(50));
      }
    });
  }
  std::vector<double> waits;
  for (size_t call = 0; call < 2000; ++call) {
    waits.push_back(SecondsOf([&] { connection.GetJob(ids[call % ids.size()]); }));
    std::this_thread::sleep_for(std::chrono::milliseconds(4));
  }
  if (connection.GetJob(ids[20]).state() != v1::JOB_STATE_QUEUED)
    throw std::runtime_error("the queue has shrunk");
  std::ranges::sort(waits);
  fmt::print("{} {}\n", waits[waits.size() * 99 / 100], chunks.load());
}

void Flood(const Endpoint& daemon, const std::string& folder) {
  constexpr size_t kCalls = 125, kChunksInCall = 16;
  const std::vector<v1::Chunk> chunks(kChunksInCall, Rows(std::vector<double>(62500, 1.5)));
  const std::string bytes = chunks[0].SerializeAsString(), path = folder + "/plain";
  const double plain = SecondsOf([&] {
    const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    for (size_t i = 0; i < kCalls * kChunksInCall; ++i) {
      if (write(file, bytes.data(), bytes.size()) != std::ssize(bytes))
        throw std::runtime_error("cannot write " + path);
    }
    fsync(file);
    close(file);
  });
  unlink(path.c_str());
  Connection connection(daemon);
  const std::string id = connection.CreateJob(SmallJob()).id();
  const double upload = SecondsOf([&] {
    for (size_t call = 0; call < kCalls; ++call) connection.Upload(id, "1/r", call * kChunksInCall, chunks);
  });
  connection.DeleteJob(id);
  fmt::print("{} {}\n", upload, plain);
}

}  // namespace
}  // namespace matident

int main(int argc, char** argv) {
  try {
    argc > 3 ? matident::Flood({argv[1]}, argv[2]) : matident::Crowd({argv[1]});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
