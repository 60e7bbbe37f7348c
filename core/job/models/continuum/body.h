#pragma once

#include <memory>

#include "core/job/data/job_data.h"
#include "core/job/models/experiment_context.h"
#include "core/job/spec/resolved_job.h"

namespace matident {

// Of a ready-made specimen.
std::shared_ptr<const Mesh> BuiltInMesh(const v1::Specimen& specimen);

// Throws InputError if the mesh does not suit the model.
Body BodyOf(const ExperimentContext& context, const JobData& data, MeshLevel level);

}  // namespace matident
