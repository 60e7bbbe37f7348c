#pragma once

#include <functional>
#include <string>

namespace matident {

// Tells the user of something that was left out or has gone wrong, without stopping for it.
using Notify = std::function<void(const std::string& message)>;

// What reading has to say, by the kinds of DataNote. Each may be empty.
struct ReadingNotes {
  Notify read, left_out, dialect;
};

}  // namespace matident
