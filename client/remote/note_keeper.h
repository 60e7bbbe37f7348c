#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <vector>

#include "client/readers/notify.h"
#include "matident/v1/data.pb.h"

namespace matident {

// Gathers what there is to say of one stream, until a chunk takes it along to the job.
class NoteKeeper {
 public:
  // Files are named as the job does, without their `folder`.
  explicit NoteKeeper(const std::filesystem::path& folder) : prefix_((folder / "").string()) {}

  // They also pass each note on to the `user`. This must outlive them.
  ReadingNotes Listeners(const ReadingNotes& user);
  // False if the job has it already.
  bool Add(v1::DataNoteKind kind, std::string message, uint32_t count = 0);
  // An earlier client has sent it, and this one may come upon the same line.
  void Remember(const v1::DataNote& note) { inherited_.insert(note.message()); }
  bool Pending() const { return !notes_.empty() || !unlisted_.empty(); }
  void MoveInto(v1::Chunk& chunk);

 private:
  std::string prefix_;
  std::vector<v1::DataNote> notes_;
  std::set<std::string> said_;
  std::multiset<std::string> inherited_;
  std::map<v1::DataNoteKind, uint64_t> counts_;
  std::map<v1::DataNoteKind, uint32_t> unlisted_;  // Beyond the limit, they are only counted.
};

}  // namespace matident
