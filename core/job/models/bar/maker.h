#pragma once

#include "core/job/models/model_maker.h"

namespace matident {

// The bar with the band of its records, from which it chooses its grid. Throws InputError.
BarSetup CompletedBar(const ModelRequest& request);

}  // namespace matident
