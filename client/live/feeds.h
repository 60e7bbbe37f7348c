#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "client/live/feed_options.h"
#include "client/readers/data_source.h"

namespace matident {

// The chunks of one stream, as its files come to hold them. A late, repeated or malformed row or frame is
// reported and left out. No call blocks.
class Feed {
 public:
  virtual ~Feed() = default;

  // The time of the next row or frame, in the job's units. Nothing if none is whole yet.
  virtual std::optional<double> NextTime() = 0;
  // Adds that row or frame to `chunks`.
  virtual void Take(std::vector<v1::Chunk>& chunks) = 0;
  virtual void StopGrowing() = 0;
  // This client ends, but the test goes on.
  virtual void Leave() = 0;
  virtual bool Ended() const = 0;
  // Changes whenever there is a sign of new data.
  virtual size_t activity() const = 0;
};

std::unique_ptr<Feed> MakeFeed(SourceReader reader, FeedOptions options);
std::unique_ptr<Feed> MakeFrameFeed(SourceReader reader, FeedOptions options);

}  // namespace matident
