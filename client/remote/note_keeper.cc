#include "client/remote/note_keeper.h"

#include <fmt/core.h>

#include "core/job/data/chunk.h"

namespace matident {

ReadingNotes NoteKeeper::Listeners(const ReadingNotes& user) {
  const auto listener = [this](v1::DataNoteKind kind, const Notify& tell) -> Notify {
    return [this, kind, tell](const std::string& message) {
      if (Add(kind, message) && tell) tell(message);
    };
  };
  return {listener(v1::DATA_NOTE_KIND_READ, user.read), listener(v1::DATA_NOTE_KIND_LEFT_OUT, user.left_out),
          listener(v1::DATA_NOTE_KIND_DIALECT, user.dialect)};
}

bool NoteKeeper::Add(v1::DataNoteKind kind, std::string message, uint32_t count) {
  constexpr uint64_t kMostOfKind = 500;
  for (size_t at = 0; prefix_.size() > 1 && (at = message.find(prefix_, at)) != std::string::npos;) {
    if (at > 0 && message[at - 1] != ' ') break;
    message.erase(at, prefix_.size());
  }
  v1::DataNote note = MakeNote(kind, message, count);
  if (const auto known = inherited_.find(note.message()); known != inherited_.end()) {
    inherited_.erase(known);
    said_.insert(message);
    return false;
  }
  const bool lost = kind == v1::DATA_NOTE_KIND_LOST;
  if (!lost && !said_.insert(message).second) return false;
  if (++counts_[kind] <= kMostOfKind) {
    notes_.push_back(std::move(note));
  } else {
    unlisted_[kind] += lost ? count : 1;
  }
  return true;
}

void NoteKeeper::MoveInto(v1::Chunk& chunk) {
  for (v1::DataNote& note : notes_) *chunk.add_notes() = std::move(note);
  for (const auto& [kind, count] : unlisted_) {
    *chunk.add_notes() =
        kind == v1::DATA_NOTE_KIND_LOST
            ? MakeNote(kind, fmt::format("{} more rows or frames were left out.", count), count)
            : MakeNote(kind, "There are more notes of this kind, which 'matident check' counts.");
  }
  notes_.clear();
  unlisted_.clear();
}

}  // namespace matident
