#pragma once

namespace matident {

// Which discretisation in space an experiment is set up with.
enum class MeshLevel {
  kOwn,      // As the job has it.
  kFiner,    // A mesh or a bar has twice the elements along each axis.
  kCorners,  // A mesh has linear elements, on the corners of its own.
};

}  // namespace matident
