#include "client/cli/render.h"

#include <fmt/chrono.h>

#include <cmath>
#include <numeric>

#include "client/cli/layout.h"
#include "core/base/text.h"
#include "core/base/units.h"
#include "core/job/methods/method.h"
#include "core/job/spec/names.h"

namespace matident {
namespace {

using Rows = std::vector<std::vector<std::string>>;
using Estimates = google::protobuf::RepeatedPtrField<v1::Estimate>;

std::string Words(std::string name) {
  std::replace(name.begin(), name.end(), '_', ' ');
  return name;
}

std::string LocalTime(const google::protobuf::Timestamp& time) {
  return fmt::format("{:%Y-%m-%d %H:%M:%S}", fmt::localtime(time.seconds()));
}

Rows EstimateRows(const Estimates& estimates) {
  Rows rows = {{"parameter", "value", "", "std. dev.", "unit", "95 % interval", "start from the data", ""}};
  for (const v1::Estimate& estimate : estimates) {
    const auto round = [&](double value) { return RoundToUncertainty(value, estimate.std_dev()); };
    const Rounded rounded = round(estimate.value());
    rows.push_back({estimate.name(), rounded.value, "±", rounded.std_dev, estimate.unit(),
                    std::isfinite(estimate.std_dev()) ? round(estimate.interval_low()).value + " to " +
                                                            round(estimate.interval_high()).value
                                                      : "",
                    estimate.has_start_from_data() ? fmt::format("{:.3g}", estimate.start_from_data()) : "",
                    !estimate.determined()        ? "not determined"
                    : estimate.at_bound()         ? "at its bound"
                    : estimate.profile_interval() ? "by its profile"
                                                  : ""});
  }
  return rows;
}

// The values that other fits of the job came to, beneath the names of the result's parameters.
class OtherFits {
 public:
  OtherFits(const v1::Result& result, std::vector<std::string> headings)
      : result_(result), rows_{std::move(headings)} {
    for (const v1::Estimate& estimate : result.parameters()) rows_[0].push_back(estimate.name());
  }

  void Add(std::vector<std::string> cells, const Estimates& estimates) {
    for (const v1::Estimate& column : result_.parameters()) {
      const auto found = std::ranges::find(estimates, column.name(), &v1::Estimate::name);
      cells.push_back(found == estimates.end() ? "" : fmt::format("{:.4g}", found->value()));
    }
    rows_.push_back(std::move(cells));
  }

  std::string Text() const {
    return rows_.size() < 2 ? "" : "\n" + FormatTable(rows_, "l" + std::string(rows_[0].size() - 1, 'r'));
  }

 private:
  const v1::Result& result_;
  Rows rows_;
};

std::string DescribeHessian(const v1::Hessian& hessian) {
  return fmt::format("Hessian has the determinant {:.3g} and the condition {:.3g}.", hessian.determinant(),
                     hessian.condition());
}

std::string RenderQuality(const v1::Result& result) {
  constexpr int kMostMinima = 6;
  if (!result.has_hessian()) return "";
  std::string text =
      "\n" + Wrap(fmt::format("R² is {:.5g}. The {}", result.r_squared(), DescribeHessian(result.hessian())));
  OtherFits stages(result, {"earlier stage", "R²"});
  for (const v1::StageResult& stage : result.stages())
    stages.Add({EnumWord(stage.fit()) + (stage.converged() ? "" : ", not converged"),
                fmt::format("{:.5g}", stage.r_squared())},
               stage.parameters());
  OtherFits minima(result, {"minimum", fmt::format("of {} starts", result.search().starts()), "excess"});
  for (int i = 0; i < std::min(result.search().minima_size(), kMostMinima); ++i) {
    const v1::Search::Minimum& minimum = result.search().minima(i);
    minima.Add({i == 0 && result.converged() ? "best"
                : minimum.equally_good()     ? "as good"
                                             : "worse",
                std::to_string(minimum.starts()), fmt::format("{:.1f}", std::abs(minimum.excess()))},
               minimum.parameters());
  }
  text += stages.Text() + minima.Text();
  if (!result.has_reidentification()) return text;
  const v1::Reidentification& again = result.reidentification();
  OtherFits values(result, {"re-identified"});
  values.Add({again.recovered() ? "recovered" : "not recovered"}, again.parameters());
  return text + values.Text() + "  Its " + DescribeHessian(again.hessian()) + "\n";
}

std::string RenderCorrelation(const v1::Result& result) {
  const int count = result.correlation_size();
  if (count < 2 || count > 12) return "";
  Rows rows = {{"correlation"}};
  for (int i = 1; i < count; ++i) {
    rows[0].push_back(result.parameters(i - 1).name());
    std::vector<std::string>& row = rows.emplace_back(count);
    row[0] = result.parameters(i).name();
    for (int j = 0; j < i; ++j) {
      const double value = result.correlation(i).values(j);
      row[j + 1] = std::isnan(value) ? "?" : fmt::format("{:.2f}", std::round(100 * value) / 100 + 0.0);
    }
  }
  return "\n" + FormatTable(rows, "l" + std::string(count - 1, 'r'));
}

// In full it shows up to 11 nodes along a line, and otherwise the field's extremes.
std::string RenderField(const v1::FieldEstimate& field, Detail detail) {
  constexpr int kMostRows = 11;
  const int count = field.value_size();
  std::vector<std::pair<std::string, int>> nodes;
  if (field.y().empty() && detail == Detail::kFull) {
    for (int row = 0, rows = std::min(count, kMostRows); row < rows; ++row)
      nodes.emplace_back("", row * (count - 1) / (rows - 1));
  } else {
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](int node) { return field.value(node); });
    nodes = {{"least", order.front()}, {"median", order[count / 2]}, {"largest", order.back()}};
  }
  Rows rows = {{"", "x", field.y().empty() ? "" : "y", field.z().empty() ? "" : "z", field.name(), "",
                "std. dev.", "unit", ""}};
  for (const auto& [label, node] : nodes) {
    const auto coordinate = [at = node](const auto& axis) {
      return axis.empty() ? "" : fmt::format("{:.4g}", axis[at]);
    };
    const Rounded rounded = RoundToUncertainty(field.value(node), field.std_dev(node));
    rows.push_back({label, coordinate(field.x()), coordinate(field.y()), coordinate(field.z()), rounded.value,
                    "±", rounded.std_dev, field.unit(), field.determined(node) ? "" : "not determined"});
  }
  std::string text = fmt::format("The field {} has {} nodes, of which the data fixes about {:.0f} numbers.",
                                 field.name(), count, field.resolved());
  if (detail == Detail::kFull)
    text += fmt::format(" Its penalty is {}, with the weight {:.3g}.", Words(EnumWord(field.penalty())),
                        field.weight());
  return "\n" + Wrap(text) + FormatTable(rows, "lrrrrllll");
}

std::string RenderReconstruction(const v1::Reconstruction& found, bool several) {
  std::pair<int, int> peak;
  for (int k = 0; k < found.error_size(); ++k) {
    for (int i = 0; i < found.x_size(); ++i) {
      if (found.error(k).values(i) > found.error(peak.first).values(peak.second)) peak = {k, i};
    }
  }
  std::string text = fmt::format("{} balance is {:g}",
                                 several ? Printable(found.experiment()) + ": the" : "The", found.balance());
  if (!found.signals().empty()) {
    text +=
        fmt::format(", and the cut-off {}. LATIN took {} iterations on {} element(s) with steps of {:.3g}",
                    found.cutoff() > 0 ? fmt::format("{:.3g}", found.cutoff()) : "none",
                    found.latin_iterations(), found.elements(), found.time_step());
  } else if (found.time_steps() > 0) {
    text += fmt::format(". LATIN took {} iterations on {} time step(s)", found.latin_iterations(),
                        found.time_steps());
  }
  text += fmt::format(". The law is off by {:.2g} % of the stress, and most at x = {:.4g}",
                      100 * found.relative_error(), found.x(peak.second));
  if (!found.y().empty()) text += fmt::format(", y = {:.4g}", found.y(peak.second));
  if (!found.z().empty()) text += fmt::format(", z = {:.4g}", found.z(peak.second));
  if (found.time_size() > 1) text += fmt::format(" and time {:.4g}", found.time(peak.first));
  text += fmt::format(", by {:.2g} %.", 100 * found.error(peak.first).values(peak.second));
  return "\n" + Wrap(text);
}

std::string RenderTrajectory(const v1::Trajectory& found, bool several) {
  Rows rows = {{"model residual", "", "rms", "noise", "unit", "most like"}};
  Rows wandering = {{"over time", "least", "largest", "unit"}};
  for (const v1::Trajectory::Track& track : found.tracks()) {
    if (track.kind() == v1::Trajectory::KIND_PARAMETER) {
      const auto [least, most] = std::ranges::minmax(track.value());
      wandering.push_back(
          {track.name(), fmt::format("{:#.4g}", least), fmt::format("{:#.4g}", most), track.unit()});
    }
    if (track.noise() == 0) continue;
    rows.push_back(
        {track.kind() == v1::Trajectory::KIND_INPUT ? "input" : "equation", track.name(),
         fmt::format("{:#.3g}", track.rms()), fmt::format("{:#.3g}", track.noise()), track.unit(),
         std::abs(track.correlation()) < (track.follows_cube() ? 0.3 : 0.5)
             ? ""
             : fmt::format("{}{}{} ({:.2f})", track.follows_sign() ? "sign of " : "",
                           track.follows_cube() ? "cube of " : "", track.follows(), track.correlation())});
  }
  return "\n" +
         Wrap(fmt::format("{} {} steps by {}, up to {} shooting interval(s), and {} Jacobian(s).",
                          several ? Printable(found.experiment()) + " took" : "The record took",
                          found.steps(), EnumWord(found.integrator()), found.intervals(),
                          found.jacobians())) +
         FormatTable(rows, "llrrll") + (wandering.size() > 1 ? "\n" + FormatTable(wandering, "lrrl") : "");
}

std::string RenderValidation(const v1::Result& result) {
  Rows rows = {{"predicted", "channel", "residual rms", "unit", "R²", "used"}};
  for (const v1::ChannelFit& channel : result.validation()) {
    rows.push_back({channel.experiment(), channel.name(), fmt::format("{:#.3g}", channel.residual_rms()),
                    channel.unit(), fmt::format("{:.6f}", channel.r_squared()),
                    std::to_string(channel.used())});
  }
  return rows.size() > 1 ? "\n" + FormatTable(rows, "llrlrr") : "";
}

std::string RenderChannels(const v1::Result& result) {
  const bool several = std::ranges::any_of(result.channels(), [&](const auto& channel) {
    return channel.experiment() != result.channels(0).experiment();
  });
  const auto count = [](uint64_t number) { return number == 0 ? "" : std::to_string(number); };
  Rows rows = {{"experiment", "channel", "residual rms", "noise", "unit", "misfit", "R²", "used",
                "down-weighted", "set aside", "left out", "empty", "off mesh", "outside load"}};
  for (const v1::ChannelFit& channel : result.channels()) {
    rows.push_back(
        {several ? channel.experiment() : "", channel.name(), fmt::format("{:#.3g}", channel.residual_rms()),
         fmt::format("{:#.3g}", channel.model_error() > 0 ? channel.own_noise() : channel.noise()),
         channel.unit(), channel.model_error() > 0 ? fmt::format("{:.2f} %", channel.misfit_percent()) : "",
         std::isfinite(channel.r_squared()) ? fmt::format("{:.4f}", channel.r_squared()) : "",
         count(channel.used()), count(channel.downweighted()), count(channel.set_aside()),
         count(channel.left_out()), count(channel.empty()), count(channel.off_mesh()),
         count(channel.outside_load())});
  }
  return "\n" + FormatTable(rows, "llrrlrrrrrrrrr");
}

// Experiments stand in rows, and their standard values in columns.
std::string RenderProperties(const v1::Result& result) {
  if (result.properties().empty()) return "";
  Rows rows = {{"experiment"}};
  for (const v1::Property& property : result.properties()) {
    const std::string head = property.name() + (property.unit().empty() ? "" : " [" + property.unit() + "]");
    const size_t column = std::find(rows[0].begin() + 1, rows[0].end(), head) - rows[0].begin();
    if (column == rows[0].size()) rows[0].push_back(head);
    if (rows.size() == 1 || rows.back()[0] != property.experiment()) rows.push_back({property.experiment()});
    rows.back().resize(rows[0].size());
    rows.back()[column] =
        fmt::format(fmt::runtime(property.value() < 1000 ? "{:.4g}" : "{:.0f}"), property.value());
  }
  for (std::vector<std::string>& row : rows) row.resize(rows[0].size());
  if (rows.size() == 2) rows[1][0].clear();
  return "\n" + FormatTable(rows, "l" + std::string(rows[0].size() - 1, 'r'));
}

std::string RenderLandmarks(const v1::Result& result) {
  const auto& all = result.landmarks();
  if (all.empty()) return "";
  if (all.begin()->experiment() != all.rbegin()->experiment())
    return "\nThe report and 'matident check' say what was found in each record.\n";
  std::string text = "\n";
  for (const v1::Landmark& landmark : all) text += Wrap(DescribeLandmark(landmark));
  return text;
}

std::string RenderFlowCurve(const v1::Result& result) {
  const v1::FlowCurve& curve = result.flow_curve();
  if (!(curve.measured_up_to() > 0)) return "";
  const auto& strains = curve.plastic_strain();
  const auto row =
      static_cast<int>(std::ranges::upper_bound(strains, curve.measured_up_to()) - strains.begin()) - 1;
  const Rounded last = RoundToUncertainty(curve.true_stress(row), curve.std_dev(row));
  return "\n" +
         Wrap(fmt::format("The flow curve reaches {} ± {} {} at a plastic strain of {:.3g}, and is then "
                          "extrapolated.",
                          last.value, last.std_dev, UnitSystem(result.units()).Label(kStress), strains[row]));
}

// A loss is among the warnings, and `check` shows what was plainly read.
std::string RenderDataNotes(const v1::Result& result, Detail detail) {
  const int most_notes = detail == Detail::kFull ? 6 : 2;
  std::string text;
  int count = 0;
  for (const v1::DataNote& note : result.data_notes()) {
    const bool shown =
        note.kind() == v1::DATA_NOTE_KIND_DIALECT || note.kind() == v1::DATA_NOTE_KIND_LEFT_OUT;
    if (shown && ++count <= most_notes) text += Wrap(Printable(note.message()));
  }
  if (count > most_notes) text += fmt::format("The report has {} more such notes.\n", count - most_notes);
  return text;
}

std::string RenderHeading(const v1::Result& result, Detail detail) {
  const std::string subject = (result.name().empty() ? "" : Printable(result.name()) + ": ") + result.law();
  if (!result.information().empty()) return Wrap(subject + ", as planned at the start values");
  return Wrap(fmt::format("{} by {}. {} after {} {}{}{}.", subject, MethodTitle(result.method()),
                          result.converged() ? "Converged" : "NOT CONVERGED", result.iterations(),
                          result.has_history() ? "update" : "iteration", result.iterations() == 1 ? "" : "s",
                          detail == Detail::kFull ? ": " + result.stop_message() : ""));
}

std::string RenderFixed(const v1::Result& result) {
  std::vector<std::string> values;
  for (const v1::FixedParameter& fixed : result.fixed_parameters())
    values.emplace_back(Trim(fmt::format("{} = {:.8g} {}", fixed.name(), fixed.value(), fixed.unit())));
  return values.empty() ? "" : Wrap(Printable("Fixed: " + Join(values) + ".", 4000));
}

std::string RenderValues(const v1::Result& result, Detail detail) {
  const v1::Result listed = WithoutSeries(result);
  std::string text;
  if (!listed.parameters().empty()) text = FormatTable(EstimateRows(listed.parameters()), "lrllllrl");
  text += RenderFixed(listed);
  for (const v1::FieldEstimate& field : result.fields()) text += RenderField(field, detail);
  text += RenderProperties(result) + RenderFlowCurve(result) + RenderModuli(result, detail);
  return result.information().empty() ? text : text + RenderInformation(result, detail);
}

// How the values and their error bars came about.
std::string RenderEvidence(const v1::Result& result) {
  const v1::Result listed = WithoutSeries(result);
  std::string text = RenderBudget(listed) + RenderCorrelation(listed);
  if (!result.information().empty()) return text;
  text += RenderLandmarks(result) + RenderChannels(result) + RenderAlignments(result);
  for (const v1::Reconstruction& found : result.reconstructions())
    text += RenderReconstruction(found, result.reconstructions_size() > 1);
  for (const v1::Trajectory& found : result.trajectories())
    text += RenderTrajectory(found, result.trajectories_size() > 1);
  return text + RenderValidation(result) + RenderQuality(result);
}

}  // namespace

std::string DescribeLandmark(const v1::Landmark& landmark) {
  const std::string key =
      landmark.key().empty() ? "" : landmark.key() + (landmark.stated() ? ", as stated: " : ": ");
  return Printable(key + landmark.message(), 400);
}

std::string RenderResult(const v1::Result& result, Detail detail, const std::string& ranking) {
  const std::string values =
      RenderVerdict(result) + RenderHeading(result, detail) + RenderValues(result, detail) + ranking;
  const std::string closing = RenderDataNotes(result, detail) + RenderWarningsAndAdvice(result, detail);
  if (detail == Detail::kFull)
    return values + RenderEvidence(result) + (closing.empty() ? "" : "\n" + closing);
  return values + "\n" + closing + "--verbose adds the error budget, the correlations and the residuals.\n";
}

std::string RenderProgress(const v1::Job& job, bool tall) {
  const v1::Progress& progress = job.progress();
  std::vector<std::string> silent(progress.waiting_for().begin(), progress.waiting_for().end());
  for (const v1::Stream& stream : job.streams()) {
    if (!job.has_progress() && job.state() == v1::JOB_STATE_WAITING && !stream.sealed())
      silent.push_back(stream.name());
  }
  const std::string waiting = "waiting for " + Printable(Join(silent));
  if (!job.waits_for().empty()) return "queued, and waiting for " + Printable(job.waits_for());
  if (job.parameters().empty() && progress.step() == 0)
    return silent.empty() ? "running the model at the start values" : waiting;
  std::string line = progress.has_time() ? fmt::format("time {:g}", progress.time())
                                         : fmt::format("iteration {}", progress.iteration());
  if (progress.start() > 0) line = fmt::format("start {}, best so far", progress.start());
  if (progress.cutoff() > 0) line += fmt::format(", low-pass at {:.3g}", progress.cutoff());
  if (progress.stage() > 0) line = fmt::format("stage {}, {}", progress.stage(), line);
  if (progress.precision_reached()) line += ", precision reached";
  if (!silent.empty()) line += ", " + waiting;
  if (tall && progress.has_time()) {
    line += fmt::format(", update {}\n\n{}", progress.iteration(),
                        FormatTable(EstimateRows(job.parameters()), "lrllllrl"));
    return line.substr(0, line.size() - 1);
  }
  line +=
      job.parameters().empty() ? fmt::format(": a step of {:.3g} standard deviations", progress.step()) : ":";
  for (const v1::Estimate& estimate : job.parameters()) {
    const Rounded rounded = RoundToUncertainty(estimate.value(), estimate.std_dev());
    line += "  " + Printable(estimate.name()) + " " +
            (progress.has_time() ? rounded.value + " ± " + rounded.std_dev
                                 : fmt::format("{:.6g}", estimate.value()));
  }
  return line;
}

std::string RenderStatus(const v1::Job& job) {
  Rows rows = {{"job", job.id()},
               {"name", job.name()},
               {"state", Words(EnumWord(job.state()))},
               {"method", Words(EnumWord(job.method()))},
               {"created", LocalTime(job.create_time())}};
  rows.push_back({"owner", job.owner()});
  for (const v1::Grant& grant : job.grants())
    rows.push_back({"may " + EnumWord(grant.access()), grant.user()});
  if (job.attempts() > 1) rows.push_back({"attempts", std::to_string(job.attempts())});
  if (job.has_start_time()) rows.push_back({"started", LocalTime(job.start_time())});
  if (job.has_end_time()) rows.push_back({"ended", LocalTime(job.end_time())});
  const v1::Progress& progress = job.progress();
  if (job.has_progress())
    rows.push_back({progress.has_time() ? "updates" : "iteration", std::to_string(progress.iteration())});
  if (progress.has_time()) rows.push_back({"data up to", fmt::format("time {:g}", progress.time())});
  if (progress.precision_reached()) rows.push_back({"precision", "reached"});
  if (!job.waits_for().empty()) rows.push_back({"waiting for", job.waits_for()});
  for (const std::string& stream : progress.waiting_for()) rows.push_back({"waiting for", stream});
  for (const v1::Stream& stream : job.streams()) {
    if (!stream.sealed())
      rows.push_back(
          {"open stream", fmt::format("{} ({} chunks so far)", stream.name(), stream.synced_chunks())});
  }
  if (job.has_failure())
    rows.push_back({"reason", (job.failure().key().empty() ? "" : job.failure().key() + ": ") +
                                  job.failure().message()});
  return FormatTable(rows, "ll", "") +
         (job.parameters().empty() ? "" : "\n" + FormatTable(EstimateRows(job.parameters()), "lrllllrl"));
}

std::string RenderCredentials(const v1::ListCredentialsResponse& list) {
  if (list.credentials().empty()) return "This daemon has no users, and lets in whoever reaches it.\n";
  Rows rows = {{"credential", "user", "kind", "created", "", ""}};
  for (const v1::Credential& one : list.credentials())
    rows.push_back({one.id(), one.user(), one.certificate() ? "certificate" : "token",
                    LocalTime(one.create_time()), one.admin() ? "administrator" : "",
                    one.revoked() ? "revoked" : ""});
  return FormatTable(rows, "llllll", "");
}

std::string RenderList(const v1::ListJobsResponse& list) {
  if (list.jobs().empty()) return "There are no jobs.\n";
  Rows rows = {{"job", "state", "created", "owner", "name"}};
  for (const v1::Job& job : list.jobs())
    rows.push_back({job.id(), EnumWord(job.state()), LocalTime(job.create_time()), job.owner(), job.name()});
  return FormatTable(rows, "lllll", "");
}

std::string RenderTableSummary(const TableSummary& summary) {
  Rows rows = {{"column", "unit", "taken as", "min", "max", "missing"}};
  for (const TableSummary::Column& column : summary.columns) {
    const bool numbers = !std::isnan(column.min);
    rows.push_back({column.name, column.unit, column.role, numbers ? fmt::format("{:.7g}", column.min) : "",
                    numbers ? fmt::format("{:.7g}", column.max) : "",
                    !numbers             ? "no numbers"
                    : column.missing > 0 ? std::to_string(column.missing)
                                         : ""});
  }
  std::string text = fmt::format("{} rows{}{}, of which {} have failed or lack a number\n\n{}", summary.rows,
                                 summary.blocks > 1 ? fmt::format(" in {} blocks", summary.blocks) : "",
                                 summary.vendor.empty() ? "" : " from " + summary.vendor,
                                 summary.invalid_rows, FormatTable(rows, "lllrrr"));
  if (!summary.dialect.empty()) text += "\n" + Wrap(summary.dialect);
  for (const std::string& note : summary.notes) text += "\n" + Wrap(note);
  for (const std::string& fault : summary.Faults()) text += "\n" + Wrap(fault);
  return text;
}

}  // namespace matident
