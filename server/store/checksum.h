#pragma once

#include "matident/v1/service.pb.h"
#include "server/store/chunk_log.h"

namespace matident {

// Of all that `chunks` has left, as Checksum in service.proto defines it.
v1::Checksum ChecksumOf(ChunkReader& chunks);
// The same for a raw stream, whose own checksum is that of a line "PATH HASH" for each of these `files`.
v1::Checksum ChecksumOfRaw(ChunkReader& chunks, google::protobuf::RepeatedPtrField<v1::Checksum>& files);

}  // namespace matident
