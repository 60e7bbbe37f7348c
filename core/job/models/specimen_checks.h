// Checks that several kinds of model share. They throw InputError.
#pragma once

#include <string>

#include "core/job/spec/resolved_job.h"

namespace matident {

// Where the job gives the experiment's shape.
std::string ShapeKey(const ResolvedJob& job, const ResolvedExperiment& experiment);
// That a bar is the specimen exactly if it is `wanted`.
void CheckBarIsModel(const ResolvedJob& job, const ResolvedExperiment& experiment, bool wanted);
// For a specimen with a boundary: that it has none of the keys of a homogeneous test.
void CheckSpecimenWithBoundary(const ResolvedJob& job, const ResolvedExperiment& experiment);
// That it has the keys of 'mesh: auto' only with that.
void CheckMeshFromPoints(const v1::Specimen& specimen, const std::string& key);
// That it has a thickness where it needs one, and only there.
void CheckThickness(const ResolvedJob& job, const ResolvedExperiment& experiment);

// For a model that the job states itself. `example` is one of its loads.
void CheckWithoutSpecimen(const ResolvedExperiment& experiment, const char* example);

}  // namespace matident
