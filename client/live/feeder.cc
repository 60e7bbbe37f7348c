#include "client/live/feeder.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <deque>
#include <future>
#include <thread>
#include <utility>

#include "client/live/spool.h"
#include "client/live/timed_rows.h"
#include "client/remote/connection.h"
#include "client/remote/note_keeper.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto kPollInterval = std::chrono::milliseconds(20);

double SecondsSince(Clock::time_point then) {
  return std::chrono::duration<double>(Clock::now() - then).count();
}

void SendOldest(Connection& connection, const std::string& job_id, const std::string& stream, Spool& spool) {
  uint64_t first = 0;
  const std::vector<v1::Chunk> chunks = spool.Unsent(first);
  if (chunks.empty()) return;
  connection.Upload(job_id, stream, first, chunks);
  spool.Acknowledge(first + chunks.size());
}

// A sentence that says where the rows are that the daemon has turned down.
std::string Rescue(Spool& spool) {
  const std::filesystem::path aside = spool.SetAside();
  return aside.empty() ? "" : fmt::format(" The rows that were not sent are in {}.", aside.string());
}

// Sends what an earlier client has left, and gives the stream as it then is.
v1::Stream TakeOver(Connection& connection, const std::string& job_id, const std::string& stream,
                    Spool& spool, const Notify& notify) {
  try {
    while (!spool.Empty()) SendOldest(connection, job_id, stream, spool);
  } catch (const TurnedDown& error) {
    notify(fmt::format("What an earlier client has left here cannot be sent: {}{}", error.what(),
                       Rescue(spool)));
  }
  v1::Stream synced = connection.GetStream(job_id, stream);
  spool.StartAt(synced.synced_chunks());
  return synced;
}

class Feeder {
 public:
  Feeder(const Endpoint& daemon, std::string job_id, const UnitSystem& units,
         const std::vector<LiveSource>& sources, const LiveOptions& options)
      : job_id_(std::move(job_id)),
        options_(options),
        connection_(daemon, [this] { return GivesUp(); }),
        seconds_(units.Seconds()) {
    const auto created = std::chrono::system_clock::time_point(
        std::chrono::seconds(connection_.GetJob(job_id_).create_time().seconds()));
    for (const LiveSource& source : sources) Open(source, std::chrono::file_clock::from_sys(created));
    connection_.DisableRetries();
  }

  void Run() {
    std::future<void> sender = std::async(std::launch::async, [this] { Send(); });
    std::exception_ptr fault;
    try {
      while (!Read() && sender.wait_for(kPollInterval) != std::future_status::ready) {
      }
    } catch (...) {
      // What was read before is still sent.
      fault = std::current_exception();
      leaving_ = true;
    }
    read_all_ = true;
    if (faults_ > kMostReports)
      options_.notify(fmt::format("In all, {} rows or frames were left out.", faults_));
    try {
      sender.get();
    } catch (const TurnedDown& error) {
      std::string message = error.what();
      for (Channel& channel : channels_) message += Rescue(channel.spool);
      throw std::runtime_error(message);
    } catch (const Interrupted&) {
      if (!leaving_ && !options_.terminated()) throw;
    }
    if (fault) std::rethrow_exception(fault);
    if (!sealed_ && options_.terminated()) ReportOpenStreams();
  }

 private:
  static constexpr long kMostReports = 50;

  struct Channel {
    std::string stream;
    Spool spool;
    NoteKeeper notes;
    std::unique_ptr<Feed> feed;
    size_t activity = 0;
    bool has_data = false;

    Channel(const std::string& job_id, const LiveSource& source)
        : stream(source.stream), spool(job_id, source.stream), notes(source.reader.files().folder()) {}
  };

  void Open(const LiveSource& source, std::filesystem::file_time_type since) {
    Channel& channel = channels_.emplace_back(job_id_, source);
    const v1::Stream stream = TakeOver(connection_, job_id_, source.stream, channel.spool, options_.notify);
    if (stream.sealed())
      throw InputError(fmt::format("the stream {} of job {} is sealed and takes no more data.",
                                   Quoted(source.stream), job_id_));
    FeedOptions feed{.grows = options_.follow, .since = since};
    feed.notify = [this, &channel](const std::string& message) {
      if (channel.notes.Add(v1::DATA_NOTE_KIND_LOST, message, 1) && ++faults_ <= kMostReports)
        options_.notify(message);
    };
    feed.remark = [this, &channel](v1::DataNoteKind kind, const std::string& message) {
      if (channel.notes.Add(kind, message)) options_.notify(message);
    };
    channel.has_data = stream.has_last_time();
    piped_ = piped_ || source.reader.source().table() == "-" || source.reader.source().times() == "-";
    if (stream.has_last_time()) {
      feed.sent_until = stream.last_time();
      options_.notify(fmt::format("{} already has data up to the time {}. Only later rows are sent.",
                                  source.stream, stream.last_time()));
    }
    if (stream.kind() == v1::STREAM_KIND_TABLE && stream.synced_chunks() > 0) Recall(channel, feed);
    channel.feed = MakeFeed(source.reader.Telling(channel.notes.Listeners({.left_out = options_.notify})),
                            std::move(feed));
  }

  // By the rows that the daemon has, a row that comes again is told from one that comes late.
  void Recall(Channel& channel, FeedOptions& feed) {
    connection_.ReadStream(job_id_, channel.stream, [&](const v1::Chunk& chunk) {
      for (const v1::DataNote& note : chunk.notes()) channel.notes.Remember(note);
      for (const v1::Column& column : chunk.rows().columns()) {
        feed.sent_units.emplace(column.name(), column.unit());
        for (int row = 0; column.name() == "time" && row < column.values_size(); ++row)
          feed.sent_rows.push_back({column.values(row), DigestOfRow(chunk.rows(), row)});
      }
    });
  }

  // A system that shuts down does not wait long, and the spool keeps the rest.
  bool GivesUp() {
    constexpr auto kGrace = std::chrono::seconds(3);
    if (options_.abort()) return true;
    if (!leaving_ && !options_.terminated()) return false;
    Clock::time_point never;
    leaving_since_.compare_exchange_strong(never, Clock::now());
    return Clock::now() - leaving_since_.load() > kGrace;
  }

  [[noreturn]] void ReportOpenStreams() {
    const bool sent = std::ranges::all_of(channels_, [](Channel& channel) { return channel.spool.Empty(); });
    throw LeftOpen(fmt::format(
        "the system has ended this client, and job {0} stays open{1}. 'matident push {0}' goes on, and "
        "'matident seal {0}' ends the test.",
        job_id_, sent ? "" : ", with some data in the spool here"));
  }

  // The time in the record that a replay has reached.
  double ReplayTime() {
    if (!options_.replay) return HUGE_VAL;
    if (std::isinf(first_time_)) {
      for (Channel& channel : channels_)
        first_time_ = std::min(first_time_, channel.feed->NextTime().value_or(HUGE_VAL));
      started_ = Clock::now();
    }
    return first_time_ + SecondsSince(started_) * options_.replay.value_or(1) / seconds_;
  }

  // Only the time in which it has looked counts, and not that of a pause or of a computer's sleep.
  bool HasIdled() {
    constexpr double kLongestLook = 0.2;
    idle_seconds_ += std::min(SecondsSince(std::exchange(last_look_, Clock::now())), kLongestLook);
    return options_.idle && idle_seconds_ > *options_.idle;
  }

  void SpoolDue(Channel& channel, double due) {
    std::vector<v1::Chunk> chunks;
    const auto flush = [&] {
      channel.has_data = channel.has_data || !chunks.empty();
      if (channel.notes.Pending())
        channel.notes.MoveInto(chunks.empty() ? chunks.emplace_back() : chunks.front());
      for (const v1::Chunk& chunk : chunks) channel.spool.Append(chunk);
      chunks.clear();
    };
    try {
      for (std::optional<double> time; !GivesUp() && (time = channel.feed->NextTime()) && *time <= due;) {
        channel.feed->Take(chunks);
        if (chunks.size() > 1) flush();
      }
    } catch (const InputError&) {
      flush();
      throw;
    }
    flush();
    if (std::exchange(channel.activity, channel.feed->activity()) != channel.feed->activity())
      idle_seconds_ = 0;
  }

  // Spools what is due. True when there will be no more.
  bool Read() {
    const bool stop = options_.stop(), leaves = options_.terminated();
    if (stop && options_.replay) return true;
    const double due = ReplayTime();
    for (Channel& channel : channels_) {
      if (leaves) channel.feed->Leave();
      if (!leaves && (stop || idled_)) channel.feed->StopGrowing();
      SpoolDue(channel, due);
    }
    idled_ = idled_ || HasIdled();
    return leaves ||
           std::ranges::all_of(channels_, [](const Channel& channel) { return channel.feed->Ended(); });
  }

  // True when all is sent, and sealed if it is to be.
  bool SendSome() {
    const bool last_round = read_all_;
    bool empty = true;
    for (Channel& channel : channels_) {
      SendOldest(connection_, job_id_, channel.stream, channel.spool);
      empty = empty && channel.spool.Empty();
    }
    if (!last_round || !empty) return false;
    // A shutdown may close a pipe just before its signal comes.
    if (options_.seal && piped_) std::this_thread::sleep_for(std::chrono::milliseconds(300));
    if (leaving_ || options_.terminated()) return true;
    for (Channel& channel : channels_) {
      if (!channel.has_data)
        throw InputError(
            fmt::format("no data has come for {}. Check the names of its files and their folder.",
                        Quoted(channel.stream)));
      uint64_t count = 0;
      channel.spool.Unsent(count);
      if (options_.seal) connection_.Seal(job_id_, channel.stream, count);
    }
    return sealed_ = true;
  }

  void Send() {
    for (bool away = false;; std::this_thread::sleep_for(away ? 10 * kPollInterval : kPollInterval / 2)) {
      if (GivesUp()) throw Interrupted();
      try {
        if (away) {
          connection_.GetJob(job_id_);
          options_.notify("The daemon is back.");
          away = false;
        }
        if (SendSome()) return;
      } catch (const Unreachable& error) {
        if (!std::exchange(away, true)) {
          options_.notify(fmt::format("{} New data is kept in {} until it is back.", error.what(),
                                      channels_[0].spool.path().parent_path().string()));
        }
      }
    }
  }

  std::string job_id_;
  const LiveOptions& options_;
  std::atomic<bool> read_all_ = false, leaving_ = false, sealed_ = false;
  std::atomic<Clock::time_point> leaving_since_ = Clock::time_point();
  Connection connection_;  // The sender's, once that runs.
  double seconds_;
  std::deque<Channel> channels_;
  bool piped_ = false, idled_ = false;
  long faults_ = 0;
  double first_time_ = HUGE_VAL, idle_seconds_ = 0;
  Clock::time_point started_, last_look_ = Clock::now();
};

}  // namespace

void FeedJob(const Endpoint& daemon, const std::string& job_id, const UnitSystem& units,
             const std::vector<LiveSource>& sources, const LiveOptions& options) {
  Feeder(daemon, job_id, units, sources, options).Run();
}

void SealStream(const Endpoint& daemon, const std::string& job_id, const std::string& stream,
                const Notify& notify) {
  Connection connection(daemon);
  Spool spool(job_id, stream);
  connection.Seal(job_id, stream, TakeOver(connection, job_id, stream, spool, notify).synced_chunks());
}

}  // namespace matident
