#include "client/readers/frame_points.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/base/error.h"
#include "core/base/robust.h"
#include "core/base/text.h"

namespace matident {
namespace {

// x, y and perhaps z, or those with the `prefix` "u", named by their roles. None if there is no x.
std::vector<TableColumn> AxesOf(const SourceFiles& files, const Table& table, const std::string& prefix,
                                bool required) {
  std::vector<TableColumn> axes;
  for (const char axis : {'x', 'y', 'z'}) {
    const TableColumn* column = files.Role(table, prefix + axis, axis == 'x' ? required : axis == 'y');
    if (column == nullptr) break;
    axes.push_back({prefix + axis, column->unit, table.Numbers(*column)});
  }
  return axes;
}

void SubtractAxes(const Table& table, const std::vector<TableColumn>& parts, std::vector<TableColumn>& from) {
  for (size_t axis = 0; axis < std::min(parts.size(), from.size()); ++axis) {
    const std::string &unit = parts[axis].unit, &own = from[axis].unit;
    const std::optional<Unit> a = ParseUnit(unit), b = ParseUnit(own);
    if (unit != own && (!a || !b || a->dimension != b->dimension))
      RefuseFile(table.source, 0,
                 "its deformed positions are in {}, which does not go with {}. Correct that with 'units'.",
                 Quoted(own), Quoted(unit));
    const double factor = a && b ? a->size / b->size : 1;
    for (size_t row = 0; row < table.lines.size(); ++row)
      from[axis].values[row] -= factor * parts[axis].values[row];
  }
}

// For each point by its id: x, and the displacement along x in the same unit.
std::map<double, std::pair<double, double>> MotionsOf(const SourceFiles& files, const Table& table) {
  const std::vector<TableColumn> positions = AxesOf(files, table, "", true);
  std::vector<TableColumn> moved_back = positions;
  SubtractAxes(table, AxesOf(files, table, "u", true), moved_back);
  const std::vector<double>& ids = table.Numbers(*files.Role(table, "id", true));
  std::map<double, std::pair<double, double>> motions;
  for (size_t row = 0; row < ids.size(); ++row) {
    const double x = positions[0].values[row], u = x - moved_back[0].values[row];
    if (!std::isnan(ids[row] + u)) motions[ids[row]] = {x, u};
  }
  return motions;
}

// Undeformed positions are the same in each frame, or lie on a grid. Nothing if the data shows neither.
std::optional<bool> ShowsDeformed(const SourceFiles& files, const Table& table,
                                  const std::vector<std::filesystem::path>& frames) {
  const auto own = MotionsOf(files, table);
  for (size_t f = 0; frames.size() > 1 && f < frames.size(); f += frames.size() - 1) {
    double moves = 0, moves_without_u = 0;
    for (const auto& [id, other] : MotionsOf(files, files.Read(frames[f]))) {
      const auto same = own.find(id);
      if (same == own.end()) continue;
      moves += std::abs(other.first - same->second.first);
      moves_without_u += std::abs(other.first - other.second - (same->second.first - same->second.second));
    }
    if (std::max(moves, moves_without_u) > 10 * std::min(moves, moves_without_u))
      return moves > moves_without_u;
  }
  std::set<double> columns;
  for (const auto& [id, motion] : own) columns.insert(motion.first);
  return 3 * columns.size() <= own.size() ? std::optional(false) : std::nullopt;
}

std::vector<bool> FailedPoints(const SourceFiles& files, const Table& table) {
  const v1::Quality& quality = files.source().quality();
  const TableColumn* column = quality.column().empty()
                                  ? nullptr
                                  : &files.Named(table, quality.column(), files.key() + ".quality.column");
  const auto is_chosen = [&](size_t judge) { return column == &table.columns[judge]; };
  const bool replaces = quality.has_min() && std::ranges::any_of(table.dialect.quality, is_chosen) &&
                        table.dialect.least_quality > 0;
  std::vector<bool> failed;
  for (size_t row = 0; row < table.lines.size(); ++row) {
    const double value = column == nullptr ? 0 : table.Numbers(*column)[row];
    failed.push_back((!replaces && table.Failed(row)) || std::isnan(value) ||
                     (quality.has_min() && value < quality.min()) ||
                     (quality.has_max() && value > quality.max()));
  }
  return failed;
}

// A system that is not known shows its failed points too: they have not moved at all, and some further column
// gives them, and only them, one value.
const TableColumn* MarkOfFailure(const SourceFiles& files, const Table& table,
                                 const std::vector<bool>& resting) {
  const size_t first = std::ranges::find(resting, true) - resting.begin();
  if (std::ranges::count(resting, true) < 2 || std::ranges::count(resting, false) == 0) return nullptr;
  std::set<const TableColumn*> axes;
  for (const char* role : {"x", "y", "z", "ux", "uy", "uz"}) axes.insert(files.Role(table, role, false));
  for (const TableColumn& column : table.columns) {
    bool marks = !axes.contains(&column);
    for (size_t row = 0; marks && row < resting.size(); ++row)
      marks = resting[row] == (column.values[row] == column.values[first]);
    if (marks) return &column;
  }
  return nullptr;
}

std::vector<bool> PointsWithUnknownMark(const SourceFiles& files, const Table& table,
                                        const std::vector<TableColumn>& displacements) {
  std::vector<bool> resting(table.lines.size());
  for (size_t row = 0; row < resting.size(); ++row)
    resting[row] =
        std::ranges::all_of(displacements, [&](const TableColumn& axis) { return axis.values[row] == 0; });
  const TableColumn* mark = MarkOfFailure(files, table, resting);
  if (mark == nullptr) return std::vector<bool>(resting.size());
  files.NoteLeftOut({.source = files.source().frames()},
                    fmt::format("points that have not moved at all, and that the column {} sets apart, are "
                                "taken to have failed. 'quality' overrules that.",
                                Quoted(mark->name)));
  return resting;
}

// Over that of the median point. None counts for more than a hundred of those.
TableColumn SpreadsOf(const SourceFiles& files, const Table& table, const std::vector<bool>& failed) {
  const v1::Quality& quality = files.source().quality();
  TableColumn spreads{"spread", "", table.Numbers(files.Named(table, quality.column(), files.key()))};
  std::vector<double> sound;
  for (size_t row = 0; row < failed.size(); ++row) {
    double& value = spreads.values[row];
    if (quality.weight() == v1::QUALITY_WEIGHT_CORRELATION)
      value = value > 0 ? std::sqrt(std::max(1 - value, 0.0) / value) : NAN;
    if (failed[row] || value < 0) value = NAN;
    if (value > 0) sound.push_back(value);
  }
  const double median = sound.empty() ? 1 : Median(sound);
  for (double& value : spreads.values) value = std::isnan(value) ? value : std::max(value / median, 0.1);
  return spreads;
}

}  // namespace

bool FramePoints::IsDeformed(const SourceFiles& files, const Table& table, const ListFrames& frames) {
  if (const v1::Positions given = files.source().positions(); given != v1::POSITIONS_UNSPECIFIED)
    return given == v1::POSITIONS_DEFORMED;
  if (!table.dialect.maybe_deformed) return table.dialect.deformed;
  if (!found_deformed_) found_deformed_ = ShowsDeformed(files, table, frames());
  if (!found_deformed_)
    RefuseKey(
        files.key(),
        "{} does not show whether its positions are the undeformed ones, or the deformed ones as Aramis "
        "writes them. Set 'positions: reference' or 'positions: deformed'.",
        table.source);
  return *found_deformed_;
}

std::vector<TableColumn> FramePoints::ReferencePositions(const SourceFiles& files, const Table& table,
                                                         const ListFrames& frames) {
  const auto ids_of = [&](const Table& of) {
    const TableColumn* column = files.Role(of, "id", false);
    std::vector<double> ids;
    for (size_t row = 0; row < of.lines.size(); ++row)
      ids.push_back(column != nullptr ? of.Numbers(*column)[row] : static_cast<double>(row));
    return ids;
  };
  if (!reference_) {
    const std::string& given = files.source().reference();
    const Table first = files.Read(given.empty() ? frames().at(0) : files.Resolve(given));
    Reference found{AxesOf(files, first, "", true)};
    if (IsDeformed(files, first, frames))
      SubtractAxes(first, AxesOf(files, first, "u", false), found.positions);
    const std::vector<bool> failed = FailedPoints(files, first);
    for (size_t row = 0; const double id : ids_of(first)) {
      if (!std::isnan(id) && !failed[row] && !found.rows.emplace(id, row).second)
        RefuseFile(first.source, first.lines[row], "the id {} stands twice. Export one stage to a file.", id);
      ++row;
    }
    files.NoteRead(fmt::format("{}: the undeformed points", first.source));
    reference_ = std::move(found);
  }
  if (files.Role(table, "id", false) == nullptr &&
      table.lines.size() != reference_->positions[0].values.size())
    RefuseFile(table.source, 0,
               "its points have no id, and their number is not that of the undeformed ones. Export the ids, "
               "or name them with 'columns: {{id: NAME}}'.");
  std::vector<TableColumn> positions;
  for (const TableColumn& axis : reference_->positions) positions.push_back({axis.name, axis.unit});
  for (const double id : ids_of(table)) {
    const auto row = std::isnan(id) ? reference_->rows.end() : reference_->rows.find(id);
    for (size_t axis = 0; axis < positions.size(); ++axis)
      positions[axis].values.push_back(
          row == reference_->rows.end() ? NAN : reference_->positions[axis].values[row->second]);
  }
  return positions;
}

std::vector<TableColumn> FramePoints::Columns(const SourceFiles& files, const Table& table,
                                              const ListFrames& frames) {
  const bool deformed = IsDeformed(files, table, frames), referred = !files.source().reference().empty();
  std::vector<TableColumn> positions = AxesOf(files, table, "", !referred);
  std::vector<TableColumn> displacements =
      AxesOf(files, table, "u", positions.empty() || !(deformed || referred));
  std::vector<TableColumn> current = positions;
  if (deformed) SubtractAxes(table, displacements, positions);
  // By its id a point has the very same place in each frame, which strains need.
  if (referred || displacements.empty() || (deformed && files.Role(table, "id", false) != nullptr)) {
    const std::vector<TableColumn> known = ReferencePositions(files, table, frames);
    const bool own = !positions.empty() && !displacements.empty() && positions.size() == known.size() &&
                     positions[0].unit == known[0].unit;
    for (size_t row = 0; own && row < table.lines.size(); ++row) {
      for (size_t axis = 0; axis < known.size() && !std::isnan(known[0].values[row]); ++axis)
        positions[axis].values[row] = known[axis].values[row];
    }
    if (!own) positions = known;
  }
  if (displacements.empty()) {
    current.resize(std::min(current.size(), positions.size()));
    SubtractAxes(table, positions, displacements = current);
    for (TableColumn& axis : displacements) axis.name = "u" + axis.name;
  }

  const bool judged = !table.dialect.vendor.empty() || !files.source().quality().column().empty();
  const std::vector<bool> failed =
      judged ? FailedPoints(files, table) : PointsWithUnknownMark(files, table, displacements);

  for (size_t row = 0; row < failed.size(); ++row) {
    if (!failed[row]) continue;
    for (TableColumn& axis : displacements) axis.values[row] = NAN;
    // Vic-3D puts a failed point at the origin.
    if (positions[0].values[row] == 0 && positions[1].values[row] == 0) positions[0].values[row] = NAN;
  }
  if (!std::exchange(described_, true)) {
    files.NoteReading(table, {});
    std::vector<std::string> roles;
    for (const std::string role : {"x", "y", "z", "ux", "uy", "uz"}) {
      if (const TableColumn* column = files.Role(table, role, false))
        roles.push_back(fmt::format("{} = {}{}", role, Quoted(column->name),
                                    column->unit.empty() ? "" : " in " + column->unit));
    }
    files.NoteRead(fmt::format("{}: {} points{}{}; {}", table.source, failed.size(),
                               table.dialect.vendor.empty() ? "" : " from " + table.dialect.vendor,
                               deformed ? ", at their deformed positions" : "", Join(roles)));
  }
  positions.insert(positions.end(), displacements.begin(), displacements.end());
  if (files.source().quality().weight() != v1::QUALITY_WEIGHT_UNSPECIFIED)
    positions.push_back(SpreadsOf(files, table, failed));
  return positions;
}

}  // namespace matident
