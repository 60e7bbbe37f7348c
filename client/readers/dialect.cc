#include "client/readers/dialect.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/base/units.h"

namespace matident {
namespace {

class Recognizer {
 public:
  Recognizer(std::span<const std::string_view> titles, char delimiter, std::vector<Heading>& headings)
      : titles_(titles), delimiter_(delimiter), headings_(headings) {}

  Dialect Run() {
    LabView() || Davis() || Vic() || Dice() || OpenCorr() || MatchId() || Istra() || Aramis() ||
        TaInstruments() || Machine();
    return dialect_;
  }

 private:
  // The last that starts so.
  std::optional<std::string_view> Title(std::string_view start) const {
    for (size_t i = titles_.size(); i-- > 0;) {
      if (titles_[i].starts_with(start)) return titles_[i];
    }
    return std::nullopt;
  }

  std::vector<std::string_view> CellsOfTitle(std::string_view start) const {
    std::vector<std::string_view> cells;
    SplitCells(Title(start).value_or(""), delimiter_, cells);
    return cells;
  }

  std::optional<size_t> Column(std::string_view name, bool exact = false) const {
    for (size_t c = 0; c < headings_.size(); ++c) {
      if (exact ? headings_[c].name == name : LooseName(headings_[c].name) == LooseName(name)) return c;
    }
    return std::nullopt;
  }

  // `names` are those of x, y, ux and uy, which must be there, and then of z and uz.
  bool Assign(std::string_view names, std::string_view unit, bool exact = false) {
    constexpr std::array kRoles = {"x", "y", "ux", "uy", "z", "uz"};
    const std::vector<std::string_view> wanted = Split(names, ' ');
    if (!std::all_of(wanted.begin(), wanted.begin() + 4,
                     [&](auto name) { return Column(name, exact).has_value(); }))
      return false;
    for (size_t r = 0; r < wanted.size(); ++r) {
      const std::optional<size_t> column = Column(wanted[r], exact);
      if (!column) continue;
      dialect_.roles[kRoles[r]] = *column;
      if (!headings_[*column].unit.empty() || unit.empty()) continue;
      headings_[*column].unit = dialect_.assumed_unit = unit;
    }
    return true;
  }

  void JudgeBy(std::string_view names, double least) {
    for (const std::string_view name : Split(names, '|')) {
      if (const std::optional<size_t> column = Column(name)) dialect_.quality.push_back(*column);
    }
    dialect_.least_quality = least;
  }

  bool Is(const char* vendor) {
    dialect_.vendor = vendor;
    return true;
  }

  bool LabView() {
    if (headings_.empty() || headings_[0].name != "X_Value") return false;
    const std::vector<std::string_view> units = CellsOfTitle("Y_Unit_Label"),
                                        dimension = CellsOfTitle("X_Dimension"), start = CellsOfTitle("X0"),
                                        step = CellsOfTitle("Delta_X");
    for (size_t c = 1; c < std::min(units.size(), headings_.size()); ++c) {
      if (headings_[c].unit.empty()) headings_[c].unit = units[c];
    }
    if (dimension.size() < 2 || dimension[1] == "Time") {
      dialect_.roles["time"] = 0;
      headings_[0].unit = "s";
    }
    if (start.size() > 1 && step.size() > 1 &&
        Title("X_Columns").value_or("").find("No") != std::string_view::npos)
      dialect_.even_times = {Cell(start[1]).value, Cell(step[1]).value};
    return Is("LabVIEW");
  }

  bool Davis() {
    if (const std::optional<std::string_view> title = Title("#DaVis")) {
      // Its quoted words are a name and a unit: for x, for y, and for the vectors.
      const std::vector<std::string_view> parts = Split(*title, '"');
      const std::vector<std::string_view> names =
          Split(headings_.size() >= 6 ? "x y z u v w" : "x y u v", ' ');
      for (size_t c = 0; c < std::min(names.size(), headings_.size()); ++c) {
        headings_[c].name = names[c];
        const size_t part = 2 * c >= names.size() ? parts.size() - 2 : 3;
        if (parts.size() > 4) headings_[c].unit = parts[part];
      }
      dialect_.zeros_fail = Assign("x y u v z w", "");
    } else if (!Column("x-displacement", true) ||
               !Assign("x y x-displacement y-displacement z z-displacement", "")) {
      return false;
    }
    JudgeBy("isValid", 0.5);
    return Is("DaVis");
  }

  bool Vic() {
    const std::optional<size_t> sigma = Column("sigma", true);
    // A sigma in a unit of length is a plain table's noise.
    if (!sigma || ParseUnit(headings_[*sigma].unit).value_or(Unit{}).dimension == kLength) return false;
    const bool pixels = Column("exx", true) || Column("X", true) || Column("x_c", true)
                            ? Assign("x y u v", "px", true)
                            : false;
    const bool metric = Assign("X Y U V Z W", "mm", true) || Assign("x_c y_c u_c v_c", "mm", true);
    if (!pixels && !(metric && Column("Z", true))) return false;
    dialect_.quality = {*sigma};
    return Is(Column("Z", true) ? "Vic-3D" : "Vic-2D");
  }

  bool Dice() {
    const bool marks = Column("SIGMA", true) || Column("MATCH", true) || Column("GAMMA", true);
    if (!Column("SUBSET_ID") && !Title("*** Digital Image Correlation Engine") && !marks) return false;
    if (!Assign("MODEL_COORDINATES_X MODEL_COORDINATES_Y MODEL_DISPLACEMENT_X MODEL_DISPLACEMENT_Y "
                "MODEL_COORDINATES_Z MODEL_DISPLACEMENT_Z",
                "") &&
        !Assign("COORDINATE_X COORDINATE_Y DISPLACEMENT_X DISPLACEMENT_Y", "px"))
      return false;
    // The others are never negative.
    JudgeBy("SIGMA|MATCH|GAMMA", 0);
    return Is("DICe");
  }

  bool OpenCorr() {
    // In stereo, x and y are the first camera's pixels, and the lengths are along that camera's axes.
    const bool stereo = Column("r1r2 ZNCC") && Assign("ref_x ref_y u v ref_z w", "mm");
    if (!stereo && (!Column("ZNCC") || !Column("u0") || !Assign("x y u v", "px"))) return false;
    dialect_.y_down = dialect_.calibrated = stereo;
    JudgeBy("ZNCC|r1r2 ZNCC|r1t1 ZNCC|r1t2 ZNCC", 0.9);
    return Is("OpenCorr");
  }

  // As in "coor.Image X [mm]" and "disp.Horizontal Displacement U [mm]". Lengths go before pixels.
  bool MatchId() {
    std::map<std::string, size_t> roles;
    for (size_t c = 0; c < headings_.size(); ++c) {
      const std::string name = Lowercase(headings_[c].name);
      if (name.size() < 6 || name.find('.') == std::string::npos ||
          name.find_last_of(" .") != name.size() - 2)
        continue;
      const size_t axis = std::string_view(name.starts_with("coor")   ? "xyz"
                                           : name.starts_with("disp") ? "uvw"
                                                                      : "")
                              .find(name.back());
      if (axis == std::string_view::npos) continue;
      const auto [known, added] = roles.emplace(std::string(name[0] == 'd' ? "u" : "") + "xyz"[axis], c);
      if (!added && IsPixelUnit(headings_[known->second].unit)) known->second = c;
    }
    if (!roles.contains("x") || !roles.contains("ux")) return false;
    dialect_.roles = roles;
    dialect_.y_down = dialect_.words_fail = true;
    return Is("MatchID");
  }

  bool Istra() {
    if (!Column("coordinates/mask", true) || !Column("coordinate_x_var", true) ||
        !Assign("coordinate_x coordinate_y displacement_x displacement_y coordinate_z displacement_z", "mm",
                true))
      return false;
    dialect_.deformed = true;
    JudgeBy("coordinates/mask|displacements/mask", 0.5);
    return Is("Istra4D");
  }

  bool Aramis() {
    if (!Column("id") || !Column("x") || !Column("y")) return false;
    const std::optional<std::string_view> units = Title("# Units");
    const bool staged = ReadStage();
    if (!units && !staged) {
      // Positions alone can only be the current ones.
      dialect_.deformed = headings_.size() <= 4;
      dialect_.maybe_deformed = Column("displacement_x", true).has_value();
      return false;
    }
    if (const size_t length = units.value_or("").find("length:"); units && length != std::string_view::npos) {
      const std::string_view unit = Split(Trim(units->substr(length + 7)), ' ')[0];
      for (Heading& heading : headings_) {
        if (heading.unit.empty() && (heading.name.size() == 1 || heading.name.starts_with("displacement")))
          heading.unit = unit;
      }
    }
    dialect_.deformed = true;
    return Is("Aramis");
  }

  // A table of one row above the header.
  bool ReadStage() {
    for (size_t i = 0; i + 1 < titles_.size(); ++i) {
      std::vector<std::string_view> names, values;
      SplitCells(titles_[i], delimiter_, names);
      SplitCells(titles_[i + 1], delimiter_, values);
      if (Lowercase(titles_[i]).find("index") == std::string::npos) continue;
      for (size_t c = 0; c < std::min(names.size(), values.size()); ++c) {
        const Heading heading(names[c]);
        const Cell cell(values[c]);
        if (!LooseName(heading.name).ends_with("time") || cell.kind != Cell::Kind::kNumber || cell.clock)
          continue;
        dialect_.frame_time = cell.value * ParseUnit(heading.unit).value_or(Unit{}).size;
        return true;
      }
    }
    return false;
  }

  // Its titles name the columns, as in "Sig2<tab>Temperature (°C)".
  bool TaInstruments() {
    if (!Title("Nsig") || !Title("StartOfData")) return false;
    for (size_t c = 0; c < headings_.size(); ++c) {
      const std::string key = fmt::format("Sig{}\t", c + 1);
      if (const std::optional<std::string_view> title = Title(key))
        headings_[c] = Heading(Trim(title->substr(key.size())));
    }
    return Is("TA Instruments");
  }

  // These need nothing of their own.
  bool Machine() { return (Title("<Mach-1") && Is("Mach-1")) || (Title("MTS") && Is("MTS")); }

  std::span<const std::string_view> titles_;
  char delimiter_;
  std::vector<Heading>& headings_;
  Dialect dialect_;
};

}  // namespace

std::string Dialect::Describe(const std::vector<std::string>& names) const {
  std::vector<std::string> changes, judges;
  if (!assumed_unit.empty()) changes.push_back("lengths without a unit are in " + assumed_unit);
  if (y_down) changes.emplace_back("y points down");
  if (deformed) changes.emplace_back("the positions are the deformed ones");
  for (const size_t column : quality) judges.push_back(Quoted(names[column]));
  if (!judges.empty())
    changes.push_back(
        fmt::format("a point has failed where {} is below {}", Join(judges, " or "), least_quality));
  if (zeros_fail) changes.emplace_back("a point that has not moved has failed");
  if (words_fail) changes.emplace_back("a point with words for numbers has failed");
  if (even_times) changes.push_back(fmt::format("the rows are {:g} s apart", even_times->second));
  if (vendor.empty()) return {};
  return fmt::format("It is taken for a file of {}{}{}.", vendor, changes.empty() ? "" : ", so ",
                     Join(changes, "; "));
}

Dialect RecognizeDialect(std::span<const std::string_view> titles, char delimiter,
                         std::vector<Heading>& headings) {
  return Recognizer(titles, delimiter, headings).Run();
}

}  // namespace matident
