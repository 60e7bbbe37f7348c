#pragma once

#include <string>

namespace matident {

// Turns the bytes of a text file into UTF-8 with "\n" line ends. It takes UTF-8, UTF-16 and UTF-32, with or
// without a byte-order mark, and reads other bytes as Windows-1252. `file` names it in an InputError.
std::string DecodeText(std::string bytes, const std::string& file);

}  // namespace matident
