#pragma once

#include <deque>
#include <list>
#include <set>

#include "client/live/feeds.h"
#include "client/remote/note_keeper.h"
#include "core/process/temporary_folder.h"
#include "matident/internal/worker.pb.h"

namespace matident {

// Turns the pieces of a job's raw files into the chunks that the command line would have sent. The files
// stand in a temporary folder, which becomes this process's working folder and all that it may read.
class RawReader {
 public:
  explicit RawReader(v1::JobSpec spec);

  // Whether Next has nothing to give without more from the daemon.
  bool wants_pieces() const { return ready_.empty() && !sealed_; }
  void Take(const internal::Delivery& pieces);
  // The first that has any chunk has the spec too.
  internal::Delivery Next();

 private:
  struct Growing {
    std::string stream;
    NoteKeeper notes{""};
    std::unique_ptr<Feed> feed;
  };

  void ReadWholeFiles();
  void BeginFollowing();
  void ReadGrowth(Growing& growing);
  void Add(const std::string& stream, std::vector<v1::Chunk> chunks, bool last);

  v1::JobSpec spec_;
  TemporaryFolder folder_;
  std::set<std::string> unfinished_;  // The files of which more is on its way.
  bool behind_ = false, sealed_ = false, begun_ = false;
  std::list<Growing> growing_;
  std::deque<internal::Delivery> ready_;
};

}  // namespace matident
