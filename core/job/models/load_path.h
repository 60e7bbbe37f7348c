#pragma once

#include "core/job/models/model_maker.h"

namespace matident {

// For the plot of a channel over a load, which is `rest` more than its signal.
void AddLoadPath(const ChannelOutcome& channel, Signal load, const std::string& quantity,
                 const std::string& unit, double rest, v1::Plots& plots);

}  // namespace matident
