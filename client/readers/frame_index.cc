#include "client/readers/frame_index.h"

#include <algorithm>
#include <numeric>

#include "client/readers/files.h"
#include "client/readers/roles.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

std::optional<double> LastNumberIn(const std::string& name) {
  const size_t end = name.find_last_of("0123456789");
  if (end == std::string::npos) return std::nullopt;
  const size_t begin = name.find_last_not_of("0123456789", end) + 1;
  return ParseNumber(std::string_view(name).substr(begin, end + 1 - begin));
}

std::string StemOf(const fs::path& path) { return Lowercase(path.stem().string()); }

const TableColumn* LabelColumn(const Table& times) {
  const TableColumn* names = FindRole(times, "file");
  return names != nullptr ? names : FindRole(times, "frame");
}

}  // namespace

FrameIndex::FrameIndex(std::vector<fs::path> files) : files_(std::move(files)) {
  for (size_t f = 0; f < files_.size(); ++f) {
    by_name_[StemOf(files_[f])] = f;
    by_number_[fmt::format("{}", LastNumberIn(StemOf(files_[f])).value_or(-1))] = f;
  }
}

std::string FrameIndex::Label(const Table& times, size_t row) {
  const TableColumn* labels = LabelColumn(times);
  return labels == nullptr       ? ""
         : labels->texts.empty() ? fmt::format("{}", times.Numbers(*labels)[row])
                                 : labels->texts[row];
}

bool FrameIndex::NamesImage(const Table& times, size_t row) {
  return FindName({".tif", ".tiff", ".bmp", ".png", ".jpg", ".pgm", ".im7"},
                  fs::path(Label(times, row)).extension().string())
      .has_value();
}

std::optional<size_t> FrameIndex::Find(const Table& times, size_t row, size_t position) const {
  const TableColumn* labels = LabelColumn(times);
  if (labels == nullptr) return position < files_.size() ? std::optional(position) : std::nullopt;
  const bool named = !labels->texts.empty();
  const std::map<std::string, size_t>& files = named ? by_name_ : by_number_;
  const auto found = files.find(named ? StemOf(ResolvePath({}, Label(times, row))) : Label(times, row));
  return found == files.end() ? std::nullopt : std::optional(found->second);
}

std::vector<std::optional<size_t>> FrameIndex::FilesOfRows(const Table& times) const {
  if (LabelColumn(times) == nullptr && times.lines.size() != files_.size()) {
    RefuseFile(times.source, 0,
               "there are {} times for {} frames. Give one row for each frame, or add a column 'file'.",
               times.lines.size(), files_.size());
  }
  std::vector<std::optional<size_t>> rows;
  std::vector<bool> taken(files_.size());
  for (size_t row = 0; row < times.lines.size(); ++row) {
    const std::optional<size_t> file = rows.emplace_back(Find(times, row, row));
    const std::string label = Label(times, row);
    if (!file && NamesImage(times, row)) continue;
    if (!file)
      RefuseFile(times.source, times.lines[row],
                 "there is no file for the frame {}. Add the file, or remove this row.", Quoted(label));
    if (taken[*file])
      RefuseFile(times.source, times.lines[row], "the frame {} already has a time. Remove one of its rows.",
                 Quoted(files_[*file].filename().string()));
    taken[*file] = true;
  }
  if (const auto missing = std::find(taken.begin(), taken.end(), false); missing != taken.end()) {
    RefuseFile(times.source, 0,
               "the frame {} has no time. Add a row for it, or narrow the pattern in 'frames'.",
               Quoted(files_[missing - taken.begin()].filename().string()));
  }
  return rows;
}

std::vector<double> FrameIndex::Counts() const {
  std::vector<double> counts;
  double step = HUGE_VAL;
  for (const fs::path& file : files_) {
    counts.push_back(LastNumberIn(StemOf(file)).value_or(0));
    if (counts.size() > 1) step = std::min(step, counts.back() - counts[counts.size() - 2]);
  }
  for (size_t f = counts.size(); f-- > 0;)
    counts[f] = step > 0 ? (counts[f] - counts[0]) / step : static_cast<double>(f);
  return counts;
}

}  // namespace matident
