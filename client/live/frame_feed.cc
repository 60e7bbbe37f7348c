#include <algorithm>
#include <chrono>
#include <cmath>
#include <deque>
#include <utility>

#include "client/live/feeds.h"
#include "client/live/timed_rows.h"
#include "client/readers/file_kind.h"
#include "client/readers/files.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

class FrameFeed final : public Feed {
 public:
  FrameFeed(SourceReader reader, FeedOptions options)
      : reader_(std::move(reader)),
        options_(std::move(options)),
        grows_(options_.grows || reader_.source().times() == "-") {
    if (!reader_.source().has_times()) {
      if (!reader_.source().has_rate()) pending_.push_back({{}, reader_.source().time(), 0});
      return;
    }
    rows_.emplace(reader_, options_, [](const Table& table) {
      if (!table.lines.empty()) FrameIndex::Label(table, 0);
      return DigestOfCells(table);
    });
  }

  std::optional<double> NextTime() override {
    while (std::optional<TimedRows::Row> row = rows_ ? rows_->Next() : std::nullopt)
      pending_.push_back(std::move(*row));
    if (rows_ && rows_->Ended()) EndGrowth();
    if (reader_.source().has_rate() && pending_.empty() && !counted_all_) CountFrames();
    while (frame_.empty() && !pending_.empty()) {
      try {
        if (pending_.front().time > options_.sent_until.value_or(-HUGE_VAL) && !ReadFrame(pending_.front()))
          return std::nullopt;
      } catch (const InputError& error) {
        // A fault of the job, such as an unknown column, would cost each frame.
        if (!error.key().empty() && most_rows_ == 0) throw;
        options_.notify(std::string(error.what()) + " The frame is left out.");
      }
      pending_.pop_front();
      seen_ = {};
    }
    return frame_.empty() ? std::nullopt : std::optional(frame_[0].frame_part().time());
  }

  void Take(std::vector<v1::Chunk>& chunks) override {
    for (v1::Chunk& chunk : frame_) chunks.push_back(std::move(chunk));
    frame_.clear();
  }

  void StopGrowing() override {
    if (rows_) rows_->source().StopGrowing();
    EndGrowth();
    stopped_ = true;
  }

  // The frames that a pipe has announced can be read now or never.
  void Leave() override {
    if (reader_.source().times() == "-") StopGrowing();
  }

  bool Ended() const override {
    return frame_.empty() && pending_.empty() &&
           (rows_ ? rows_->Ended() : counted_all_ || !reader_.source().has_rate());
  }
  size_t activity() const override { return changes_ + (rows_ ? rows_->source().bytes() : 0); }

 private:
  void EndGrowth() {
    if (std::exchange(grows_, false)) next_listing_ = {};
  }

  // Listing takes the longer the more frames there are, so it gets a fixed share of the time. True if it has
  // listed.
  bool ListFolder() {
    constexpr int kRestPerListing = 40;
    const Clock::time_point begun = Clock::now();
    if (begun < next_listing_) return false;
    index_ = reader_.MatchFrames();
    next_listing_ =
        grows_ ? Clock::now() + kRestPerListing * (Clock::now() - begun) : Clock::time_point::max();
    return true;
  }

  void CountFrames() {
    ListFolder();
    const std::vector<double> counts =
        index_.files().size() > counted_ ? index_.Counts() : std::vector<double>();
    for (; counted_ < counts.size(); ++counted_) {
      const double time = counts[counted_] / reader_.source().rate();
      if (reader_.Clock().InWindow(time)) pending_.push_back({{}, time, counted_});
    }
    counted_all_ = !grows_;
  }

  // How long the file has had this size.
  std::chrono::duration<double> QuietTime(std::uintmax_t size) {
    if (!seen_ || seen_->first != size) {
      seen_ = {size, Clock::now()};
      ++changes_;
    }
    return Clock::now() - seen_->second;
  }

  // Nothing marks the end of a frame. It counts as whole once it rests and has as many points as the earlier
  // ones or had its time logged afterwards, once the next has been begun, or else after a long rest.
  bool ReadFrame(const TimedRows::Row& row) {
    using std::chrono_literals::operator""ms;
    const auto find = [&](const TimedRows::Row& which) {
      return index_.Find(which.table, 0, which.position);
    };
    const bool is_last_known = find(row).value_or(index_.files().size()) + 1 >= index_.files().size();
    if (is_last_known) ListFolder();
    const std::optional<size_t> file = find(row);
    if (!file) {
      const bool later_is_there = std::any_of(pending_.begin() + 1, pending_.end(),
                                              [&](const auto& later) { return find(later).has_value(); });
      // A camera's log lists images that are never correlated.
      const bool image = FrameIndex::NamesImage(row.table, 0);
      if (grows_ && !(later_is_there && QuietTime(0) > (image ? 500ms : 5000ms))) return false;
      if (image) {
        options_.remark(v1::DATA_NOTE_KIND_LEFT_OUT,
                        row.table.source + ": it lists images that have no frame.");
        return true;
      }
      RefuseFile(rows_ ? row.table.source : Printable(reader_.path().string()),
                 rows_ ? row.table.lines[0] : 0, "there is no file for this frame.");
    }
    const fs::path& path = index_.files()[*file];
    std::error_code error;
    const auto quiet = QuietTime(fs::file_size(path, error));
    const bool has_next = *file + 1 < index_.files().size();
    const bool settled = !grows_ || quiet > 10000ms || (has_next && quiet > 1000ms);
    if (!settled && !has_next && quiet < 40ms) return false;
    const std::string bytes = ReadFileBytes(path);
    if (KindOfFile(bytes.substr(0, kHeadBytes), Printable(path.string())) != FileKind::kText)
      return ReadBinaryFrame(path, row.time, settled, has_next || quiet > 1000ms);
    const bool ends_line = bytes.find_last_of("\r\n") != std::string::npos &&
                           bytes.find_last_of("\r\n") + 2 >= bytes.size() &&
                           Trim(bytes.substr(bytes.size() - 1)).empty();
    const size_t rows = std::ranges::count(bytes, bytes.find('\n') == std::string::npos ? '\r' : '\n');
    const bool logged_after =
        rows_ && pending_.size() == 1 &&
        fs::last_write_time(reader_.times_path(), error) > fs::last_write_time(path, error);
    const bool full = ends_line && (logged_after || (most_rows_ > 0 ? rows >= most_rows_ : has_next));
    if (!settled && !full) return false;
    if (stopped_ && !has_next && !ends_line && rows + 1 < most_rows_)
      RefuseFile(Printable(path.string()), 0, "the file is half written.");
    frame_ = reader_.ReadFrame({path, row.time});
    most_rows_ = std::max(most_rows_, rows);
    return true;
  }

  // A binary file shows by itself that it is cut off, unless that is between two of its arrays.
  bool ReadBinaryFrame(const fs::path& path, double time, bool settled, bool likely_whole) {
    try {
      if (settled || likely_whole) frame_ = reader_.ReadFrame({path, time});
    } catch (const InputError&) {
      if (settled) throw;
    }
    most_rows_ = std::max<size_t>(most_rows_, frame_.empty() ? 0 : 1);
    return !frame_.empty();
  }

  SourceReader reader_;
  FeedOptions options_;
  bool grows_;
  bool stopped_ = false, counted_all_ = false;
  size_t counted_ = 0;  // Of frames that come at a rate.
  std::optional<TimedRows> rows_;
  std::deque<TimedRows::Row> pending_;
  FrameIndex index_{{}};
  Clock::time_point next_listing_;
  std::optional<std::pair<std::uintmax_t, Clock::time_point>> seen_;
  size_t changes_ = 0, most_rows_ = 0;
  std::vector<v1::Chunk> frame_;
};

}  // namespace

std::unique_ptr<Feed> MakeFrameFeed(SourceReader reader, FeedOptions options) {
  return std::make_unique<FrameFeed>(std::move(reader), std::move(options));
}

}  // namespace matident
