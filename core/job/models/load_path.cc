#include "core/job/models/load_path.h"

namespace matident {

void AddLoadPath(const ChannelOutcome& channel, Signal load, const std::string& quantity,
                 const std::string& unit, double rest, v1::Plots& plots) {
  load.Update();
  v1::LoadPath& path = *plots.add_load_paths();
  path.set_experiment(channel.experiment);
  path.set_channel(channel.channel->name);
  path.set_quantity(quantity);
  path.set_unit(unit);
  for (const double time : channel.residuals.times) path.add_value(load(time) + rest);
}

}  // namespace matident
