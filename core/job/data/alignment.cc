#include "core/job/data/alignment.h"

#include <fmt/core.h>

#include <numbers>

#include "core/base/text.h"

namespace matident {

void AddAlignments(const v1::JobSpec& spec, const JobData& data, v1::Result& result) {
  constexpr double kDegrees = 180 / std::numbers::pi;
  const auto warn = [&](const char* code, const std::string& message) {
    v1::Warning& warning = *result.add_warnings();
    warning.set_code(code);
    warning.set_message(message);
  };
  for (const StreamInfo& stream : StreamsOf(spec)) {
    const std::optional<Placement>& placement = data.placement(stream.name);
    if (!placement) continue;
    const OutlineFit& found = placement->found;
    v1::Alignment& message = *result.add_alignments();
    message.set_experiment(ExperimentName(spec, stream.experiment));
    message.set_data(stream.data_key);
    message.set_angle(kDegrees * found.angle);
    message.mutable_shift()->Add(placement->shift.begin(),
                                 placement->shift.begin() + data.frames(stream.name)[0].axes);
    if (placement->scale != 1) message.set_pixel_size(placement->scale);
    message.set_misfit(found.misfit);
    message.set_mirrored(found.mirrored);
    message.set_equally_good(1 + found.other_angles.size());
    message.set_off_mesh_share(found.off_mesh);
    message.set_play(found.play);
    message.set_tilt(kDegrees * placement->tilt);
    std::vector<std::string> others;
    for (const double angle : found.other_angles) {
      message.add_other_angles(kDegrees * angle);
      if (others.size() < 3) others.push_back(fmt::format("{:.0f}°", kDegrees * angle));
    }
    const std::string name = Printable(spec.experiments_size() > 1 ? stream.name : stream.data_key);
    if (!others.empty()) {
      warn("ambiguous_alignment", fmt::format("The outline suits {} in {} ways, and the turn of {:.0f}° was "
                                              "taken. Others turn by {}. Check that, and choose "
                                              "with 'align: {{by: outline, angle: A}}' or with markers.",
                                              name, message.equally_good(), message.angle(), Join(others)));
    }
    if (found.off_mesh > 0.05) {
      warn("poor_alignment", fmt::format("At best, {:.0f} % of the points of {} lie off the mesh. Check "
                                         "their scale, or align by markers.",
                                         100 * found.off_mesh, name));
    }
  }
}

}  // namespace matident
