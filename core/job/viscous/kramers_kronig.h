#pragma once

#include <optional>

#include "core/job/models/setup.h"

namespace matident {

// The storage and the loss modulus of a linear material are not free of each other (Kramers and Kronig): both
// belong to one spectrum with no negative term. This is the relative misfit that the best such spectrum
// leaves in a table's sweeps, without their scatter. Nothing for an experiment that lacks either modulus.
std::optional<double> MisfitOfBestSpectrum(const ExperimentSetup& setup);

}  // namespace matident
