#include "client/unpack/sheet_text.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

// 12.133 is "12133e-3", which reads back as the same number under either decimal mark.
std::string WithoutMark(double value, int more_exponent = 0) {
  std::string digits = fmt::format("{}", value);
  const size_t power = digits.find('e'), mark = digits.find('.');
  int exponent = more_exponent + (power == std::string::npos ? 0 : std::stoi(digits.substr(power + 1)));
  digits.resize(std::min(power, digits.size()));
  if (mark != std::string::npos) {
    exponent -= static_cast<int>(digits.size() - mark - 1);
    digits.erase(mark, 1);
  }
  return exponent == 0 || !std::isfinite(value) ? digits : fmt::format("{}e{}", digits, exponent);
}

}  // namespace

void RefuseDamagedWorkbook() { throw InputError("the workbook is cut off or damaged. Save it again."); }

void SheetText::Spend(size_t bytes) {
  constexpr size_t kMostUnpacked = 500000000;
  if (bytes > kMostUnpacked || (unpacked_ += bytes) > kMostUnpacked)
    throw InputError("the workbook unpacks to over 500 MB. Export it as CSV.");
}

void SheetText::BeginSheet(std::string name) {
  contents_.sheets.push_back({std::move(name)});
  place_ = {};
  percent_columns_.clear();
  unit_leads_.clear();
}

void SheetText::PutText(size_t row, size_t column, std::string text) {
  constexpr size_t kMostRows = 1 << 20, kMostColumns = 1 << 14;
  if (text.empty()) return;
  if (row >= kMostRows || column >= kMostColumns || std::pair(row, column) < place_) RefuseDamagedWorkbook();
  std::erase(text, '\r');
  std::ranges::replace_if(
      text, [](char c) { return c == '\t' || c == '\n'; }, ' ');
  if (text.find('%') != std::string::npos) percent_columns_.insert(column);
  std::string& sheet = contents_.sheets.back().text;
  const size_t tabs = row > place_.first ? column : column - place_.second;
  // Each cell will take a number's room in the table, however short its text.
  Spend(row - place_.first + sizeof(double) * tabs + text.size());
  sheet.append(row - place_.first, '\n').append(tabs, '\t').append(text);
  place_ = {row, column};
}

void SheetText::PutNumber(size_t row, size_t column, double value) {
  PutText(row, column, WithoutMark(value));
}

void SheetText::PutFormatted(size_t row, size_t column, double value, const NumberFormat& format,
                             bool from_1904) {
  if (format.kind == NumberFormat::Kind::kClock && value >= 0 && value < 2e6)
    return PutText(row, column, ClockOfDays(value, from_1904));
  if (format.kind == NumberFormat::Kind::kPercent) return PutShare(row, column, value);
  PutNumber(row, column, value);
  // Boyer and Moore's vote, since the titles and results in a column have units of their own.
  std::vector<std::string>& units = contents_.sheets.back().shown_units;
  units.resize(std::max(units.size(), column + 1));
  unit_leads_.resize(units.size());
  if (unit_leads_[column] == 0) units[column] = format.unit;
  unit_leads_[column] += units[column] == format.unit ? 1 : -1;
}

void SheetText::PutShare(size_t row, size_t column, double value) {
  PutText(row, column, WithoutMark(value, percent_columns_.contains(column) ? 2 : 0));
}

}  // namespace matident
