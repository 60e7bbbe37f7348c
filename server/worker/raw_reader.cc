#include "server/worker/raw_reader.h"

#include <thread>

#include "client/job/job_inputs.h"
#include "client/job/stream_files.h"
#include "client/readers/files.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "server/worker/failure.h"

namespace matident {

RawReader::RawReader(v1::JobSpec spec) : spec_(std::move(spec)) {
  namespace fs = std::filesystem;
  // The readers' own temporary files must lie within reach too.
  for (const char* part : {"files", "temporary"}) fs::create_directory(folder_.path() / part);
  setenv("TMPDIR", (folder_.path() / "temporary").c_str(), 1);
  fs::current_path(folder_.path() / "files");
  ConfineReading(folder_.path());
}

void RawReader::Take(const internal::Delivery& pieces) {
  for (const internal::Delivery::Item& item : pieces.items()) {
    const v1::FilePiece& piece = item.chunk().file_piece();
    WritePiece(piece, ".");
    unfinished_.erase(piece.path());
    if (piece.continues()) unfinished_.insert(piece.path());
  }
  behind_ = pieces.more();
  sealed_ = pieces.positions(0).sealed();
}

void RawReader::Add(const std::string& stream, std::vector<v1::Chunk> chunks, bool last) {
  internal::Delivery& delivery = ready_.emplace_back();
  for (v1::Chunk& chunk : chunks) {
    internal::Delivery::Item& item = *delivery.add_items();
    item.set_stream(stream);
    *item.mutable_chunk() = std::move(chunk);
  }
  v1::Stream& position = *delivery.add_positions();
  position.set_name(stream);
  position.set_sealed(last);
}

void RawReader::ReadWholeFiles() {
  begun_ = true;
  if (spec_.has_identify()) return void(*ready_.emplace_back().mutable_spec() = spec_);
  const JobInputs inputs(spec_, "");
  *ready_.emplace_back().mutable_spec() = inputs.Completed(spec_);
  inputs.Read(std::bind_front(&RawReader::Add, this));
}

void RawReader::BeginFollowing() {
  std::set<std::string> absent;
  for (const StreamInfo& stream : StreamsOf(spec_)) {
    if (!stream.data_key.empty()) absent.insert(stream.name);
  }
  const JobInputs meshes(spec_, "", absent);
  std::list<Growing> feeds;
  std::map<int, std::shared_ptr<ClockOrigin>> origins;
  for (const StreamInfo& stream : StreamsOf(spec_)) {
    if (stream.data_key.empty()) continue;
    Growing& growing = feeds.emplace_back(Growing{stream.name});
    FeedOptions options{.grows = true, .since = std::filesystem::file_time_type::min()};
    options.notify = [&growing](const std::string& message) {
      growing.notes.Add(v1::DATA_NOTE_KIND_LOST, message, 1);
    };
    options.remark = [&growing](v1::DataNoteKind kind, const std::string& message) {
      growing.notes.Add(kind, message);
    };
    const auto origin = origins.emplace(stream.experiment, std::make_shared<ClockOrigin>()).first->second;
    growing.feed =
        MakeFeed(ReaderOf(spec_, stream, "", origin, growing.notes.Listeners({})), std::move(options));
  }
  growing_ = std::move(feeds);
  begun_ = true;
  *ready_.emplace_back().mutable_spec() = spec_;
  meshes.Read(std::bind_front(&RawReader::Add, this));
}

void RawReader::ReadGrowth(Growing& growing) {
  if (sealed_) growing.feed->StopGrowing();
  std::vector<v1::Chunk> chunks;
  while (growing.feed->NextTime()) growing.feed->Take(chunks);
  if (growing.notes.Pending())
    growing.notes.MoveInto(chunks.empty() ? chunks.emplace_back() : chunks.front());
  if (!chunks.empty() || growing.feed->Ended()) Add(growing.stream, std::move(chunks), growing.feed->Ended());
}

internal::Delivery RawReader::Next() {
  internal::Delivery delivery;
  const bool is_readable = ready_.empty() && !behind_ && (sealed_ || unfinished_.empty());
  try {
    if (is_readable && !begun_) sealed_ ? ReadWholeFiles() : BeginFollowing();
    if (is_readable) {
      for (Growing& growing : growing_) ReadGrowth(growing);
      growing_.remove_if([](const Growing& growing) { return growing.feed->Ended(); });
    }
  } catch (const InputError& error) {
    // The mesh may still come, and a job that cannot follow its files reads them when they are whole.
    if (begun_) *delivery.mutable_failure() = FailureOf(error);
    return delivery;
  }
  if (!ready_.empty()) {
    delivery = std::move(ready_.front());
    ready_.pop_front();
  } else if (sealed_) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  delivery.set_more(behind_ || !ready_.empty());
  return delivery;
}

}  // namespace matident
