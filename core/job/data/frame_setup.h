// Brings frames as they were sent into the job's units and the coordinates of the mesh. Throws InputError.
#pragma once

#include "core/job/data/job_data.h"

namespace matident {

// In the job's units, with y pointing up. `key` is that of the `source`.
Frame ConvertFrame(Series points, const v1::FramePart& part, const v1::DataSource& source,
                   const std::string& key, const UnitSystem& units, FrameScale& scale);

// By the job's `align`, from the first frame.
Placement FindPlacement(const v1::JobSpec& spec, const StreamInfo& stream, const Frame& first,
                        const FrameScale& scale, const Mesh& mesh);

// `placed` are its points if they have been placed for another frame, and else null.
void PlaceFrame(const Placement& placement, Frame& frame,
                const std::shared_ptr<const std::vector<Point>>& placed);

}  // namespace matident
