#pragma once

#include <optional>

#include "matident/v1/data.pb.h"

namespace matident {

// Checks that a chunk, taken alone, is well formed for a stream of this kind. Throws InputError.
void CheckChunk(const v1::Chunk& chunk, v1::StreamKind kind, const std::string& stream);

// Of a table's last row, or of a frame that the chunk completes.
std::optional<double> LastTimeOf(const v1::Chunk& chunk);

v1::DataNote MakeNote(v1::DataNoteKind kind, const std::string& message, uint32_t count = 0);
// Of rows or frames that a live job could not use.
v1::DataNote LateNote(uint32_t count);

struct Series;
// They must have the columns of any earlier ones. Throws InputError.
void AppendRows(const v1::Rows& rows, Series& series);

}  // namespace matident
